import pytest

from orchestrator.errors import ContactLost
from orchestrator.observe.addressing import Scope
from orchestrator.observe.iproute import parse_route

SCOPE = Scope(["198.51.100.0/24", "192.0.2.1/32", "2001:db8::/32"], plumbing=["100.64.0.0/10"])
ECMP = "\\\tnexthop via 100.64.0.1 dev eth1 weight 1 \\\tnexthop via 100.64.0.5 dev eth2 weight 1"


@pytest.mark.parametrize(
    ("line", "prefix", "action", "interfaces"),
    [
        (
            "198.51.100.0/24 nhid 9 via 100.64.0.1 dev eth1 proto ospf metric 20",
            "198.51.100.0/24",
            "forward",
            ["eth1"],
        ),
        (
            f"198.51.100.0/24 nhid 9 proto ospf metric 20 {ECMP}",
            "198.51.100.0/24",
            "forward",
            ["eth1", "eth2"],
        ),
        (f"198.51.100.0/24 proto bird {ECMP} dead linkdown", "198.51.100.0/24", "forward", ["eth1"]),
        (
            "198.51.100.0/24 dev stub0 proto kernel scope link src 198.51.100.1",
            "198.51.100.0/24",
            "attached",
            ["stub0"],
        ),
        (
            "local 192.0.2.1 dev stub0 table local proto kernel scope host",
            "192.0.2.1/32",
            "local",
            ["stub0"],
        ),
        ("blackhole 198.51.0.0/16 proto static metric 20", "198.51.0.0/16", "drop", []),
        ("default via inet6 fe80::1 dev eth1", "0.0.0.0/0", "forward", ["eth1"]),
        ("default via fe80::1 dev eth1 metric 20 pref medium", "::/0", "forward", ["eth1"]),
    ],
)
def test_a_route_that_matters(line, prefix, action, interfaces):
    route = parse_route(line, SCOPE)
    assert (route.prefix, route.kind, sorted(hop.interface for hop in route.hops if not hop.dead)) == (
        prefix,
        action,
        interfaces,
    )


@pytest.mark.parametrize(
    "line",
    [
        "100.64.0.0/30 dev eth1 proto kernel scope link",
        "203.0.113.0/24 via 100.64.0.1 dev eth1",
        "198.51.100.0/24 via 100.64.0.1 dev eth1 table 7",
        "local 100.64.0.1 dev eth1 table local proto kernel scope host",
        "broadcast 198.51.100.255 dev stub0 table local proto kernel scope link",
    ],
)
def test_a_route_that_does_not(line):
    assert parse_route(line, SCOPE) is None


def test_hidden_next_hops_are_not_taken_for_a_black_hole():
    with pytest.raises(ContactLost, match="nexthop_compat_mode"):
        parse_route("198.51.100.0/24 nhid 9 proto ospf metric 20", SCOPE)

"""Who is adjacent, from what the kernels say; and what an inventory may hold."""

from ipaddress import ip_interface

import pytest

from orchestrator.errors import BadInput
from orchestrator.watch.session import watch
from orchestrator.watch.survey import map_network, parse_kernel


def kernel(name, neighbours=(), routes=(), **interfaces):
    links = []
    for interface, texts in interfaces.items():
        addresses = []
        for text in texts.split():
            own, _, peer = text.partition(">")
            address = ip_interface(own)
            addresses.append({"local": str(address.ip), "prefixlen": address.network.prefixlen})
            addresses[-1] |= {"address": peer} if peer else {}
        kind = "loopback" if interface == "lo" else "ether"
        links.append(
            {"ifname": interface, "link_type": kind, "address": name + interface, "addr_info": addresses}
        )
    seen = [{"dev": interface, "dst": address, "lladdr": mac} for interface, address, mac in neighbours]
    return parse_kernel([links, seen, list(routes), []], "eth0")


def wiring(kernels):
    addressing, topology = map_network(kernels)
    return addressing, [[" ".join(end) for end in segment.ends] for segment in topology.segments]


def test_a_hop_on_a_shared_link_goes_by_its_gateway():
    addressing, segments = wiring(
        {
            name: kernel(name, eth0=f"172.20.20.{n}/24", eth1=f"10.0.0.{n}/24")
            for n, name in enumerate("ABC", 1)
        }
    )
    assert segments == [["A eth1", "B eth1", "C eth1"]]
    gateways = ("10.0.0.2", "10.0.0.3", "10.0.0.9", None)
    assert [addressing.hop("A", "eth1", gateway).router for gateway in gateways] == ["B", "C", "", ""]
    assert addressing.hop("A", "eth0", "172.20.20.2").router == ""


def test_a_link_local_gateway_is_looked_up_on_its_own_link():
    addressing, _ = wiring(
        {
            "A": kernel("A", eth1="2001:db8:1::a/64 fe80::a/64", eth2="2001:db8:2::a/64", eth3="fe80::a/64"),
            "B": kernel("B", eth1="2001:db8:1::b/64 fe80::1/64"),
            "C": kernel("C", eth1="2001:db8:2::c/64 fe80::1/64"),
        }
    )
    assert [addressing.hop("A", f"eth{n}", "fe80::1").router for n in (1, 2, 3)] == ["B", "C", ""]


def test_unnumbered_and_peer_addressed_links():
    addressing, segments = wiring(
        {
            "A": kernel("A", [("eth1", "169.254.0.1", "Beth7")], eth1="", eth2="10.9.0.1/32>10.9.0.3"),
            "B": kernel("B", eth7=""),
            "C": kernel("C", eth1="10.9.0.3/32>10.9.0.1"),
        }
    )
    assert segments == [["A eth1", "B eth7"], ["A eth2", "C eth1"]]
    assert (addressing.hop("A", "eth1", "169.254.0.1").router, addressing.hop("A", "eth2", None).router) == (
        "B",
        "C",
    )


def test_an_address_that_several_routers_have_names_none():
    addressing, segments = wiring(
        {name: kernel(name, docker0="172.17.0.1/16", lo="10.1.1.1/32") for name in "AB"}
    )
    assert not segments
    assert addressing.hop("A", "eth1", "10.1.1.1").router == ""


def test_prefixes_leave_out_management():
    routes = [
        {"dst": "default", "dev": "eth0"},
        {"dst": "172.20.20.0/24", "dev": "eth0"},
        {"dst": "10.5.0.1", "dev": "eth1"},
        {"dst": "10.6.0.0/16", "type": "blackhole"},
    ]
    assert kernel("A", routes=routes, lo="10.1.1.1/32").prefixes == {
        "10.5.0.1/32",
        "10.6.0.0/16",
        "10.1.1.1/32",
    }


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("name: x", "net.yaml:1: this is neither a containerlab topology nor an inventory"),
        ("routers: [a]\nsshconfig: x", "net.yaml:2: unknown key 'sshconfig'; did you mean 'ssh_config'"),
        ("routers:\n  a b: localhost", "net.yaml:2: 'a b' is not a valid name"),
        ("routers:\n  a: {host: localhost}", "net.yaml:2: a needs an SSH destination"),
        ("routers:\n  a: -oProxyCommand=false", "net.yaml:2: ssh does not accept"),
        ("ssh_config: absent\nrouters: [localhost]", "net.yaml:2: ssh does not accept 'localhost'.*absent"),
    ],
)
def test_a_bad_inventory_is_refused_with_its_line(text, complaint, tmp_path):
    (tmp_path / "net.yaml").write_text(text)
    with pytest.raises(BadInput, match=complaint):
        watch(tmp_path / "net.yaml")

"""A raw line that is accepted and can have no effect gets a warning, and no other line does."""

import json

import pytest

from orchestrator.plan.network import lay_out
from orchestrator.plan.router import plan_router
from orchestrator.scenario.load import load_text
from orchestrator.software.family import family
from orchestrator.software.installation import Software
from tests.faults.conftest import INPUTS

VERSIONS = {"frr": "8.4.4", "quagga": "1.2.4", "bird": "2.0.12"}


def warnings(name, config, later="show version"):
    """B has eth1 (100.64.0.2/30) in OSPF, and eth2 (100.64.0.5/30) for BGP."""
    (scenario,) = load_text(f"""
prefixes: {{P: 198.51.100.0/24}}
routers: {{A: {{}}, B: {{asn: 2, config: {{{name}: {json.dumps(config)}}}}}, C: {{asn: 3}}}}
instances: {{igp: {{protocol: ospf, links: [[A, B]]}}}}
bgp: {{sessions: [{{peers: [B, C]}}], policies: [{{at: B, from: C, set: {{local_pref: 5}}}}]}}
steps:
  - originate: {{at: B, prefix: P, into: igp}}
  - command: {{at: B, {name}: {json.dumps(later)}}}
""")
    network = lay_out(scenario)
    plan = plan_router(network, network.initial_state, "B")
    return list(family(name).warnings(plan, Software(name, name, VERSIONS[name])))


@pytest.mark.parametrize("name", ["frr", "quagga"])
@pytest.mark.parametrize(
    ("config", "words"),
    [
        ("interface eth0\n shutdown", "no interface eth0"),
        ("router ospf\n passive-interface eth3", "no interface eth3"),
        ("router rip\n network Eth1", "no interface Eth1"),
        ("ip route 10.0.0.0/8 eth7 200", "no interface eth7"),
        ("ipv6 route 2001:db8::/32 fe80::1 eth7", "no interface eth7"),
        ("router bgp 2\n neighbor eth7 interface remote-as external", "no interface eth7"),
        ("router bgp 2\n neighbor 100.64.0.6 update-source Loopback0", "no interface Loopback0"),
        ("route-map OUT permit 1\nrouter ospf\n redistribute static route-map out", "no route-map out"),
        ("route-map m permit 1\n match ip address prefix-list mine", "no prefix-list mine"),
        ("ip prefix-list l permit any\nroute-map m deny 1\n match ip address l", "no access-list l"),
        ("router bgp 2\n neighbor 100.64.0.6 filter-list far in", "no AS path list far"),
        ("route-map m permit 1\n match community blue", "no community list blue"),
        ("interface eth1\n isis metric 5", "runs no isisd"),
        ("interface eth2\n ip ospf cost 5", "eth2 is in no ospf instance"),
        ("router isis core\n set-overload-bit", "no interface in the IS-IS instance core"),
        ("router bgp 2\n neighbor 100.64.0.2 remote-as 1", "B's own address"),
        ("router bgp 2\n neighbor 100.64.0.9 remote-as 1", "No router next to B has the address 100.64.0.9"),
    ],
)
def test_a_cisco_style_line_with_no_effect(name, config, words):
    (warning,) = warnings(name, config)
    assert words in warning


def test_lines_of_frr_that_work():
    config = """
! interface eth9
ipv6 route 2001:db8:1::/48 from 2001:db8:9::/48 fdf1:a91a:b::1
interface eth1
 description interface eth9 uses route-map x
 ip ospf cost 5
interface stub0
interface eth2
 ip address 10.0.0.1/24
 ip ospf area 0
ip route 10.1.0.0/16 Null0
ip route 10.2.0.0 255.255.0.0 100.64.0.1 tag 5
ip route 10.3.0.0/16 100.64.0.1 eth1 onlink
ipv6 route 2001:db8::/32 fdf1::1 200
access-list 10 permit any
ip prefix-list mine seq 5 permit 10.0.0.0/8
bgp community-list standard blue permit 1:1
route-map out permit 10
 match ip address prefix-list mine
 match ip address prefix-len 24
 match community blue
 set comm-list delete blue
 call later
router ospf
 passive-interface default
 no passive-interface eth1
 distribute-list 10 out static
 no redistribute rip route-map gone
router bgp 2
 bgp route-map delay-timer 1
 network 10.0.0.0/8 route-map out
 network fd00::/8
 neighbor group peer-group
 neighbor group remote-as 7
 neighbor group capability orf prefix-list both
 neighbor group update-source fd00::1
 neighbor 100.64.0.1 remote-as 1
 neighbor 10.0.0.2 remote-as 9
 neighbor 100.127.0.1 remote-as 2
 neighbor 100.64.0.1 route-map from-C in
"""
    assert warnings("frr", config, later="route-map later permit 1") == []


def test_the_lines_of_a_step_are_looked_at_too():
    assert warnings("frr", "! nothing", later="interface eht1\n shutdown") == [
        "B has no interface eht1, which 'interface eht1' names; did you mean 'eth1'?"
    ]


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ('protocol rip { ipv4; interface "eth1", "ens*" { metric 2; }; }', "no interface ens*"),
        ('protocol static { ipv4; route 10.0.0.0/8 via "eth7"; }', "no interface eth7"),
        ("protocol static { ipv6; route ::/0 via fe80::1%eth7; }", "no interface eth7"),
        ('filter f { if ifname = "eth7" then reject; accept; }', "no interface eth7"),
        ('filter f { if proto = "ospf4_ipg" then reject; accept; }', "did you mean 'ospf4_igp'?"),
        ("protocol bgp { local as 2; neighbor 100.64.0.9 as 1; }", "No router next to B"),
    ],
)
def test_a_line_of_bird_with_no_effect(config, words):
    (warning,) = warnings("bird", config)
    assert words in warning


def test_lines_of_bird_that_work():
    config = """
# interface "eth9";
protocol rip mine { ipv4; interface -"tun*", "eth?", "lo" 10.0.0.0/8; /* interface "eth9"; */ }
protocol static { ipv4; route 10.0.0.0/8 via 100.64.0.1%eth1; }
protocol bgp { description "dev 100%up"; local as 2; neighbor 100.127.0.1 as 2; }
filter f { if proto = "mine" || proto = "static1" || ifname ~ "stub*" then reject; accept; }
"""
    assert warnings("bird", config) == []


@pytest.mark.lab
def test_a_misspelt_interface_is_noted(run_yaml):
    (result,) = run_yaml((INPUTS / "misspelt-interface.yaml").read_text()).results.results
    (note,) = result.notes
    assert (result.status, note.kind, note.routers) == ("pass", "config-warning", ("B",))
    assert "B has no interface eht1" in note.summary

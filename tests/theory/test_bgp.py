import itertools

import pytest

from orchestrator.errors import BadInput
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.causes import cause
from orchestrator.theory.ibgp.dissemination import dissemination_correctness
from tests.theory.networks import OVER_RIDE, SPURIOUS_FLAP, TWO_REFLECTORS, analyse, build, kinds, properties

SQUARE = """
routers: {O: {asn: 1}, X: {asn: 2}, Y: {asn: ASN}, R: {asn: 4}}
bgp:
  sessions: [{peers: [O, X]}, {peers: [O, Y]}, {peers: [X, R]}, {peers: [Y, R]}]
  policies: [POLICIES]
  options: {OPTIONS}
steps: [{originate: {at: O, prefix: P, into: bgp}}]
"""
HIGH_MED = "{at: X, to: R, set: {med: 5}}"


@pytest.mark.parametrize(
    ("asn", "policies", "options", "hops"),
    [
        (3, "", "", "X"),
        (3, "{at: X, to: R, set: {prepend: 1}}", "", "Y"),
        (3, "{at: Y, to: R, set: {prepend: 3}}, {at: R, from: Y, set: {local_pref: 101}}", "", "Y"),
        (3, "{at: R, from: X, set: {local_pref: 900}}, {at: R, from: Y, set: {weight: 1}}", "", "Y"),
        (3, HIGH_MED, "", "X"),
        (2, HIGH_MED, "", "Y"),
        (3, HIGH_MED, "always_compare_med: true", "Y"),
        (3, "{at: O, to: X, set: {med: 5}}", "always_compare_med: true", "X"),
        (3, "{at: R, from: X, match: {as_path: [2, 1]}, deny: true}", "", "Y"),
        (3, "{at: R, from: X, match: {as_path: [2]}, deny: true}", "", "X"),
        (3, "{at: X, from: O, set: {community: no-export}}", "", "Y"),
        (
            3,
            "{at: O, to: X, set: {community: '1:1'}}, {at: X, to: R, match: {community: '1:1'}, deny: true}",
            "",
            "Y",
        ),
        (2, "", "multipath: true", "XY"),
    ],
)
def test_the_decision_process_with_policies(asn, policies, options, hops):
    text = SQUARE.replace("ASN", str(asn)).replace("POLICIES", policies).replace("OPTIONS", options)
    (outcome,) = analyse(text).predictions["P"].outcomes
    assert "".join(outcome.next_hops["R"]) == hops


def gadget(size):
    """Each of a ring of ASes prefers the path through the next to its own."""
    ring = [f"r{number}" for number in range(1, size + 1)]
    pairs = list(zip(ring, ring[1:] + ring[:1], strict=True))
    sessions = {frozenset(pair) for pair in (*pairs, *itertools.product("O", ring))}
    policies = [
        {"at": at, "from": peer, "match": {"as_path": [int(peer[1:]), 99]}, "set": {"local_pref": 200}}
        for at, peer in pairs
    ]
    return build(
        routers={"O": {"asn": 99}} | {name: {"asn": int(name[1:])} for name in ring},
        bgp={
            "sessions": [{"peers": sorted(pair)} for pair in sorted(sessions, key=sorted)],
            "policies": policies,
        },
        steps=[{"originate": {"at": "O", "prefix": "P", "into": "bgp"}}],
    )


def test_an_odd_wheel_never_settles_and_an_even_one_has_two_states():
    assert kinds(Analysis(gadget(3)).predictions["P"]) == {"oscillation": True}
    even = Analysis(gadget(2)).predictions["P"]
    assert (kinds(even), len(even.stable)) == ({"oscillation": False}, 2)


def test_an_as_drops_its_own_number_unless_told_not_to():
    text = """
routers: {O: {asn: 1}, X: {asn: 2}, R: {asn: 1}}
bgp: {sessions: [{peers: [O, X]}, {peers: [X, R]}]}
steps: [{originate: {at: O, prefix: P, into: bgp}}]
variants: {allowed: {bgp: {policies: [{at: R, from: X, allow_own_as: origin}]}}}
"""
    assert "already holds R's AS" in cause(analyse(text).predictions["P"].findings[0])
    assert kinds(analyse(text, "allowed").predictions["P"]) == {}


MED_FLAP = """
routers: {Ra: {}, Rb: {}, Rc: {}, Rd: {}, Re: {}, X: {asn: 10}, Y: {asn: 6}, Z: {asn: 6}}
instances: {igp: {protocol: ospf, links: [[Ra, Rb, 5], [Ra, Rc, 4], [Ra, Rd], [Rd, Re, 12]]}}
bgp:
  sessions:
    - {client: Rb, reflector: Ra}
    - {client: Rc, reflector: Ra}
    - {client: Re, reflector: Rd}
    - {peers: [Ra, Rd]}
    - {peers: [X, Rb]}
    - {peers: [Y, Rc]}
    - {peers: [Z, Re]}
  policies: [{at: X, to: Rb, set: {med: 10}}, {at: Y, to: Rc, set: {med: 1}}]
  options: {deterministic_med: true}
steps:
  - originate: {at: X, prefix: P, into: bgp}
  - originate: {at: Y, prefix: P, into: bgp}
  - originate: {at: Z, prefix: P, into: bgp}
variants:
  always: {bgp: {options: {always_compare_med: true}}}
"""


def test_meds_oscillate_under_reflection():
    prediction = analyse(MED_FLAP).predictions["P"]
    assert kinds(prediction) == {"oscillation": True}
    assert cause(prediction.findings[0]).startswith("MEDs")
    assert kinds(analyse(MED_FLAP, "always").predictions["P"]) == {}


def test_a_choice_that_depends_on_the_age_of_routes_is_not_covered():
    text = """
routers: {R: {}, X: {asn: 6}, Y: {asn: 10}, Z: {asn: 6}}
bgp:
  sessions: [{peers: [R, X]}, {peers: [R, Y]}, {peers: [R, Z]}]
  policies: [{at: X, to: R, set: {med: 1}}]
steps: [{originate: {at: X, prefix: P, into: bgp}}, {originate: {at: Y, prefix: P, into: bgp}},
        {originate: {at: Z, prefix: P, into: bgp}}]
variants: {deterministic: {bgp: {options: {deterministic_med: true}}}}
"""
    assert analyse(text).not_covered == ["R's comparison of MEDs by age (see deterministic_med)"]
    assert analyse(text, "deterministic").not_covered == []


def test_the_over_ride_gadget_is_fm_optimal_but_not_dissemination_correct():
    found = properties(analyse(OVER_RIDE))
    holding = ("signalling-paths", "fm-optimality", "signalling-correctness", "forwarding-correctness")
    assert all(found[name].holds for name in holding)
    assert not any(found[name].holds for name in ("prefer-client", "no-spurious-over", "guideline-B"))
    witness = found["dissemination-correctness"].witness
    assert (witness["exits"], witness["no_route"]) == (["e"], ["r"])


def test_add_path_mends_the_gadget():
    analysis = analyse(OVER_RIDE, "add-path")
    assert kinds(analysis.predictions["P"]) == {}
    assert properties(analysis)["dissemination-correctness"].holds


def test_one_more_session():
    analysis = analyse(OVER_RIDE, "without")
    assert analysis.one_more_session("a", "e")[1].holds is False
    assert analysis.one_more_session("r", "e")[1].holds is True
    for pair, message in (("ar", "already have"), ("aa", "not two iBGP routers"), ("aq", "no router 'q'")):
        with pytest.raises(BadInput, match=message):
            analysis.one_more_session(*pair)


def test_a_spurious_over_can_leave_no_stable_state_in_an_fm_optimal_topology():
    analysis = analyse(SPURIOUS_FLAP)
    assert kinds(analysis.predictions["P"]) == {"oscillation": True}
    found = properties(analysis)
    assert (found["fm-optimality"].holds, found["signalling-correctness"].holds) == (True, False)


def test_redundant_reflectors_prefer_clients_only_in_one_cluster():
    apart, together = properties(analyse(TWO_REFLECTORS)), properties(analyse(TWO_REFLECTORS, "crossed"))
    assert apart["prefer-client"].says.startswith("r1 prefers the path (r1 r2 e1) to (r1 e2)")
    assert (apart["guideline-A"].holds, together["guideline-A"].holds) == (False, True)
    assert together["prefer-client"].holds


def test_a_reflector_that_prefers_another_exit_breaks_fm_optimality():
    found = properties(
        analyse("""
routers: {e1: {}, e2: {}, b: {}, a: {}}
instances: {igp: {protocol: ospf, links: [[a, e1], [e1, b, 2], [b, e2]]}}
bgp: {sessions: [{client: e1, reflector: b}, {client: e2, reflector: b}, {client: b, reflector: a}]}
steps: [{originate: {at: e1, prefix: P, into: bgp}}, {originate: {at: e2, prefix: P, into: bgp}}]
""")
    )
    assert found["fm-optimality"].says == "no white path leads from e1 to a"
    assert found["forwarding-correctness"].says.startswith("a aims at e2 and is deflected at e1")


def test_peers_in_a_chain_have_no_signalling_path():
    analysis = analyse("""
routers: {a: {}, b: {}, c: {}}
bgp: {sessions: [{peers: [a, b]}, {peers: [b, c]}]}
""")
    found = properties(analysis)
    assert found["signalling-paths"].says == "no valid signalling path leads from a to c"
    assert found["dissemination-correctness"].holds is False
    assert dissemination_correctness(analysis.topologies[0], budget=2).holds is None

import itertools

import pytest

from orchestrator.theory.analysis import Analysis
from orchestrator.theory.causes import broken_properties, cause
from tests.theory.networks import (
    BACKUP_STATIC,
    FLAP,
    FOUR_DOMAINS,
    OVER_RIDE,
    THREE_INSTANCES,
    TWO_INSTANCES,
    TWO_REFLECTORS,
    WHEEL,
    analyse,
    build,
    kinds,
    properties,
)


def only_next_hops(analysis, prefix="P"):
    (outcome,) = analysis.predictions[prefix].outcomes
    return {name: "".join(hops) for name, hops in outcome.next_hops.items()}


@pytest.mark.parametrize(
    ("text", "variant", "expected", "because"),
    [
        (WHEEL, "base", {"oscillation": True}, "a dispute wheel"),
        (WHEEL, "link-state", {"loop": True}, "B uses 3 from A (100); D uses 1 from A (100)"),
        (FLAP, "base", {"oscillation": True}, "A takes a route that depends on its own redistribution"),
        (TWO_INSTANCES, "base", {"oscillation": False, "loop": False}, "keep in step"),
        (TWO_REFLECTORS, "crossed", {"loop": True}, "r1 aims at e2 and is deflected at r2"),
        (OVER_RIDE, "base", {"blackhole": True}, "a learned it from e, not a client"),
        (FOUR_DOMAINS, "base", {"blackhole": True}, "E does not redistribute its route from 4 into 3"),
    ],
)
def test_findings_and_their_causes(text, variant, expected, because):
    prediction = analyse(text, variant).predictions["P"]
    assert kinds(prediction) == expected
    assert because in cause(prediction.findings[0])


def test_a_loop_forms_in_either_direction_and_is_blamed_on_redistribution():
    prediction = analyse(TWO_INSTANCES).predictions["P"]
    assert {outcome.faults[0].routers for outcome in prediction.stable} == {tuple("BCED"), tuple("BDEC")}
    assert "redistributed in a ring" in cause(prediction.findings[1])
    assert prediction.race


def test_a_safe_network_has_one_outcome():
    hops = only_next_hops(analyse(THREE_INSTANCES, "ninety"))
    assert hops == {"A": "", "B": "A", "C": "B", "D": "B", "E": "D"}


def test_selection_properties_of_the_wheel():
    vector, link_state = properties(analyse(WHEEL)), properties(analyse(WHEEL, "link-state"))
    assert sorted(vector["no-dispute-wheel"].witness["routers"]) == ["B", "C", "D"]
    assert link_state["no-dispute-wheel"].holds
    assert link_state["acyclic-union"].says.endswith("B-D-C")
    assert not link_state["no-inter-router-deflection"].holds
    assert link_state["no-intra-router-deflection"].holds
    assert [vector[name].holds for name in ("guideline-3.1", "guideline-3.2")] == [False, False]


def test_the_union_shows_a_cycle_made_by_intra_router_deflections():
    found = properties(analyse(TWO_REFLECTORS, "crossed"))
    assert found["no-inter-router-deflection"].holds
    assert not found["no-intra-router-deflection"].holds
    assert found["acyclic-union"].says.endswith("r1-r2")


def test_equal_distances_go_to_the_first_comer():
    analysis = analyse("""
routers: {B: {}, X: {}, Y: {}}
instances: {1: {protocol: ospf, links: [[B, X]]}, 2: {protocol: ospf, links: [[B, Y]]}}
steps: [{any_order: [{originate: {at: X, prefix: P, into: 1}}, {originate: {at: Y, prefix: P, into: 2}}]}]
""")
    prediction = analysis.predictions["P"]
    assert [outcome.next_hops["B"] for outcome in prediction.outcomes] == [("X",), ("Y",)]
    assert kinds(prediction) == {"order-dependent": True}
    assert "keeps whichever came first" in cause(prediction.findings[0])


def test_only_the_stored_design_keeps_a_backup_that_came_first():
    analysis = analyse(BACKUP_STATIC)
    assert kinds(analysis.predictions["P"]) == {}
    stored = analysis.stored_predictions["P"]
    assert kinds(stored) == {"order-dependent": True}
    assert [[name for name, *_ in broken_properties(outcome)] for outcome in stored.outcomes] == [[], ["P1"]]


def test_redistribution_is_not_transitive():
    analysis = analyse("""
routers: {X: {}, R: {}, Y: {}, Z: {}}
instances:
  x: {protocol: rip, links: [[X, R]]}
  y: {protocol: ospf, links: [[Y, R]]}
  z: {protocol: isis, links: [[Z, R]]}
redistribute: [{at: R, from: x, into: y}, {at: R, from: y, into: z}]
steps: [{originate: {at: X, prefix: P, into: x}}]
""")
    assert only_next_hops(analysis) == {"X": "", "R": "X", "Y": "R", "Z": ""}
    assert "R selects x, and feeds z only from y" in cause(analysis.predictions["P"].findings[0])


@pytest.mark.parametrize(
    ("near", "far", "hop"),
    [
        ({}, {}, "N"),
        ({"metric": 21}, {}, "F"),
        ({}, {"metric_type": 1, "metric": 90}, "F"),
        ({"metric_type": 1}, {"internal": True}, "F"),
        ({"metric_type": 1, "metric": 5}, {"metric_type": 1, "metric": 1}, "FN"),
    ],
)
def test_ospf_ranks_kinds_then_metrics(near, far, hop):
    scenario = build(
        routers={"R": {}, "N": {}, "F": {}},
        instances={"one": {"protocol": "ospf", "links": [["R", "N", 1], ["R", "F", 5]]}},
        steps=[
            {"originate": {"at": at, "prefix": "P", "into": "one", **how}}
            for at, how in (("N", near), ("F", far))
        ],
    )
    assert only_next_hops(Analysis(scenario))["R"] == hop


def test_rip_stops_at_sixteen():
    names = [f"r{number}" for number in range(17)]
    scenario = build(
        routers={name: {} for name in names},
        instances={"one": {"protocol": "rip", "links": list(itertools.pairwise(names))}},
        steps=[{"originate": {"at": "r0", "prefix": "P", "into": "one"}}],
    )
    assert Analysis(scenario).predictions["P"].findings[0].routers == ("r15", "r16")


def test_a_covering_prefix_turns_a_black_hole_into_a_loop():
    text = (
        "prefixes: {P: 198.51.100.0/24, Q: 198.51.0.0/16}\n"
        + """
routers: {O: {}, A: {}, B: {}}
links: [[O, A], [A, B]]
steps:
  - originate: {at: O, prefix: [P, Q]}
  - static: {at: A, prefix: P, via: B}
  - static: {at: A, prefix: Q, via: O}
  - static: {at: B, prefix: Q, via: A}
"""
    )
    predictions = analyse(text).predictions
    assert (kinds(predictions["P"]), kinds(predictions["Q"])) == ({"loop": True}, {})
    assert "B falls back on a covering prefix" in cause(predictions["P"].findings[0])


def test_a_router_cut_off_by_each_failure_needs_no_route():
    text = """
routers: {O: {}, A: {}}
instances: {1: {protocol: ospf, links: [[O, A]]}}
steps: [{originate: {at: O, prefix: P, into: 1}}, STEP]
"""
    assert kinds(analyse(text.replace("STEP", "{each_failure: links}")).predictions["P"]) == {}
    assert kinds(analyse(text.replace("STEP", "{link_down: [O, A]}")).predictions["P"]) == {"blackhole": True}


def test_a_withdrawn_route_can_keep_itself_alive():
    text = TWO_INSTANCES.replace("metric: 5}}]", "metric: 5}}, {withdraw: {at: A, prefix: P}}]")
    assert "loop" in kinds(analyse(text).predictions["P"])


def test_beyond_the_budget_nothing_is_certain():
    prediction = analyse(FLAP, budget=12).predictions["P"]
    assert not prediction.complete
    assert not any(finding.certain for finding in prediction.findings)


def test_raw_config_and_commands_are_named():
    text = FLAP.replace("O: {}", "O: {config: {frr: ip forwarding}}").replace(
        "into: 1}}]", "into: 1}}, {command: {at: B, frr: clear ip ospf process}}]"
    )
    assert analyse(text).not_covered == ["the raw config of O", "a command at B"]


def test_prefixes_that_are_treated_alike_are_searched_once():
    prefixes = {f"P{number}": f"10.{number}.0.0/16" for number in range(100)}
    scenario = build(
        prefixes=prefixes,
        routers={"O": {}, "A": {}},
        instances={"one": {"protocol": "ospf", "links": [["O", "A"]]}},
        steps=[{"originate": {"at": "O", "prefix": list(prefixes)[1:], "into": "one"}}],
    )
    analysis = Analysis(scenario)
    assert [(prediction.prefix, kinds(prediction)) for prediction in analysis.distinct] == [
        ("P0", {"blackhole": True}),
        ("P1", {}),
    ]
    assert analysis.predictions["P99"] is analysis.predictions["P1"]


def test_a_grid_with_too_many_ties_to_list_is_still_known_to_be_safe():
    names = [f"r{number}" for number in range(36)]
    links = [[names[at], names[at + 1]] for at in range(35) if at % 6 < 5] + list(
        zip(names, names[6:], strict=False)
    )
    scenario = build(
        routers={name: {} for name in names},
        instances={"one": {"protocol": "rip", "links": links}},
        steps=[{"originate": {"at": "r0", "prefix": "P", "into": "one"}}, {"link_down": ["r0", "r1"]}],
    )
    prediction = Analysis(scenario).predictions["P"]
    assert (prediction.complete, kinds(prediction)) == (True, {})
    assert prediction.race


@pytest.mark.parametrize("target", ["ospf", "rip", "bgp"])
def test_a_redistributed_route_is_no_use_to_its_own_next_hop(target):
    text = f"""
routers: {{A: {{asn: 1}}, B: {{}}}}
instances: {{ospf: {{protocol: ospf}}, rip: {{protocol: rip}}}}
redistribute: [{{at: A, from: static, into: {target}}}]
steps: [{{static: {{at: A, prefix: P, via: B}}}}]
bgp: {{sessions: [{{peers: [A, B]}}]}}
""".replace(f"protocol: {target}", f"protocol: {target}, links: [[A, B]]")
    assert only_next_hops(analyse(text)) == {"A": "B", "B": ""}
    assert bool(analyse(text).not_covered) == (target == "rip")


def test_a_tie_that_a_router_could_break_by_metric_is_not_covered():
    analysis = analyse("""
routers: {B: {}, X: {}, Y: {}}
instances: {1: {protocol: ospf, links: [[B, X]]}, 2: {protocol: ospf, links: [[B, Y]]}}
steps: [{originate: {at: X, prefix: P, into: 1}}, {originate: {at: Y, prefix: P, into: 2, metric: 5}}]
""")
    assert analysis.not_covered == ["B's choice between 1 and 2, which have one distance"]

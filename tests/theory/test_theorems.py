"""Holds the shortcuts to exhaustive search, and the repairs to their guidelines, on random networks."""

import itertools
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from orchestrator.hunt.draw import draw
from orchestrator.plan.network import lay_out
from orchestrator.plan.schedules import expand
from orchestrator.scenario.load import load_text
from orchestrator.theory import narrowing, selection
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.budget import Budget, OverBudget
from orchestrator.theory.endings import Underlays
from orchestrator.theory.ibgp import conditions
from orchestrator.theory.ibgp.dissemination import _starving_state, dissemination_correctness
from orchestrator.theory.phase import Phase, PrefixModel
from orchestrator.theory.redistribution import guidelines
from orchestrator.theory.redistribution.activation import search
from orchestrator.theory.repair.fix import GUIDELINES, fix
from orchestrator.theory.routes import Design
from orchestrator.theory.search import explore
from orchestrator.theory.writing import to_yaml
from tests.theory.networks import build, kinds

chances = st.integers(0, 2**32).map(random.Random)


def examples(count):
    return settings(max_examples=count, deadline=None, derandomize=True, database=None)


def domains(chance, protocol="ospf", redistributing=0.5):
    """Instances joined by border routers, with every router able to get a route."""
    names = [str(number) for number in range(chance.randint(2, 4))]
    joins = [[name, chance.choice(names[:at])] for at, name in enumerate(names) if at]
    joins += [
        chance.sample(names, chance.randint(2, min(3, len(names)))) for _ in range(chance.randint(0, 2))
    ]
    borders = {f"b{number}": join for number, join in enumerate(joins)}
    rising = chance.random() < 0.5
    instances = {}
    for name in names:
        members = [f"in{name}", *(router for router, own in borders.items() if name in own)]
        links = [[router, chance.choice(members[:at])] for at, router in enumerate(members) if at]
        distance = 100 + int(name) if rising else chance.randint(100, 103)
        instances[name] = {"protocol": protocol, "distance": distance, "links": links}
    routers = {f"in{name}": {} for name in names}
    for router, own in borders.items():
        routers[router] = {
            "distance": {name: chance.randint(98, 105) for name in own if chance.random() < 0.15}
        }
    redistribute = [
        {"at": router, "from": source, "into": target}
        for router, own in borders.items()
        for source, target in itertools.permutations(own, 2)
        if chance.random() < redistributing * (1.8 if rising and source < target else 0.3 if rising else 1)
    ]
    homes = names if not redistributing else names[:1]
    steps = [
        {"together": [{"originate": {"at": f"in{home}", "prefix": "P", "into": home}} for home in homes]}
    ]
    return build(routers=routers, instances=instances, redistribute=redistribute, steps=steps)


def reflection(chance):
    names = list("abcde")
    sessions = []
    for at, name in enumerate(names):
        above = chance.sample(names[:at], min(at, chance.choice((0, 1, 1, 2))))
        sessions += [{"client": name, "reflector": reflector} for reflector in above]
    joined = [set(session.values()) for session in sessions]
    top = {name for name in names if all(session["client"] != name for session in sessions)}
    for pair in itertools.combinations(names, 2):
        if set(pair) not in joined and (top.issuperset(pair) or chance.random() < 0.3):
            sessions.append({"peers": pair})
    links = [[*pair, chance.randint(5, 9)] for pair in itertools.combinations(names, 2)]
    return {
        "routers": {name: {} for name in chance.sample(names, len(names))},
        "instances": {"igp": {"protocol": "ospf", "links": links}},
        "bgp": {"sessions": sessions},
    }


def with_exits(data, exits):
    return build(**data, steps=[{"originate": {"at": name, "prefix": "P", "into": "bgp"}} for name in exits])


def last_phase(scenario):
    """All the steps at once, from empty tables."""
    network = lay_out(scenario)
    underlays = Underlays(network)
    underlay = underlays.first
    for step in expand(network).all[0].steps:
        underlay = underlays.after(underlay, step)
    return Phase(PrefixModel(network, "P", Design.REFERENCE), underlay), (0,) * len(network.nodes)


def exhaust(scenario):
    phase, start = last_phase(scenario)
    return phase, explore(phase, [start], Budget(10**7))


@examples(150)
@given(chances)
def test_narrowing_keeps_every_ending_and_concurrency_needs_only_neighbours(chance):
    phase, start = last_phase(draw(chance))
    try:
        endings = explore(phase, [start], Budget(3000))
    except OverBudget:
        return
    possible = narrowing.narrow(phase, narrowing.bound_of([start]), Budget(10**6))
    for state in (state for ending in endings for state in (*ending.shown, *ending.others)):
        assert all(rib_out in rib_outs for rib_out, rib_outs in zip(state, possible, strict=True))
    if narrowing.leaves_only_harmless_ties(phase, possible, Budget()):
        assert not any(ending.cycle for ending in endings)
    phase.neighbours = [frozenset(range(len(start)))] * len(start)
    unreduced = explore(phase, [start], Budget(10**6))
    assert {e.others or e.shown for e in unreduced} == {e.others or e.shown for e in endings}


@examples(300)
@given(chances)
def test_sufficient_conditions_for_redistribution_give_safety(chance):
    graph = Analysis(domains(chance)).graph("P")
    held = {test(graph).name for test in (guidelines.primary_graph, guidelines.g1) if test(graph).holds}
    if held:
        assert search(graph, 10**7).holds, held
    ladder = [test(graph).holds for test in (guidelines.g1, guidelines.g2, guidelines.g3, guidelines.g4)]
    assert ladder == sorted(ladder, reverse=True)


def wheels(protocol):
    """Three instances round a hub, with every way in which the rim can rank them, and 80 other networks."""
    rim = {"one": "CD", "two": "BC", "three": "DB"}
    instances = {
        name: {"protocol": protocol, "distance": 120, "links": [["A", first], [first, last]]}
        for name, (first, last) in rim.items()
    }
    steps = [{"originate": {"at": "A", "prefix": "P", "into": list(rim)}}]
    for favourites in itertools.product(*([name for name in rim if at in rim[name]] for at in "BCD")):
        routers = {at: {"distance": {name: 100}} for at, name in zip("BCD", favourites, strict=True)}
        yield build(routers={"A": {}, **routers}, instances=instances, steps=steps)
    yield from (domains(random.Random(seed), protocol, redistributing=0) for seed in range(80))


def test_without_a_dispute_wheel_selection_converges():
    seen = set()
    for scenario in wheels("rip"):
        analysis = Analysis(scenario)
        graph = analysis.graph("P")
        no_wheel = selection.no_dispute_wheel(scenario, graph).holds
        assert no_wheel or not selection.guideline_3_1(graph).holds
        seen.add((bool(no_wheel), "oscillation" in kinds(analysis.predictions["P"])))
    assert {(True, False), (False, True)} <= seen
    assert (True, True) not in seen


def test_a_loop_needs_a_deflection_and_a_cycle_in_the_union():
    outcomes = (outcome for one in wheels("ospf") for outcome in Analysis(one).predictions["P"].stable)
    loops = [outcome for outcome in outcomes if "loop" in outcome.kinds]
    assert loops
    for outcome in loops:
        assert any(selection.inter_router_deflections(outcome))
        assert any(selection.union_cycles(outcome))


@examples(25)
@given(chances)
def test_dissemination_agrees_with_the_routers_over_every_set_of_exits(chance):
    data = reflection(chance)
    starves = False
    for size in range(1, 6):
        for exits in itertools.combinations("abcde", size):
            phase, endings = exhaust(scenario := with_exits(data, exits))
            stable = [ending.shown[0] for ending in endings if not ending.cycle]
            lacks = any(not phase.decisions(state, at)[0].active for state in stable for at in range(5))
            assert not (lacks and conditions.prefer_client(Analysis(scenario).topologies[0]).holds)
            starves |= lacks
    topology = Analysis(build(**data)).topologies[0]
    assert dissemination_correctness(topology).holds is not starves
    assert (_starving_state(topology, Budget()) is not None) is starves


def from_formula(variables, clauses):
    """§V-A of "iBGP Deceptions". A literal is a variable's number, negative for its negation."""
    literals = {
        sign * number: f"{'xn'[sign < 0]}{number}" for number in range(1, variables + 1) for sign in (1, -1)
    }
    ups = [("e", "s"), ("s", "r")]
    overs = [("e", "r")]
    near = {("r", "e"): 10, ("s", "e"): 10}
    top = ["r", "b"]
    for number, clause in enumerate(clauses):
        top.append(node := f"c{number}")
        ups.append(("e", node))
        near[node, "e"] = 12
        for place, literal in enumerate(clause):
            relay = f"v{number}-{place}"
            overs.append((node, relay))
            ups += [(literals[literal], relay), (literals[-literal], relay), (relay, "r")]
            near |= {
                (node, literals[literal]): 11,
                (relay, literals[-literal]): 10,
                (relay, literals[literal]): 11,
            }
    overs += itertools.combinations(top, 2)
    routers = list(dict.fromkeys(name for pair in (*ups, *overs) for name in pair))
    # No cost is twice another, so each link is its own shortest path.
    links = [[a, b, near.get((a, b)) or near.get((b, a), 19)] for a, b in itertools.combinations(routers, 2)]
    sessions = [{"client": a, "reflector": b} for a, b in ups] + [{"peers": pair} for pair in overs]
    return build(
        routers={name: {} for name in routers},
        instances={"igp": {"protocol": "ospf", "links": links}},
        bgp={"sessions": sessions},
    )


clauses = st.lists(st.integers(1, 3), min_size=1, max_size=3, unique=True).flatmap(
    lambda numbers: st.tuples(*(st.sampled_from((number, -number)) for number in numbers))
)
EVERY_CLAUSE = list(itertools.product((1, -1), (2, -2), (3, -3)))


def agrees_with_satisfiability(formula):
    assignments = itertools.product((1, -1), (2, -2), (3, -3))
    satisfiable = any(all(set(clause) & set(chosen) for clause in formula) for chosen in assignments)
    found = dissemination_correctness(Analysis(from_formula(3, formula)).topologies[0], budget=10**6)
    assert found.holds is not satisfiable
    assert not satisfiable or found.witness["no_route"] == ["b"]


@examples(40)
@given(st.lists(clauses, min_size=1, max_size=6))
def test_the_reduction_agrees_with_brute_force_satisfiability(formula):
    agrees_with_satisfiability(formula)


def test_the_reduction_on_the_smallest_unsatisfiable_formula_of_full_clauses():
    agrees_with_satisfiability(EVERY_CLAUSE)
    agrees_with_satisfiability(EVERY_CLAUSE[1:])


def repaired(scenario, guideline):
    repair = fix(scenario, guideline)
    assert load_text(to_yaml(repair.scenario)) == [repair.scenario]
    return repair, Analysis(repair.scenario)


@examples(60)
@given(chances, st.sampled_from(["G-1", "G-2", "G-3", "G-4", "G-5", "3.1", "3.2"]))
def test_a_repair_meets_its_guideline(chance, guideline):
    scenario = domains(chance, redistributing=0 if guideline.startswith("3") else 0.5)
    repair, analysis = repaired(scenario, guideline)
    graph = analysis.graph("P")
    if guideline == "G-4":
        # The topology may have no second path, but then the repair must say so.
        assert guidelines.g3(graph).holds
        assert guidelines.g4(graph).holds == (not repair.breaches)
    else:
        assert GUIDELINES[guideline].of_graph(graph).holds
        assert not repair.breaches
    assert analysis.predictions["P"].complete
    assert set(kinds(analysis.predictions["P"])) == set()


@examples(40)
@given(chances, st.sampled_from("AB"))
def test_a_repair_of_sessions_meets_its_guideline_and_loses_no_route(chance, guideline):
    scenario = with_exits(reflection(chance), chance.sample("abcde", 2))
    _, analysis = repaired(scenario, guideline)
    assert GUIDELINES[guideline].of_topology(analysis.topologies[0]).holds
    if guideline == "B" or not Analysis(scenario).topologies[0].spurious:
        assert dissemination_correctness(analysis.topologies[0]).holds

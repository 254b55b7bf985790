"""Route selection between instances: §4 of "Instability Free Routing"."""

import itertools
from collections.abc import Iterator

import networkx as nx

from orchestrator.phrases import listed
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.values import BGP, CONNECTED
from orchestrator.theory.outcomes import ModelOutcome
from orchestrator.theory.prediction import PrefixPrediction
from orchestrator.theory.properties import Breaches, Property, holds_unless, unless
from orchestrator.theory.redistribution.graph import RedistributionGraph
from orchestrator.theory.redistribution.guidelines import uneven_distances
from orchestrator.theory.routes import ModelRoute
from orchestrator.theory.traffic import attached, rotated

Arc = tuple[str, str]


def no_dispute_wheel(scenario: Scenario, graph: RedistributionGraph) -> Property:
    """Only vector instances count: a link-state process passes a route on whether or not it is active."""
    vector = {v for v in graph.instances if scenario.instances[graph.source_of[v]].protocol == "rip"}
    if not (wheel := find_wheel(graph, vector)):
        return Property("no-dispute-wheel", True, "no ring of routers prefers each other's vector instances")
    spokes = (
        f"{at} gives up {worse} ({graph.distances[at][worse]}) for {better} ({graph.distances[at][better]})"
        for at, worse, better in wheel
    )
    return Property("no-dispute-wheel", False, "; ".join(spokes), {"routers": [spoke[0] for spoke in wheel]})


def find_wheel(graph: RedistributionGraph, vertices: set[str]) -> list[tuple[str, str, str]]:
    """Each router of an MP dispute wheel, with the instance that it gives up and the one that it prefers."""
    preferences: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    for router, distances in graph.distances.items():
        for worse, better in itertools.permutations([v for v in distances if v in vertices], 2):
            if distances[worse] >= distances[better]:
                preferences.add_edge(worse, better, router)
    for part in nx.strongly_connected_components(preferences):
        ring = preferences.subgraph(part)
        for worse, better, router in sorted(ring.edges(keys=True)):
            own = [edge for edge in ring.edges(keys=True) if edge[2] == router]
            others = nx.restricted_view(ring, [], own)
            if nx.has_path(others, better, worse):
                back = itertools.pairwise(nx.shortest_path(others, better, worse))
                return [(router, worse, better), *((min(others[a][b]), a, b) for a, b in back)]
    return []


@holds_unless("guideline-3.1", "each instance has one distance, and no other has it")
def guideline_3_1(graph: RedistributionGraph) -> Breaches:
    yield from uneven_distances(graph)
    owner: dict[int, str] = {}
    for vertex in graph.instances:
        for distance in graph.members[vertex].values():
            if owner.setdefault(distance, source := graph.source_of[vertex]) != source:
                yield f"{owner[distance]} and {source} both have distance {distance}"


def guideline_3_2(graph: RedistributionGraph) -> Property:
    homes = dict.fromkeys([*(graph.source_of[v] for v in graph.origins), *[BGP] * graph.begins_in_bgp])
    breaches = [f"{graph.prefix} begins in {listed(homes)}"] if len(homes) > 1 else []
    return unless("guideline-3.2", breaches, f"{graph.prefix} begins in one instance")


def inter_router_deflections(outcome: ModelOutcome) -> Iterator[str]:
    """Definition 3.3."""
    for name, route in outcome.routes.items():
        for hop in route.via:
            if (onward := outcome.routes.get(hop)) and onward.source not in (route.source, CONNECTED):
                yield f"{name} sends by {route.source} to {hop}, which goes on by {onward.source}"


def intra_router_deflections(outcome: ModelOutcome) -> Iterator[str]:
    """Definition 3.2."""
    for name, route in outcome.routes.items():
        target = route.path.next_hop if route.path and route.path.recursive else None
        if target is not None and (way := outcome.phase.underlay.loopback_route(name, target)):
            yield f"{name} selects bgp, and finds its next hop {target} by {way.instance}"


def detours(outcome: ModelOutcome) -> list[str]:
    """The routers whose traffic takes a costlier way than it need; none if any loops or is lost."""
    wires, routes = outcome.phase.underlay.wires, outcome.routes
    origins = attached(routes)
    if outcome.faults or not origins:
        return []
    back: nx.DiGraph[str] = nx.DiGraph()
    back.add_nodes_from(origins)
    back.add_edges_from((hop, name, wires[name][hop]) for name, route in routes.items() for hop in route.via)
    shortest, taken = (nx.multi_source_dijkstra_path_length(graph, origins) for graph in (wires, back))
    return [name for name in routes if taken.get(name, 0) > shortest.get(name, 0)]


def union_cycles(outcome: ModelOutcome) -> Iterator[str]:
    """Theorem 3.7: every process's forwarding graph at once, with BGP's hops mapped onto the links."""
    union: nx.DiGraph[str] = nx.DiGraph()
    mapped: set[Arc] = set()
    for name, decision in outcome.tables[0].items():
        if not (decision.active and decision.active.source == CONNECTED):
            for route in (*decision.offers, *filter(None, [outcome.routes.get(name)])):
                union.add_edges_from(_links(outcome, name, route, mapped))
    if not nx.is_directed_acyclic_graph(union):
        cycle = rotated([arc[0] for arc in nx.find_cycle(union)])
        yield f"the union of all forwarding graphs has the cycle {'-'.join(cycle)}"


def _links(outcome: ModelOutcome, router: str, route: ModelRoute, mapped: set[Arc]) -> list[Arc]:
    links = [(router, hop) for hop in route.via]
    if route.path and route.path.recursive:
        underlay, target = outcome.phase.underlay, route.path.next_hop
        for _, here in links:
            if (
                here != target
                and (here, target) not in mapped
                and (way := underlay.loopback_route(here, target))
            ):
                mapped.add((here, target))
                links += [(here, hop) for hop in underlay.hops(way.instance, here, target)]
    return links


def in_stable_states(prediction: PrefixPrediction) -> Iterator[Property]:
    """Left out where only one process ever offers a route, since all three then hold trivially."""
    decisions = (decision for outcome in prediction.stable for decision in outcome.tables[0].values())
    offers = [route for decision in decisions for route in decision.offers]
    if len({route.source for route in offers} - {CONNECTED}) < 2 and not any(route.path for route in offers):
        return
    for name, test, otherwise in (
        ("no-inter-router-deflection", inter_router_deflections, "every path keeps to one source of routes"),
        ("no-intra-router-deflection", intra_router_deflections, "no next hop is found by another process"),
        ("acyclic-union", union_cycles, "the union of all forwarding graphs has no cycle"),
    ):
        breaches = (breach for outcome in prediction.stable for breach in test(outcome))
        yield unless(name, breaches, otherwise, prediction.complete)

"""Polynomial tests on a redistribution graph: the primary graph, the vendors' rule, and G-1 to G-5."""

import itertools
from collections.abc import Iterable, Iterator

import networkx as nx

from orchestrator.phrases import listed
from orchestrator.scenario.values import STATIC
from orchestrator.theory.properties import Breaches, Property, holds_unless, unless
from orchestrator.theory.redistribution.graph import Edge, RedistributionGraph, digraph, find_cycle
from orchestrator.theory.rules import passing, tag_after

SOURCE, SINK = ("end", "source"), ("end", "sink")
Point = tuple[str, str]  # a kind and a name


def primary_graph(graph: RedistributionGraph) -> Property:
    """§6.2 of the report."""
    edges = primary_edges(graph)

    def breaches() -> Breaches:
        yield from _fixed_distances(graph)
        for router in dict.fromkeys(edge.router for edge in graph.live_edges):
            if len(tied := graph.lowest(router)) > 1:
                yield f"{router} has {listed(tied)} at the same lowest distance"
        if cycle := find_cycle(edges):
            yield f"the preferred redistributions form a cycle: {'; '.join(map(str, cycle))}"
        if missed := graph.carriers - graph.covered(edge for edge in edges if edge.passes_every_tag):
            yield f"no preferred redistribution is sure to reach {listed(sorted(missed))}"

    found = unless("primary-graph", breaches(), "it has no cycle and reaches every instance")
    return Property(found.name, found.holds, found.says, {"edges": list(map(str, edges))})


def primary_edges(graph: RedistributionGraph) -> list[Edge]:
    return [edge for edge in graph.live_edges if edge.source in graph.lowest(edge.router)]


@holds_unless("vendors-rule", "no route is redistributed back to where it came from")
def vendors_rule(graph: RedistributionGraph) -> Breaches:
    """Follows each route, with its tag, from one router to another."""
    parts = nx.strongly_connected_components(digraph(graph.live_edges))
    part_of = {vertex: number for number, part in enumerate(parts) for vertex in part}
    outgoing: dict[str, list[int]] = {vertex: [] for vertex in graph.source_of}
    edges = graph.live_edges
    for number, edge in enumerate(edges):
        outgoing[edge.source].append(number)
    tags_matter = any(entry.match.tag is not None for edge in edges for entry in edge.rules)

    def onward(vertex: str, tag: int, sender: str) -> Iterator[tuple[int, int]]:
        for number in outgoing[vertex]:
            if edges[number].router != sender and (entry := passing(edges[number].rules, tag)):
                yield number, tag_after(entry, tag) if tags_matter else 0

    origins = ((vertex, tag) for vertex, tags in graph.origins.items() for tag in tags)
    crossings = [hop for vertex, tag in origins for hop in onward(vertex, tag, "")]
    travel: nx.DiGraph[tuple[int, int]] = nx.DiGraph()
    seen = set(crossings)
    for hop in crossings:
        edge = edges[hop[0]]
        for following in onward(edge.target, hop[1], edge.router):
            if part_of[edge.source] == part_of[edges[following[0]].target]:
                travel.add_edge(hop, following)
            if following not in seen:
                seen.add(following)
                crossings.append(following)
    for home in dict.fromkeys(edges[number].source for number, _ in travel):
        starts = [hop for hop in travel if edges[hop[0]].source == home]
        for last in itertools.chain.from_iterable(nx.bfs_layers(travel, starts)):
            if edges[last[0]].target == home:
                way = nx.multi_source_dijkstra_path(travel, starts)[last]
                yield f"a route from {home} goes back into it: " + "; ".join(str(edges[n]) for n, _ in way)


@holds_unless("G-1", "a route's distance rises with each redistribution")
def g1(graph: RedistributionGraph) -> Breaches:
    if graph.by_tag & graph.carriers:
        yield from _counting(graph)
        return
    yield from _rising(graph)
    lowest = {vertex: min(at.items(), key=lambda pair: pair[1]) for vertex, at in graph.members.items() if at}
    for edge in graph.live_edges:
        (other, low), high = lowest[edge.target], graph.distances[edge.router][edge.target]
        if low < high:
            yield f"inside {edge.target} the distance falls from {high} at {edge.router} to {low} at {other}"


@holds_unless("G-2", "each instance has one distance, and routes go only to higher ones")
def g2(graph: RedistributionGraph) -> Breaches:
    return itertools.chain(_fixed_distances(graph), uneven_distances(graph), _rising(graph))


@holds_unless("G-3", "each router redistributes from its lowest distance, and all are reached")
def g3(graph: RedistributionGraph) -> Breaches:
    if not (weaker := g2(graph)).holds:
        yield weaker.says
    for edge in graph.live_edges:
        if rivals := [vertex for vertex in graph.lowest(edge.router) if vertex != edge.source]:
            yield f"{edge.router} redistributes from {edge.source}, but may prefer {rivals[0]}"
    yield from _unreached(graph)


@holds_unless("G-4", "every router in need has two disjoint redistribution paths")
def g4(graph: RedistributionGraph) -> Breaches:
    if not (weaker := g3(graph)).holds:
        yield weaker.says
    if exposed := single_points(graph):
        router, (kind, name) = next(iter(exposed.items()))
        yield f"every redistribution path to {router} goes through {kind} {name}"


@holds_unless("G-5", "redistribution is mutual, and distance follows a count in the tag")
def g5(graph: RedistributionGraph) -> Breaches:
    yield from _counting(graph)
    pairs = {(edge.source, edge.target, edge.router) for edge in graph.edges if edge.passes_every_tag}
    for edge in graph.live_edges:
        if graph.source_of[edge.source] != STATIC and (edge.target, edge.source, edge.router) not in pairs:
            yield f"{edge.router} redistributes {edge.source} into {edge.target}, but not all of it back"
    yield from _unreached(graph)


def uneven_distances(graph: RedistributionGraph) -> Breaches:
    for vertex in filter(graph.carriers.__contains__, graph.source_of):
        at = {distance: router for router, distance in graph.members[vertex].items()}
        if len(at) > 1:
            yield f"{vertex} has distance " + listed(f"{value} at {at[value]}" for value in sorted(at))


def single_points(graph: RedistributionGraph) -> dict[str, Point]:
    """Each router in need that one redistributing router or intermediate instance can cut off."""
    flow = flow_graph(graph, (edge for edge in graph.live_edges if edge.passes_every_tag))
    for router in graph.in_need:
        flow.add_edges_from((("instance", vertex), ("need", router)) for vertex in graph.distances[router])
    above = nx.immediate_dominators(flow, SOURCE)
    exposed = {}
    for router in graph.in_need:
        point = above.get(("need", router), SOURCE)
        # The router's own instances, like the origins, are ends of a path and not on the way.
        while point[0] == "instance" and (point[1] in graph.origins or point[1] in graph.distances[router]):
            point = above[point]
        if point != SOURCE:
            exposed[router] = point
    return exposed


def flow_graph(graph: RedistributionGraph, edges: Iterable[Edge]) -> "nx.DiGraph[Point]":
    flow: nx.DiGraph[Point] = nx.DiGraph([(SOURCE, ("instance", vertex)) for vertex in graph.origins])
    flow.add_node(SOURCE)
    for edge in edges:
        nx.add_path(flow, [("instance", edge.source), ("router", edge.router), ("instance", edge.target)])
    return flow


def _fixed_distances(graph: RedistributionGraph) -> Breaches:
    for vertex in sorted(graph.by_tag & graph.carriers):
        yield f"the distance of {vertex} depends on the tag"


def _rising(graph: RedistributionGraph) -> Breaches:
    for edge in graph.live_edges:
        own = graph.distances[edge.router]
        if edge.target not in own or own[edge.source] >= own[edge.target]:
            into = f"{edge.target} ({own.get(edge.target, 'unused')})"
            yield f"{edge.router} redistributes {edge.source} ({own[edge.source]}) into {into}"


def _unreached(graph: RedistributionGraph) -> Breaches:
    covered = graph.covered(edge for edge in graph.edges if edge.passes_every_tag)
    if missed := [router for router in graph.in_need if covered.isdisjoint(graph.distances[router])]:
        yield f"no redistribution path is sure to reach {listed(missed)}"


def _counting(graph: RedistributionGraph) -> Breaches:
    for vertex in graph.instances:
        if vertex not in graph.by_tag:
            yield f"{vertex} does not take its distance from the tag"
    bases = {distance: vertex for vertex in graph.instances for distance in graph.members[vertex].values()}
    if len(bases) > 1:
        yield "the tag is added to different distances: " + listed(f"{d} in {v}" for d, v in bases.items())
    for edge in graph.live_edges:
        own = graph.distances[edge.router]
        if graph.source_of[edge.source] == STATIC:
            if own[edge.source] >= own.get(edge.target, 0):
                yield f"{edge.router} may prefer {edge.target} to the static route that it puts there"
        elif not all(entry.deny or entry.set.add_to_tag for entry in edge.rules):
            yield f"{edge.router} does not add to the tag from {edge.source} into {edge.target}"


ALL = primary_graph, vendors_rule, g1, g2, g3, g4, g5

"""Repairs by G-2 to G-5 and Guidelines 3.1 and 3.2.

G-2, G-3 and G-4 come down to one order of the instances: distances rise along it, and each router
redistributes from its first instance into later ones.
"""

import itertools
from collections.abc import Iterator, Sequence

import networkx as nx

from orchestrator.scenario.values import BGP, STATIC
from orchestrator.theory.redistribution import guidelines
from orchestrator.theory.redistribution.graph import Edge
from orchestrator.theory.redistribution.guidelines import SINK, SOURCE, Point
from orchestrator.theory.repair.draft import Draft
from orchestrator.theory.repair.scope import RepairGraph
from orchestrator.theory.routes import UNUSABLE

_GAP = 10
_COUNT_FROM = 100  # G-5's distance for a tag of 0: above static routes and eBGP, below iBGP

Hop = tuple[str, str, str]  # a source vertex, a router and a target vertex


def follow_3_1(draft: Draft) -> None:
    carriers = {graph.source_of[vertex] for graph in draft.graphs() for vertex in graph.instances}
    present = _distances(draft)
    _rank(draft, sorted(filter(carriers.__contains__, present), key=present.__getitem__))


def follow_3_2(draft: Draft) -> None:
    homes: dict[str, str] = {}
    for origin in (step["originate"] for step in draft.steps() if step.get("originate", {}).get("into")):
        home = next((homes[name] for name in origin["prefix"] if name in homes), origin["into"][0])
        homes |= dict.fromkeys(origin["prefix"], home)
        no_longer = f"{origin['at']}: no longer originates {', '.join(origin['prefix'])}"
        draft.changes += (f"{no_longer} into {target}" for target in origin["into"] if target != home)
        if home in origin["into"]:
            origin["into"] = [home]
            origin["internal"] = origin.get("internal", False) and home != BGP
        else:
            for key in set(origin) - {"at", "prefix"}:
                del origin[key]
    if not all(guidelines.g3(graph).holds for graph in draft.graphs()) and BGP not in homes.values():
        follow_g3(draft)


def follow_g3(draft: Draft, robust: bool = False) -> None:
    """Also G-2, which alone could be met by cutting routers off."""
    graphs = draft.graphs()
    if not graphs:
        return
    before: nx.DiGraph[str] = nx.DiGraph()
    wanted = [_disjoint_paths(graph, before) if robust else [] for graph in graphs]
    _rank(draft, _order(graphs, before, _distances(draft)), above=_highest_static(graphs))
    for graph in draft.graphs():
        for edge in graph.edges:
            if not _complies(graph, (edge.source, edge.router, edge.target), set(_spread(graph))):
                _drop(draft, graph, edge)
    for index, hops in enumerate(wanted):
        _connect(draft, draft.graphs()[index], hops)
    for graph in draft.graphs():
        for edge in graph.live_edges:
            if graph.lowest(edge.router) != [edge.source]:
                _drop(draft, graph, edge)


def follow_g5(draft: Draft) -> None:
    graphs = draft.graphs()
    spread = dict.fromkeys(graph.source_of[vertex] for graph in graphs for vertex in _spread(graph))
    instances = [name for name in spread if name != STATIC]
    base = min(max(_COUNT_FROM, _highest_static(graphs) + 1), UNUSABLE - 1)
    for name in instances:
        draft.set_distance(name, base)
        draft.count_tags(name, True)
    scenario = draft.scenario
    for router in scenario.routers:
        if any(router in graph.distances for graph in graphs):
            own = [name for name in instances if router in scenario.instances[name].routers]
            for source, target in itertools.permutations(own, 2):
                draft.count_redistribution(router, source, target)
    for index in range(len(graphs)):
        _connect(draft, draft.graphs()[index], [], any_direction=True)


def _highest_static(graphs: list[RepairGraph]) -> int:
    """The distance of the static routes that are redistributed."""
    statics = ((g, e) for g in graphs for e in g.edges if g.source_of[e.source] == STATIC)
    return max((graph.distances[edge.router][edge.source] for graph, edge in statics), default=0)


def _drop(draft: Draft, graph: RepairGraph, edge: Edge) -> None:
    source, target = graph.source_of[edge.source], graph.source_of[edge.target]
    draft.drop_redistribution(edge.router, source, target, graph.prefix)


def _distances(draft: Draft) -> dict[str, int]:
    """Per instance, the distance that most of its routers have."""
    scenario = draft.scenario
    found = {}
    for name, instance in scenario.instances.items():
        values = sorted(scenario.distance(router, name) for router in instance.routers)
        found[name] = max(values, key=values.count, default=UNUSABLE)
    return found


def _rank(draft: Draft, order: Sequence[str], above: int = 0) -> None:
    """Gives the instances rising distances, and keeps each one that already fits."""
    present = _distances(draft)
    # Routers cannot all change the distance of IS-IS, so the first such instance keeps its own if it can.
    protocols = [draft.data["instances"][name]["protocol"] for name in order]
    pinned = protocols.index("isis") if "isis" in protocols else -1
    distance = above
    for index, name in enumerate(order):
        last, ceiling = len(order) - 1, UNUSABLE - 1
        if index <= pinned and present[order[pinned]] > above + pinned:
            last, ceiling = pinned, present[order[pinned]]
        gap = max(min(_GAP, (ceiling - distance) // (last - index + 1)), 1)
        room = ceiling - gap * (last - index)
        wanted = present[name] if present[name] > distance else distance + gap
        distance = min(wanted, max(room, distance + 1), ceiling)
        draft.set_distance(name, distance)
        draft.count_tags(name, False)


def _hops(graph: RepairGraph) -> Iterator[Hop]:
    """Every redistribution that could be configured, and that no filter stands in the way of."""
    for router, distances in graph.distances.items():
        for source, target in itertools.permutations(distances, 2):
            named = graph.source_of[source], router, graph.source_of[target]
            if named[2] != STATIC and named not in graph.filtered:
                yield source, router, target


def _spread(graph: RepairGraph) -> list[str]:
    """The vertices that hold the prefix now, or that must if every router in need is to have it."""
    possible: nx.DiGraph[str] = nx.DiGraph([(source, target) for source, _, target in _hops(graph)])
    possible.add_nodes_from(graph.origins)
    paths = nx.multi_source_dijkstra_path(possible, set(graph.origins))
    found = [vertex for vertex in graph.source_of if vertex in graph.carriers]
    needed = set(found)
    for router in graph.in_need:
        if needed.isdisjoint(own := graph.distances[router]):
            ways = sorted((paths[vertex] for vertex in own if vertex in paths), key=len)
            needed.update(*ways[:1])
    return [vertex for vertex in graph.source_of if vertex in needed]


def _order(graphs: list[RepairGraph], before: "nx.DiGraph[str]", present: dict[str, int]) -> list[str]:
    """Grows outward from the origins, along the redistributions that exist and low distances first."""
    order: list[str] = []
    for graph in graphs:
        placed: set[str] = {vertex for vertex in graph.origins if graph.source_of[vertex] == STATIC}
        candidates = dict.fromkeys([*_spread(graph), *before])
        pending = [vertex for vertex in candidates if vertex in graph.source_of and vertex not in placed]
        existing = {(edge.source, edge.target) for edge in graph.edges}
        possible = {(source, target) for source, _, target in _hops(graph)}
        while pending:
            merit = {
                vertex: (
                    vertex in graph.origins or any((other, vertex) in possible for other in placed),
                    vertex not in before or placed.issuperset(before.predecessors(vertex)),
                    vertex in graph.origins,
                    any((other, vertex) in existing for other in placed),
                    -present[graph.source_of[vertex]],
                )
                for vertex in pending
            }
            pending.remove(vertex := max(pending, key=merit.__getitem__))
            placed.add(vertex)
            order.append(graph.source_of[vertex])
    return list(dict.fromkeys(order))


def _complies(graph: RepairGraph, hop: Hop, holders: set[str]) -> bool:
    source, router, target = hop
    own = graph.distances[router]
    if source not in holders:
        return True
    rivals = (vertex for vertex in own if vertex != source and (vertex in holders or vertex == target))
    return all(own[source] < own[vertex] for vertex in rivals)


def _connect(draft: Draft, graph: RepairGraph, wanted: list[Hop], any_direction: bool = False) -> None:
    """Adds the wanted hops, then the fewest more that bring the prefix to every vertex that needs it."""
    holders = {*_spread(graph), *(vertex for source, _, target in wanted for vertex in (source, target))}
    between = (hop for hop in _hops(graph) if {hop[0], hop[2]} <= holders)
    allowed = [hop for hop in between if any_direction or _complies(graph, hop, holders)]
    sure = [edge for edge in graph.edges if edge.passes_every_tag]

    def add(source: str, router: str, target: str) -> None:
        if not any((edge.source, edge.router, edge.target) == (source, router, target) for edge in sure):
            draft.add_redistribution(router, graph.source_of[source], graph.source_of[target])
            sure.append(Edge(source, target, router, ()))

    for hop in filter(allowed.__contains__, wanted):
        add(*hop)
    while True:
        covered = graph.covered(sure)
        if not (found := next((hop for hop in allowed if hop[0] in covered and hop[2] not in covered), None)):
            return
        add(*found)


def _disjoint_paths(graph: RepairGraph, before: "nx.DiGraph[str]") -> list[Hop]:
    """Two disjoint paths to each router in need, the farthest first, as far as one order allows them all."""
    possible = guidelines.flow_graph(graph, (Edge(a, b, router, ()) for a, router, b in _hops(graph)))
    depth = nx.single_source_shortest_path_length(possible, SOURCE)
    targets = {frozenset(graph.distances[router]): router for router in graph.in_need}
    far = {own: min((depth.get(("instance", vertex), 0) for vertex in own), default=0) for own in targets}
    hops: list[Hop] = []
    for own in sorted(targets, key=lambda own: (-far[own], len(own))):
        if far[own] and own.isdisjoint(graph.origins) and (pair := _two_paths(graph, possible, own, before)):
            trial = before.copy()
            for source, router, _ in pair:
                later = (v for v in graph.distances[router] if v != source and graph.source_of[v] != STATIC)
                trial.add_edges_from((source, vertex) for vertex in later)
            if nx.is_directed_acyclic_graph(trial):
                before.update(trial)
                hops += pair
    return hops


def _two_paths(
    graph: RepairGraph, possible: "nx.DiGraph[Point]", ends: frozenset[str], before: "nx.DiGraph[str]"
) -> list[Hop]:
    """A cheapest flow of two units, in which a router or an intermediate instance carries only one."""
    existing = {(edge.source, edge.router) for edge in graph.edges}
    flow: nx.DiGraph[tuple[Point, str]] = nx.DiGraph()
    unlimited = {SOURCE, *(("instance", vertex) for vertex in (*graph.origins, *ends))}
    for point in possible:
        flow.add_edge((point, "in"), (point, "out"), capacity=2 if point in unlimited else 1, weight=0)
    for tail, head in possible.edges:
        if head[0] == "router":
            rivals = [vertex for vertex in graph.distances[head[1]] if vertex != tail[1]]
            settled = nx.ancestors(before, tail[1]) if tail[1] in before else set()
            beside_origin = tail[1] not in graph.origins and graph.origins.keys() & rivals
            if settled.intersection(rivals) or beside_origin:
                continue
        weight = 2 if (tail[1], head[1]) in existing else 3
        flow.add_edge((tail, "out"), (head, "in"), capacity=2, weight=weight)
    for vertex in ends:
        flow.add_edge((("instance", vertex), "out"), (SINK, "in"), capacity=2, weight=0)
    used = nx.max_flow_min_cost(flow, (SOURCE, "in"), (SINK, "in"))
    if used[SOURCE, "in"][SOURCE, "out"] < 2:
        return []
    outgoing = ((tail, heads) for (tail, side), heads in used.items() if side == "out")
    arcs = [(tail, head) for tail, heads in outgoing for (head, _), units in heads.items() if units]
    fed_by = {head[1]: tail[1] for tail, head in arcs if head[0] == "router"}
    return [(fed_by[tail[1]], tail[1], head[1]) for tail, head in arcs if tail[0] == "router"]

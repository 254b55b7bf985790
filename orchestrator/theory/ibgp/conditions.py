"""Polynomial conditions on an iBGP topology (§III-A and §VI), and Guidelines A and B."""

import itertools
from collections.abc import Iterator

import networkx as nx

from orchestrator.phrases import listed
from orchestrator.theory.ibgp.topology import DOWN, UP, IbgpTopology
from orchestrator.theory.properties import Breaches, Property, holds_unless


@holds_unless("no-up-cycle", "the reflectors form a hierarchy")
def no_up_cycle(topology: IbgpTopology) -> Breaches:
    if not nx.is_directed_acyclic_graph(topology.hierarchy):
        yield f"each of {listed(arc[0] for arc in nx.find_cycle(topology.hierarchy))} is a client of the next"


@holds_unless("signalling-paths", "a valid signalling path joins every two routers")
def signalling_paths(topology: IbgpTopology) -> Breaches:
    if is_plain_hierarchy(topology):
        return
    # Routers with the same sessions and no clients are reached alike, and reach alike.
    kinds = {
        name if topology.others(name, DOWN) else frozenset(topology.sessions[name].items()): name
        for name in reversed(topology.routers)
    }
    for egress in reversed(kinds.values()):
        reached = {name for name, _ in topology.signalled(egress)}
        if missed := [name for name in topology.routers if name not in reached]:
            yield f"no valid signalling path leads from {egress} to {listed(missed)}"


def is_plain_hierarchy(topology: IbgpTopology) -> bool:
    """A top layer in full mesh above everyone, and clusters that drop no route which anyone needs."""
    if not nx.is_directed_acyclic_graph(topology.hierarchy):
        return False
    if any(b not in topology.sessions[a] for a, b in itertools.combinations(topology.top, 2)):
        return False
    roles: dict[int, tuple[set[str], bool]] = {}
    for name in topology.routers:
        role = set(topology.others(name, DOWN)), bool(topology.others(name, UP))
        if roles.setdefault(topology.clusters[name], role) != role:
            return False
    shared = len(topology.routers) - len(roles)
    return not shared or all(
        topology.clusters[a] != topology.clusters[b]
        for a in topology.routers
        for b in nx.descendants(topology.hierarchy, a)
    )


def no_spurious_over(topology: IbgpTopology) -> Property:
    names = [f"{a}-{b}" for a, b in topology.spurious]
    says = f"spurious OVER: {listed(names)}" if names else "every OVER session is inside the top layer"
    return Property("no-spurious-over", not names, says, {"sessions": topology.spurious})


@holds_unless("guideline-B", "every session below the top layer is an UP session")
def guideline_b(topology: IbgpTopology) -> Breaches:
    return (f"{a}-{b} is a spurious OVER, and should be an UP session" for a, b in topology.spurious)


@holds_unless("guideline-A", "redundant reflectors share a cluster")
def guideline_a(topology: IbgpTopology) -> Breaches:
    for a, b, client in redundant_reflectors(topology):
        if topology.clusters[a] != topology.clusters[b]:
            yield f"{a} and {b} both reflect for {client}, in different clusters"


def redundant_reflectors(topology: IbgpTopology) -> Iterator[tuple[str, str, str]]:
    """Two reflectors of one client, in the same layer; and the client."""
    for client in topology.routers:
        for a, b in itertools.combinations(topology.others(client, UP), 2):
            if topology.layers and topology.layers[a] == topology.layers[b]:
                yield a, b, client


@holds_unless("prefer-client", "every reflector prefers what its clients send")
def prefer_client(topology: IbgpTopology) -> Breaches:
    """For the scenario's exits: each reflector's worst path from a client against its best from elsewhere."""
    nodes, hierarchy = topology.underlay.network.nodes, topology.hierarchy
    if not nx.is_directed_acyclic_graph(hierarchy):
        yield "the reflectors do not form a hierarchy"
        return
    upward = list(nx.topological_sort(hierarchy))
    worst: dict[str, tuple[tuple[float, ...], tuple[str, ...]]] = {}
    best: dict[str, tuple[tuple[float, ...], tuple[str, ...]]] = {}

    def ranked(path: tuple[str, ...]) -> tuple[tuple[float, ...], tuple[str, ...]]:
        cost = topology.distance(path[-1], path[0])
        return (cost, int(nodes[path[0]].router_id), len(path), nodes[path[-2]].number), path

    for egress in topology.exits:
        longest: dict[str, tuple[str, ...]] = {egress: (egress,)}
        for name in upward:
            for reflector in hierarchy[name] if name in longest else ():
                path = (*longest[name], reflector)
                longest[reflector] = max(longest.get(reflector, ()), path, key=len)
                worst[reflector] = max(worst.get(reflector, ranked(path)), ranked(path))
        for (name, rising), path in _every_last_hop(topology, egress):
            if not rising:
                best[name] = min(best.get(name, ranked(path)), ranked(path))
    for name in topology.routers:
        if name in worst and name in best and best[name] < worst[name]:
            other, own = (" ".join(reversed(found[name][1])) for found in (best, worst))
            yield f"{name} prefers the path ({other}) to ({own}), which comes from a client"


def _every_last_hop(
    topology: IbgpTopology, egress: str
) -> Iterator[tuple[tuple[str, bool], tuple[str, ...]]]:
    """The short paths to each reflector, one for each neighbour that they can come from."""
    reflects = topology.hierarchy.in_degree
    for here, path in topology.signalled(egress, lambda name: reflects(name) > 0).items():
        for step in topology.onward(*here):
            if reflects(step[0]) and topology.accepts(step[0], path):
                yield step, (*path, step[0])


@holds_unless("fm-optimality", "a white path leads from every exit to every router")
def fm_optimality(topology: IbgpTopology) -> Breaches:
    """For the scenario's exits: a path of white routers from each exit to each router."""
    exits = topology.exits
    distances = {name: [topology.distance(name, egress) for egress in exits] for name in topology.routers}
    for index, egress in enumerate(exits):
        # Per router, as bits: the exits that are farther from it than this one.
        farther = {
            name: sum(1 << bit for bit, cost in enumerate(costs) if cost > costs[index])
            for name, costs in distances.items()
        }
        for name in topology.routers:
            if name != egress and not _has_white_path(topology, name, egress, farther):
                yield f"no white path leads from {egress} to {name}"


def _has_white_path(topology: IbgpTopology, router: str, egress: str, farther: dict[str, int]) -> bool:
    """A valid path climbs from both ends, to one router or to two that are peers."""

    def climb(start: str) -> set[str]:
        found = [start]
        for name in found:
            above = topology.hierarchy[name]
            found += [up for up in above if up not in found and not farther[router] & ~farther[up]]
        return set(found)

    near, far = climb(router), climb(egress)
    return not near.isdisjoint(far) or any(b in topology.sessions[a] for a in near for b in far)


ALL = no_up_cycle, signalling_paths, no_spurious_over, prefer_client, fm_optimality, guideline_a, guideline_b

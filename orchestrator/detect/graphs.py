"""Searches in a graph of routers and their next hops. No lab waits for networkx to be imported."""

from collections.abc import Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

Node = TypeVar("Node")
Graph = Mapping[str, Iterable[str]]
Tree = dict[str, str | None]  # each router with the one from which it was reached, the nearest first


def graph_of(edges: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    graph: dict[str, list[str]] = {}
    for tail, head in edges:
        graph.setdefault(tail, []).append(head)
    return graph


def cycles(graph: Graph) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
    """For each set of interlocking cycles: a shortest one through its first router, and all its routers."""
    remaining = dict(graph)
    while True:
        try:
            TopologicalSorter(remaining).prepare()
        except CycleError as error:
            member = error.args[1][0]
        else:
            return
        entangled = downstream(remaining, [member]) & upstream(remaining, [member]).keys()
        ordered = tuple(router for router in graph if router in entangled)
        yield cycle_through(remaining, ordered[0]), ordered
        remaining = {router: hops for router, hops in remaining.items() if router not in entangled}


def cycle_through(graph: Graph, start: str) -> tuple[str, ...]:
    """A shortest cycle that begins at `start`, or nothing."""
    tree = _breadth_first(graph, [start])
    last = next((router for router in tree if start in graph.get(router, ())), None)
    return tuple(reversed(path_back(tree, last)))


def downstream(graph: Graph, starts: Iterable[str]) -> set[str]:
    """These routers, and all that they have a path to."""
    return set(_breadth_first(graph, starts))


def upstream(graph: Graph, targets: Iterable[str]) -> Tree:
    """Every router with a path to a target, and its next router on a shortest such path."""
    return _breadth_first(graph_of((hop, router) for router, hops in graph.items() for hop in hops), targets)


def path_back(tree: Mapping[Node, Node | None], node: Node | None) -> list[Node]:
    """From a node to the root of its search."""
    path = []
    while node is not None:
        path.append(node)
        node = tree[node]
    return path


def _breadth_first(graph: Graph, starts: Iterable[str]) -> Tree:
    tree: Tree = dict.fromkeys(starts)
    queue = list(tree)
    for router in queue:
        for following in graph.get(router, ()):
            if following not in tree:
                tree[following] = router
                queue.append(following)
    return tree

"""Searches in a graph of routers and their next hops."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

Graph = Mapping[str, tuple[str, ...]]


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


def downstream(graph: Graph, starts: Iterable[str]) -> set[str]:
    """These routers, and all that they have a path to."""
    seen = set(starts)
    stack = list(seen)
    while stack:
        fresh = set(graph.get(stack.pop(), ())) - seen
        seen |= fresh
        stack += fresh
    return seen


def cycle_through(graph: Graph, start: str) -> tuple[str, ...]:
    """A shortest cycle that begins at `start`, or nothing."""
    came_from: dict[str, str] = {}
    queue = deque([start])
    while queue:
        router = queue.popleft()
        for following in graph.get(router, ()):
            if following == start:
                cycle = [router]
                while cycle[-1] != start:
                    cycle.append(came_from[cycle[-1]])
                return tuple(reversed(cycle))
            if following not in came_from:
                came_from[following] = router
                queue.append(following)
    return ()


def upstream(graph: Graph, targets: Iterable[str]) -> dict[str, str | None]:
    """Every router with a path to a target, and its next router on a shortest such path."""
    senders: dict[str, list[str]] = {}
    for router, hops in graph.items():
        for hop in hops:
            senders.setdefault(hop, []).append(router)
    toward: dict[str, str | None] = dict.fromkeys(targets)
    queue = deque(toward)
    while queue:
        router = queue.popleft()
        for sender in senders.get(router, ()):
            if sender not in toward:
                toward[sender] = router
                queue.append(sender)
    return toward

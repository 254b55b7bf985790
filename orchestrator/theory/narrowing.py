"""Bounds what each router can advertise in the long run, without going through the activation sequences.

First gather every RIBout that a router might ever have. Then, over and over, strike out those that a sure
better route rules out. If one RIBout each is left, every fair sequence ends there.
"""

from collections import deque
from collections.abc import Callable, Iterable, Sequence

from orchestrator.detect.graphs import cycles, downstream, graph_of
from orchestrator.scenario.values import BGP, CONNECTED
from orchestrator.theory.bgp import Key
from orchestrator.theory.budget import Budget
from orchestrator.theory.phase import Phase
from orchestrator.theory.routes import UNUSABLE, Design, ModelRoute
from orchestrator.theory.search import Snapshot

Offers = Sequence[ModelRoute | None]  # what one channel might offer; None stands for nothing
Bound = Sequence[set[int]]  # per router, the RIBouts that it might have


def bound_of(snapshots: Iterable[Snapshot]) -> Bound:
    return [set(rib_outs) for rib_outs in zip(*snapshots, strict=True)]


def applies(phase: Phase) -> bool:
    """The bound takes a router's RIBout to follow from its active route alone."""
    return phase.model.design is Design.REFERENCE and not phase.bgp.options.add_path


def narrow(phase: Phase, at_first: Bound, budget: Budget) -> Bound:
    possible = list(at_first)
    advertised: dict[tuple[int, ModelRoute | None], int] = {}

    def answers(node: int) -> set[int]:
        routes = _selectable(phase, node, possible, budget)
        for route in routes:
            if (node, route) not in advertised:
                budget.spend(4)
                advertised[node, route] = phase.model.number(phase.routers[node].advertise(route))
        return {advertised[node, route] for route in routes}

    def until_quiet(update: Callable[[set[int], set[int]], set[int]]) -> None:
        queue = deque(range(len(possible)))
        waiting = set(queue)
        while queue:
            waiting.remove(node := queue.popleft())
            if (rib_outs := update(possible[node], answers(node))) != possible[node]:
                possible[node] = rib_outs
                queue.extend(sorted(phase.listeners[node] - waiting))
                waiting |= phase.listeners[node]

    until_quiet(set.union)
    until_quiet(set.intersection)
    return possible


def leaves_only_harmless_ties(phase: Phase, possible: Bound, budget: Budget) -> bool:
    """Whether all that is open is which of equally good RIP neighbours a router takes, and any will do."""
    for numbers in possible:
        rib_outs = (phase.model.rib_outs[number] for number in numbers)
        if (
            len({v._replace(adverts=tuple(a._replace(next_hop=None) for a in v.adverts)) for v in rib_outs})
            > 1
        ):
            return False
    choices = {name: _selectable(phase, node, possible, budget) for node, name in enumerate(phase.nodes)}
    hops = graph_of((name, hop) for name in choices for route in choices[name] if route for hop in route.via)
    routes = (route for name in downstream(hops, hops) for route in choices[name])
    delivers = all(route and (route.via or route.source == CONNECTED) for route in routes)
    return delivers and not any(cycles(hops))


def _selectable(phase: Phase, node: int, possible: Bound, budget: Budget) -> Offers:
    channels: dict[str, list[Offers]] = {}
    for process, speaker in phase.channels[node]:
        budget.spend(len(possible[speaker]) // 4 + 1)
        heard = (phase.receive(node, process, speaker, rib_out) for rib_out in sorted(possible[speaker]))
        channels.setdefault(process, []).append([routes[0] if routes else None for routes in heard])
    processes: list[Offers] = [[route] for route in phase.routers[node].local]
    for process, offers in channels.items():
        routes = [route for channel in offers for route in channel if route]
        key: Key = phase.bgp.sure_order(routes) if process == BGP else lambda route: route.rank
        processes.append(_unbeaten(offers, key))
    usable = [[route if route and route.distance < UNUSABLE else None for route in p] for p in processes]
    return _unbeaten(usable, lambda route: (route.distance,))


def _unbeaten(channels: Sequence[Offers], key: Key) -> Offers:
    """A route can win unless some channel is sure to offer a better one."""
    routes = [route for channel in channels for route in channel if route]
    sure = [max(key(route) for route in channel if route) for channel in channels if None not in channel]
    if not sure:
        return [*routes, None]
    worst = min(sure)
    return [route for route in routes if key(route) <= worst]

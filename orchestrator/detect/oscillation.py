"""Describes an oscillation: who flaps, its period, and the states of one period."""

from itertools import pairwise
from statistics import median

from orchestrator.detect.activity import REVISITS, Aspect, RouteChange, Value
from orchestrator.detect.choices import choice_of
from orchestrator.detect.comparison import grouped
from orchestrator.detect.findings import Choice, FlapState, Oscillation, period_decimals
from orchestrator.detect.forwarding import Forwarding
from orchestrator.detect.graphs import cycles
from orchestrator.detect.replay import Replay
from orchestrator.history.routes import FibEntry, Hop, Path, Route
from orchestrator.phrases import listed
from orchestrator.prefix_index import length_of

_MOST_STATES = 24
# Protocol seconds. The polls of a busy router are up to 4 s apart, and a period has two states or more.
_SHORTEST_POLLED_PERIOD = 10.0
# Real seconds. Faster kernel events are read in batches, which gives them the batch's time and order.
_SHORTEST_TIMED_PERIOD = 0.004


def describe_oscillation(replay: Replay, forwarding: Forwarding, now: float) -> Oscillation:
    activity = replay.activities[forwarding.prefix]
    changes = [change for change in activity.recent if change.t >= activity.last_novelty]
    moving = {aspect[0] for aspect, _ in activity.revisits}
    routers = tuple(router for router in replay.header.routers if router in moving)
    marks = _period_marks(changes)
    period = median(later.t - earlier.t for earlier, later in pairwise(marks))
    if marks[0].aspect[1] == "fib":
        sampled = period < _SHORTEST_TIMED_PERIOD * replay.header.speed
    else:  # the daemon's own counter may show changes that fell between the last few polls
        sampled = period < _SHORTEST_POLLED_PERIOD or activity.last_unseen >= marks[-10:][0].t
    sampled |= replay.pushed
    history = _States(replay, forwarding, routers, changes)
    if sampled:
        states = _samples(history.between(changes[0], changes[-1]))
    else:
        states = history.between(*min(pairwise(marks), key=lambda pair: abs(pair[1].t - pair[0].t - period)))
    pace = f"about every {period:.{0 if period >= 10 else period_decimals(period)}f} s"
    return Oscillation(
        prefix=forwarding.prefix,
        routers=routers,
        summary=f"The route to {forwarding.prefix} keeps changing at {listed(routers)}, "
        f"{'too fast to be timed' if sampled else pace}.",
        period=0 if sampled else round(period, 3),
        sampled=sampled,
        speed=replay.header.speed,
        changes=activity.changes,
        observed=round(now - activity.start, 1),
        states=tuple(states[:_MOST_STATES]),
    )


def _period_marks(changes: list[RouteChange]) -> list[RouteChange]:
    """The returns to one value, which mark the periods. FIB events are exact, where polls only sample."""
    returns = grouped(changes, lambda change: (change.aspect, change.new))
    recurring = [marks for marks in returns.values() if len(marks) >= REVISITS] or [[changes[0], changes[-1]]]
    exact = [marks for marks in recurring if marks[0].aspect[1] == "fib"] or recurring
    # A value met twice in a period, or a rare one, would give a false period: take the middle count.
    return sorted(exact, key=len)[(len(exact) - 1) // 2]


def _samples(states: list[FlapState]) -> list[FlapState]:
    """Enough to show each choice of each router. How long they last, and what they add up to, is unknown."""
    shown: set[tuple[str, Choice]] = set()
    samples = []
    for state in states:
        if not shown.issuperset(state.choices.items()):
            shown.update(state.choices.items())
            samples.append(state.model_copy(update={"seconds": 0.0, "loop": ()}))
    return samples


class _States:
    def __init__(
        self, replay: Replay, forwarding: Forwarding, routers: tuple[str, ...], changes: list[RouteChange]
    ) -> None:
        self._forwarding = forwarding
        self._changes = changes
        self._final = {router: choice_of(replay, forwarding, router) for router in routers}
        self._values: dict[str, dict[Aspect, Value]] = {router: {} for router in routers}
        # A RIB poll trails its FIB event, so a route is named by its hops rather than by the time.
        self._route_by_hops: dict[tuple[str, str, tuple[Hop, ...]], Route] = {}
        for change in reversed(changes):
            router, _, prefix = change.aspect
            self._values.get(router, {})[change.aspect] = change.old
            if isinstance(change.new, Route):
                self._route_by_hops.setdefault((router, prefix, change.new.hops), change.new)
        for (router, _, prefix), value in replay.activities[forwarding.prefix].revisits:
            if isinstance(value, Route):  # a flood of kernel events leaves no poll among the recent changes
                self._route_by_hops.setdefault((router, prefix, value.hops), value)

    def between(self, start: RouteChange, end: RouteChange) -> list[FlapState]:
        moments: list[tuple[float, dict[str, Choice]]] = []
        for change in self._changes:
            if change is end:
                break
            self._values.get(change.aspect[0], {})[change.aspect] = change.new
            if moments or change is start:
                choices = {router: self._choice(router) for router in self._final}
                if not moments or choices != moments[-1][1]:
                    moments.append((change.t, choices))
        ends = [t for t, _ in moments[1:]] + [end.t]
        return [self._state(t, until - t, choices) for (t, choices), until in zip(moments, ends, strict=True)]

    def _choice(self, router: str) -> Choice:
        values = self._values[router]
        if fib := {aspect[2]: value for aspect, value in values.items() if aspect[1] == "fib"}:
            entries = {prefix: entry for prefix, entry in fib.items() if isinstance(entry, FibEntry)}
            if entries:
                prefix = max(entries, key=length_of)
                route = self._route_by_hops.get((router, prefix, entries[prefix].hops))
                named = _named(route) if route else {"source": "kernel"}
                return Choice(next_hops=entries[prefix].next_hops).model_copy(update=named)
            steady_cover = self._final[router].route not in ("", *fib)
            return self._final[router] if steady_cover else Choice()
        update: dict[str, object] = {}
        for value in values.values():
            if isinstance(value, Route):
                update |= _named(value)
            elif isinstance(value, Path):
                heard = f"exit {value.exit}, heard from {value.peer}"
                update["best_path"] = "its own" if value.local else heard
        return self._final[router].model_copy(update=update)

    def _state(self, t: float, seconds: float, choices: dict[str, Choice]) -> FlapState:
        graph = self._forwarding.graph | {router: choice.next_hops for router, choice in choices.items()}
        passing = (cycle for cycle, _ in cycles(graph) if not choices.keys().isdisjoint(cycle))
        return FlapState(
            t=round(t, 3),
            seconds=round(seconds, 3),
            choices=choices,
            loop=next(passing, ()),
            no_route=tuple(router for router, choice in choices.items() if not choice.source),
        )


def _named(route: Route) -> dict[str, object]:
    return {"source": route.source, "protocol": route.protocol, "distance": route.distance}

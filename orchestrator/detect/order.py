"""Compares trials with each other: where their routes part, and races between repeats."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal

from orchestrator.detect.findings import Note, OrderDependence, OrderOutcome
from orchestrator.detect.judge import PrefixVerdict
from orchestrator.phrases import listed

_Ending = tuple[tuple[str, tuple[str, ...]], ...] | None  # None: it never settled
RouterEnd = (
    tuple[str, ...] | Literal["unsettled", "origin or down"]
)  # a router's next hops, if it has any to compare


@dataclass(frozen=True)
class Attempt:
    """How one trial left one prefix. Only trials with the same `failure` are comparable."""

    trial: int
    order: tuple[str, ...]
    failure: str
    verdict: PrefixVerdict
    before: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # next hops before the permuted steps

    @property
    def ending(self) -> _Ending:
        if self.verdict.oscillates:
            return None
        return tuple((router, choice.next_hops) for router, choice in self.verdict.choices.items())

    def end_at(self, router: str) -> RouterEnd:
        if self.verdict.oscillates:
            return "unsettled"
        choice = self.verdict.choices.get(router)
        return "origin or down" if choice is None else choice.next_hops


def by_order(attempts: Sequence[Attempt]) -> Iterator[list[list[Attempt]]]:
    """For each failure, the attempts of each order."""
    groups: dict[str, dict[tuple[str, ...], list[Attempt]]] = {}
    for attempt in attempts:
        groups.setdefault(attempt.failure, {}).setdefault(attempt.order, []).append(attempt)
    return (list(orders.values()) for orders in groups.values())


def differing_routers(attempts: Sequence[Attempt]) -> list[str]:
    """Those that did not end alike in all the attempts."""
    distinct = _by_ending(attempts).values()
    routers = dict.fromkeys(router for alike in distinct for router in alike[0].verdict.choices)
    return [router for router in routers if len({alike[0].end_at(router) for alike in distinct}) > 1]


def is_inherited(router: str, attempts: Sequence[Attempt]) -> bool:
    """Whether the router ended every attempt as it had stood before the permuted steps."""
    return all(attempt.before.get(router) == attempt.end_at(router) for attempt in attempts)


def find_order_dependence(prefix: str, attempts: Sequence[Attempt]) -> Iterator[OrderDependence]:
    """Two orders that never ended alike in these attempts. Chance is not ruled out."""
    for orders in by_order(attempts):
        distinct = {frozenset(_by_ending(runs)): runs[0] for runs in reversed(orders)}
        for one, other in combinations(distinct, 2):
            if one.isdisjoint(other):
                first, second = sorted((distinct[one], distinct[other]), key=lambda attempt: attempt.trial)
                yield dependence(prefix, first, second, _differing(first, second))
                return


def find_races(prefix: str, attempts: Sequence[Attempt]) -> Iterator[Note]:
    """Routers that ended differently after the same steps, or that differed before the steps did."""
    routers: dict[str, None] = {}
    counted: list[int] = []
    for orders in by_order(attempts):
        for runs in orders:
            first, *others = _by_ending(runs).values()
            routers |= dict.fromkeys(router for other in others for router in _differing(first[0], other[0]))
            if others and not counted:
                counted = [len(alike) for alike in (first, *others)]
        every = [attempt for runs in orders for attempt in runs]
        routers |= dict.fromkeys(router for router in differing_routers(every) if is_inherited(router, every))
    if not routers:
        return
    summary = f"The trials differed at {listed(routers)} even before the steps whose order was changed."
    if counted:
        counts = " + ".join(map(str, counted))
        summary = f"Repeats ended in {len(counted)} ways ({counts} trials), at {listed(routers)}."
    yield Note(kind="race", prefix=prefix, routers=tuple(routers), summary=summary)


def dependence(prefix: str, first: Attempt, second: Attempt, routers: tuple[str, ...]) -> OrderDependence:
    """Where only one order settles, the finding names the routers that flap in the other."""
    routers = _flapping(first, second) or routers

    def outcome(attempt: Attempt) -> OrderOutcome:
        choices = {router: choice for router, choice in attempt.verdict.choices.items() if router in routers}
        oscillates = attempt.verdict.oscillates
        return OrderOutcome(order=attempt.order, trial=attempt.trial, oscillates=oscillates, choices=choices)

    return OrderDependence(
        prefix=prefix,
        routers=routers,
        summary=f"The route to {prefix} at {listed(routers)} depends on the order of the steps.",
        trials=(first.trial, second.trial),
        orders=(outcome(first), outcome(second)),
    )


def _by_ending(attempts: Sequence[Attempt]) -> dict[_Ending, list[Attempt]]:
    endings: dict[_Ending, list[Attempt]] = {}
    for attempt in attempts:
        endings.setdefault(attempt.ending, []).append(attempt)
    return endings


def _flapping(*attempts: Attempt) -> tuple[str, ...]:
    return next((one.verdict.findings[0].routers for one in attempts if one.verdict.oscillates), ())


def _differing(first: Attempt, second: Attempt) -> tuple[str, ...]:
    return _flapping(first, second) or tuple(differing_routers((first, second)))

"""Compares trials with each other: orders that end differently, and races between repeats."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from orchestrator.detect.comparison import (
    differing_routers,
    end_at,
    end_of,
    grouped,
    never_alike,
    where_they_differ,
)
from orchestrator.detect.findings import Note, OrderDependence, OrderOutcome
from orchestrator.detect.judge import PrefixVerdict
from orchestrator.phrases import listed


@dataclass(frozen=True)
class Attempt:
    """How one trial left one prefix. Only trials with the same `failure` are comparable."""

    trial: int
    order: tuple[str, ...]
    failure: str
    verdict: PrefixVerdict
    before: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # next hops before the permuted steps


def by_order(attempts: Sequence[Attempt]) -> Iterator[list[list[Attempt]]]:
    """For each failure, the attempts of each order."""
    for comparable in grouped(attempts, lambda attempt: attempt.failure).values():
        yield list(grouped(comparable, lambda attempt: attempt.order).values())


def is_inherited(router: str, attempts: Sequence[Attempt]) -> bool:
    """Whether the router ended every attempt as it had stood before the permuted steps."""
    return all(attempt.before.get(router) == end_at(attempt.verdict, router) for attempt in attempts)


def find_order_dependence(prefix: str, attempts: Sequence[Attempt]) -> Iterator[OrderDependence]:
    """Two orders that never ended alike in these attempts. Chance is not ruled out."""
    for orders in by_order(attempts):
        for pair in never_alike(reversed(orders), lambda runs: (end_of(run.verdict) for run in runs)):
            first, second = sorted((alike[-1][0] for alike in pair), key=lambda attempt: attempt.trial)
            yield dependence(prefix, first, second, where_they_differ(first.verdict, second.verdict))
            return


def find_races(prefix: str, attempts: Sequence[Attempt]) -> Iterator[Note]:
    """Routers that ended differently after the same steps, or that differed before the steps did."""
    routers: dict[str, None] = {}
    counted: list[int] = []
    for orders in by_order(attempts):
        for runs in orders:
            first, *others = grouped((run.verdict for run in runs), end_of).values()
            routers |= dict.fromkeys(r for other in others for r in where_they_differ(first[0], other[0]))
            if others and not counted:
                counted = [len(alike) for alike in (first, *others)]
        every = [attempt for runs in orders for attempt in runs]
        differing = differing_routers(attempt.verdict for attempt in every)
        routers |= dict.fromkeys(router for router in differing if is_inherited(router, every))
    if not routers:
        return
    summary = f"The trials differed at {listed(routers)} even before the steps whose order was changed."
    if counted:
        counts = " + ".join(map(str, counted))
        summary = f"Repeats ended in {len(counted)} ways ({counts} trials), at {listed(routers)}."
    yield Note(kind="race", prefix=prefix, routers=tuple(routers), summary=summary)


def dependence(prefix: str, first: Attempt, second: Attempt, routers: tuple[str, ...]) -> OrderDependence:
    """Where only one order settles, the finding names the routers that flap in the other."""
    routers = first.verdict.flapping or second.verdict.flapping or routers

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

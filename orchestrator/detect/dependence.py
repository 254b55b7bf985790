"""Tells a dependence on order from a race, and says which orders must be run again to tell.

The first run of each order only raises suspicions: that a router never ends alike under two orders. Later
runs test them. If the order makes no difference, one more run of each repeats both endings with a chance of
at most 1/4, whatever the odds of the race. So k such pairs of runs uphold any of m false suspicions with a
chance of at most m / 4^k, whichever are followed up, and however many of them share a run.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from orchestrator.detect.comparison import RouterEnd, differing_routers, end_at, never_alike
from orchestrator.detect.findings import OrderDependence
from orchestrator.detect.order import Attempt, by_order, dependence, is_inherited

FALSE_FINDINGS = 0.001  # the chance of any in a whole result
_LIKELY = 3  # so many agreeing pairs of runs, and a suspicion gets all the runs that it needs at once
_NO_COINCIDENCE = 5  # runs with each of two endings, all of which stood before the permuted steps


class OrderTest(NamedTuple):
    findings: list[list[OrderDependence]]  # for each subject
    wanted: dict[int, int]  # how many more runs, by the first trial of their order


def find_dependences(subjects: Sequence[tuple[str, Sequence[Attempt]]]) -> OrderTest:
    """Takes all subjects of a result at once. Each is a prefix at one checkpoint, with its sound runs."""
    compared = [
        (number, prefix, [_Router(name, orders) for name in differing_routers(o[0].verdict for o in orders)])
        for number, (prefix, attempts) in enumerate(subjects)
        for orders in by_order(attempts)
    ]
    suspicions = sum(router.suspicions for _, _, routers in compared for router in routers)
    needed = next(k for k in count(1) if suspicions / 4**k < FALSE_FINDINGS)
    tested = OrderTest([[] for _ in subjects], {})
    for number, prefix, routers in compared:
        raised = (one for router in routers for one in router.open_suspicions(tested.wanted))
        if (best := max(raised, key=lambda suspicion: suspicion.evidence, default=None)) is None:
            continue
        if best.evidence >= needed and not best.router.is_inherited:
            tested.findings[number].append(_finding(prefix, best, routers, needed))
        else:
            _ask_for_runs(best, needed, tested.wanted)
    return tested


class _Suspicion(NamedTuple):
    """Pairs of orders, by their positions, that have never ended alike at a router."""

    router: "_Router"
    pairs: Sequence[tuple[int, int]]  # those with most runs first

    @property
    def evidence(self) -> int:
        return self.router.evidence(*self.pairs[0])


@dataclass(frozen=True)
class _Router:
    """What the runs made of one router's route."""

    name: str
    orders: Sequence[Sequence[Attempt]]  # the runs of each order, under one failure

    @cached_property
    def ends(self) -> list[frozenset[RouterEnd]]:
        return [frozenset(end_at(run.verdict, self.name) for run in runs) for runs in self.orders]

    @cached_property
    def races(self) -> int:
        return sum(len(ends) > 1 for ends in self.ends)

    @cached_property
    def is_inherited(self) -> bool:
        return is_inherited(self.name, [run for runs in self.orders for run in runs])

    @property
    def suspicions(self) -> int:
        """The pairs of orders whose first runs differ."""
        alike = Counter(end_at(runs[0].verdict, self.name) for runs in self.orders)
        return (len(self.orders) ** 2 - sum(size**2 for size in alike.values())) // 2

    def evidence(self, a: int, b: int) -> int:
        """The pairs of runs that repeated known endings. A run that brought a new one proves nothing."""
        if not self.ends[a].isdisjoint(self.ends[b]):
            return -1
        return min(len(self.orders[a]), len(self.orders[b])) + 1 - len(self.ends[a] | self.ends[b])

    def open_suspicions(self, wanted: dict[int, int]) -> Iterator[_Suspicion]:
        if self.is_inherited and self._is_plainly_a_race():
            return
        runs = [len(order) + wanted.get(order[0].trial, 0) for order in self.orders]
        most_run_first = sorted(range(len(runs)), key=lambda position: -runs[position])
        for one, other in never_alike(most_run_first, self.ends.__getitem__):
            yield _Suspicion(self, list(zip(one, other, strict=False)))

    def _is_plainly_a_race(self) -> bool:
        """In a few runs, the orders may have imposed the very routes that a race had left before them."""
        counts = Counter(end_at(run.verdict, self.name) for runs in self.orders for run in runs)
        return bool(self.races) or counts.most_common(2)[1][1] >= _NO_COINCIDENCE


def _ask_for_runs(suspicion: _Suspicion, needed: int, wanted: dict[int, int]) -> None:
    """Few at first, since most races show at once. The more orders have raced, the more run together."""
    router = suspicion.router
    for a, b in suspicion.pairs[: 1 if suspicion.evidence >= _LIKELY else max(1, router.races)]:
        evidence = max(0, router.evidence(a, b))
        goal = needed if evidence >= _LIKELY else 2 * evidence + 1
        total = goal - 1 + len(router.ends[a] | router.ends[b])
        for runs in (router.orders[a], router.orders[b]):
            if total - len(runs) > wanted.get(runs[0].trial, 0):
                wanted[runs[0].trial] = total - len(runs)


def _finding(prefix: str, suspicion: _Suspicion, routers: Sequence[_Router], needed: int) -> OrderDependence:
    a, b = sorted(suspicion.pairs[0])
    proved = (one.name for one in routers if one.evidence(a, b) >= needed and not one.is_inherited)
    return dependence(prefix, suspicion.router.orders[a][0], suspicion.router.orders[b][0], tuple(proved))

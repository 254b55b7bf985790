"""Whether runs left a prefix alike. Trials and the models' outcomes are compared by these same rules."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations
from typing import Literal, Protocol, TypeVar

Item = TypeVar("Item")
Key = TypeVar("Key")
RouterEnd = tuple[str, ...] | Literal["unsettled", "origin or down"]  # its next hops, if it has any


class Ended(Protocol):
    @property
    def next_hops(self) -> Mapping[str, tuple[str, ...]]: ...

    @property
    def flapping(self) -> tuple[str, ...]:
        """The routers that never settled."""


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def end_of(run: Ended) -> object:
    """Equal for runs that ended alike. All oscillations count as one end."""
    return None if run.flapping else tuple(run.next_hops.items())


def end_at(run: Ended, router: str) -> RouterEnd:
    return "unsettled" if run.flapping else run.next_hops.get(router, "origin or down")


def differing_routers(runs: Iterable[Ended]) -> tuple[str, ...]:
    """Those that did not end alike in all the runs."""
    distinct = [alike[0] for alike in grouped(runs, end_of).values()]
    routers = dict.fromkeys(router for run in distinct for router in run.next_hops)
    return tuple(router for router in routers if len({end_at(run, router) for run in distinct}) > 1)


def where_they_differ(first: Ended, second: Ended) -> tuple[str, ...]:
    """Where only one of them settles, the routers that flap in the other."""
    return first.flapping or second.flapping or differing_routers((first, second))


def never_alike(
    orders: Iterable[Item], ends: Callable[[Item], Iterable[object]]
) -> Iterator[tuple[list[Item], list[Item]]]:
    """Groups the orders by the ends that they had, and gives each two groups that have none in common."""
    groups = grouped(orders, lambda order: frozenset(ends(order)))
    return ((groups[a], groups[b]) for a, b in combinations(groups, 2) if a.isdisjoint(b))

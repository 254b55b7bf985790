"""One claim of a model about a network, with its witness."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")
Breaches = Iterator[str]


@dataclass(frozen=True)
class Property:
    name: str
    holds: bool | None  # None: unknown
    says: str
    witness: Mapping[str, object] = field(default_factory=dict)  # plain data, fit for JSON


def unless(name: str, breaches: Iterable[str], otherwise: str, complete: bool = True) -> Property:
    """A property that holds unless there is a breach, which is then its witness."""
    breach = next(iter(breaches), None)
    if breach is None and not complete:
        return Property(name, None, "the search ran out of budget")
    return Property(name, breach is None, breach or otherwise)


def holds_unless(name: str, otherwise: str) -> Callable[[Callable[[T], Breaches]], Callable[[T], Property]]:
    """Makes a test of a property from a function that yields its breaches."""
    return lambda breaches: lambda subject: unless(name, breaches(subject), otherwise)

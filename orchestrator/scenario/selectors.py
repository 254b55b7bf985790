"""The keys under an expectation's `software`: `bird`, `frr-unstable`, `frr-8.4`, `frr<10.6`, `frr>=10.6`."""

import re
from dataclasses import dataclass
from typing import NamedTuple, Self

PATTERN = r"^([a-z][a-z0-9_]*)(-unstable|(-|>=|<)([0-9]+(\.[0-9]+)*))?$"

Version = tuple[int, ...]


class Product(NamedTuple):
    """The software that a run asks the expectations about."""

    name: str
    family: str
    version: Version


@dataclass(frozen=True)
class Selector:
    family: str
    first: Version = ()
    beyond: Version | None = None  # the first version that it no longer selects
    name: str = ""  # of a release that has no number

    @classmethod
    def parse(cls, text: str) -> Self:
        parts = re.match(PATTERN, text)
        if parts is None:
            raise ValueError(f"{text!r} does not select software")
        family, suffix, relation, number = parts.groups()[:4]
        if not relation:
            return cls(family, name=text if suffix else "")
        version = tuple(map(int, number.split(".")))
        if relation == "<":
            return cls(family, beyond=_without_zeros(version))
        following = (*version[:-1], version[-1] + 1)
        return cls(family, _without_zeros(version), following if relation == "-" else None)

    def selects(self, product: Product) -> bool:
        return (
            self.family == product.family
            and self.name in ("", product.name)
            and self.first <= product.version
            and (self.beyond is None or product.version < self.beyond)
        )

    def covers(self, other: Self) -> bool:
        """Whether it selects all that the other does."""
        return (
            self.family == other.family
            and self.name in ("", other.name)
            and self.first <= other.first
            and (self.beyond is None or (other.beyond is not None and other.beyond <= self.beyond))
        )


def _without_zeros(version: Version) -> Version:
    """3.0 is no later than 3."""
    while version and version[-1] == 0:
        version = version[:-1]
    return version

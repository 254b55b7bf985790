"""Names the part of a prefix that a finding is about."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from orchestrator.phrases import listed
from orchestrator.prefix_index import PrefixIndex


class Part(NamedTuple):
    """An address belongs to it if the longest of all these that contains the address is in `within`."""

    within: tuple[str, ...]
    without: tuple[str, ...] = ()

    def __str__(self) -> str:
        return listed(self.within) + (f" (except {listed(self.without)})" if self.without else "")


def part_of(prefix: str, affected: Collection[str], blocks: Iterable[str]) -> Part:
    """`affected` are some of the prefix's `blocks`. Only where the two differ is a block named."""
    if all(block in affected for block in blocks):
        return Part((prefix,))
    index, within, without = PrefixIndex(blocks), [], []
    for block in dict.fromkeys(blocks):
        inherited = any(parent in affected for parent in index.covering(block)[1:2])
        if block in affected and not inherited:
            within.append(block)
        elif inherited and block not in affected:
            without.append(block)
    return Part(tuple(within), tuple(without))

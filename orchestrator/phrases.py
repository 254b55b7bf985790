"""Pieces of sentences that the detectors, the models and the reports share."""

from collections.abc import Iterable, Sequence

_MOST_NAMED = 6


def listed(names: Iterable[str]) -> str:
    """Names for a sentence: "A", "A and B", "A, B, C, D, E and 7 more"."""
    words = list(names)
    if len(words) > _MOST_NAMED:
        words[_MOST_NAMED - 1 :] = [f"{len(words) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def several(clauses: Sequence[str], most: int) -> str:
    return "; ".join(clauses[:most]) + (f"; and {len(clauses) - most} more" if len(clauses) > most else "")

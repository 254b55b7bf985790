"""Reads an AS path as the daemons print it."""

import re

from orchestrator.errors import ContactLost

_CUT = re.compile(r"\d*\.\.\.$")  # BIRD cuts anywhere, even within a number
_ASN = re.compile(r"(?:(\d+)\.)?(\d+)")


def as_numbers(text: str) -> tuple[int, ...]:
    """Plain or dotted numbers. Members of a set or of a confederation's segment stand in their place."""
    numbers = []
    for word in re.findall(r"[^\s,(){}\[\]]+", "" if text == "Local" else _CUT.sub("", text)):
        if not (asn := _ASN.fullmatch(word)):
            raise ContactLost(f"cannot read the AS path '{text[:200]}'")
        numbers.append(int(asn[1] or 0) << 16 | int(asn[2]))
    return tuple(numbers)

"""Turns users' text into names for files and folders."""

import itertools
import re
import unicodedata


def slug(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_.]+", "-", plain).strip("-.")[:60] or "unnamed"


def unused_name(name: str, taken: set[str]) -> str:
    """Letter case does not tell names apart, since some file systems ignore it."""
    candidates = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    chosen = next(candidate for candidate in candidates if candidate.lower() not in taken)
    taken.add(chosen.lower())
    return chosen

"""What a router's redistribution entries do to one route."""

from collections.abc import Iterable

from orchestrator.scenario.routing import Redistribution
from orchestrator.scenario.state import RouterState, redistribution_rules

# Counting stops here, so that searches end. No distance can depend on a higher tag.
_HIGHEST_COUNT = 255

Rules = tuple[Redistribution, ...]


def rules_at(router: RouterState, prefix: str) -> dict[tuple[str, str], Rules]:
    """By source and target, leaving out the pairs that never pass this prefix."""
    found = {}
    for pair in dict.fromkeys((entry.from_, entry.into) for entry in router.redistributions):
        entries = redistribution_rules(router, *pair)
        rules = tuple(entry for entry in entries if prefix in (entry.match.prefix or (prefix,)))
        if any(passing(rules, tag) for tag in telling_tags(rules)):
            found[pair] = rules
    return found


def telling_tags(rules: Iterable[Redistribution]) -> list[int]:
    """Each tag that the rules name, and one that they do not."""
    named = sorted({entry.match.tag for entry in rules if entry.match.tag is not None})
    return [*named, max(named, default=0) + 1]


def passing(rules: Rules, tag: int) -> Redistribution | None:
    entry = next((entry for entry in rules if entry.match.tag in (None, tag)), None)
    return None if entry is None or entry.deny else entry


def tag_after(entry: Redistribution, tag: int) -> int:
    if entry.set.add_to_tag:
        return min(tag + entry.set.add_to_tag, max(tag, _HIGHEST_COUNT))
    return entry.set.tag or tag

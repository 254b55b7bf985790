"""Raw lines that BIRD accepts although they can have no effect."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase

from orchestrator.plan.router import RouterPlan
from orchestrator.software.statements import statements
from orchestrator.software.warnings import absent_neighbor, interface_names, lacks

_INTERFACE = re.compile(r"""\b(?:via|dev|ifname ?[=~]) ?"([^"]+)"|[\da-f:] ?% ?'?([A-Za-z][\w.-]*)""")
_PROTOCOL = re.compile(r"protocol \w+ (?:(?:v2|v3|ng) )?'?(?!from )([\w.-]+)")
# BIRD's names for the protocols that were given none, and flaplab's for those that a step may add.
_NOT_IN_THE_CONFIG = re.compile(r"[a-z]+\d+|static[46]_.*")


def warnings(plan: RouterPlan, config: str) -> Iterator[str]:
    """`config` is all that flaplab renders at the start."""
    raw = statements(plan.raw_config.get("bird", ()))
    interfaces = interface_names(plan)
    protocols = [found[1] for text in statements([config] if raw else []) if (found := _PROTOCOL.match(text))]
    own = {found[1] for text in raw if (found := re.match(r"local .*?\bas (\S+)", text))}
    only_one_hop = all(map(str.isdigit, own)) and not any(text.startswith("multihop") for text in raw)
    for text in dict.fromkeys(raw):
        for pattern in _interfaces_in(text):
            if not any(fnmatchcase(name, pattern) for name in interfaces):
                yield lacks(plan, "interface", pattern, text, interfaces)
        for name in re.findall(r'\bproto ?= ?"([^"]+)"', text):
            if name not in protocols and not _NOT_IN_THE_CONFIG.fullmatch(name):
                yield lacks(plan, "protocol", name, text, protocols)
        if found := re.match(r"neighbor (\S+) .*?\bas (\d+)", text):
            yield from absent_neighbor(plan, found[1], text, only_one_hop and found[2] not in own)


def _interfaces_in(text: str) -> list[str]:
    """Names and patterns. One that a minus excludes need not match."""
    if text.startswith("interface "):
        return [pattern for minus, pattern in re.findall(r'(-?) ?"([^"]*)"', text) if not minus]
    if text.startswith(("route ", "neighbor ", "via ")) or "ifname" in text:
        return [quoted or scoped for quoted, scoped in _INTERFACE.findall(text)]
    return []

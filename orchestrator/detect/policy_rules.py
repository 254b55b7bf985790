"""The forwarding model follows no policy rule, so one that may catch the judged traffic leaves no verdict."""

import re
from collections.abc import Iterator
from ipaddress import ip_network

from orchestrator.history.events import Header, PolicyRule

_OTHER_TRAFFIC = re.compile(r"\b(fwmark|tos|dscp|l3mdev)\b")


def rule_doubts(header: Header, rule: PolicyRule) -> Iterator[str]:
    def selects(word: str, candidates: list[str]) -> bool:
        named = re.search(rf"\b{word} ([0-9a-f]*[.:]\S+)", rule.text)
        own = [network for network in map(ip_network, candidates) if network.version == rule.version]
        if named is None or is_inverted:
            return bool(own)
        return any(ip_network(named[1], strict=False).overlaps(network) for network in own)

    is_inverted = rule.text.startswith("not ")
    sources = [address for addresses in header.sources.values() for address in addresses]
    applies = selects("from", sources) and selects("to", list(header.prefixes))
    if applies and (is_inverted or not _OTHER_TRAFFIC.search(rule.text)):
        yield f"{rule.router} has the policy rule '{rule.text}', which flaplab does not follow"

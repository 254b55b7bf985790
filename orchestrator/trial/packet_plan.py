"""Chooses which routers send real packets to which parts of the prefixes."""

import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from orchestrator.detect.forwarding import Forwarding

TTL = 255
# Each part can cost an entry in the neighbour table, of which a host has 1,024 for all its labs.
_MOST_PARTS, _MOST_PAIRS = 128, 2048


class Pair(NamedTuple):
    part: Forwarding
    sender: str


def pairs_to_try(parts: Iterable[Forwarding], reach: Iterable[str]) -> list[Pair]:
    """Those whose packets can prove the FIBs wrong: all must arrive, or none can."""
    pairs, wanted = list[Pair](), set(reach)
    for part in (part for part in parts if part.origins):
        senders = (r for r in part.senders if r in wanted and r not in part.origins)
        pairs += (Pair(part, r) for r in senders if r in part.must_arrive or r not in part.may_arrive)
    return pairs


def sample(pairs: Sequence[Pair]) -> list[Pair]:
    """The same for the same network. Parts that are routed in different ways come before more of one way."""
    chance, by_way = random.Random(0), dict[object, list[Forwarding]]()
    for part in dict.fromkeys(pair.part for pair in pairs):
        by_way.setdefault((*part.graph.values(), *part.origins, ":" in part.block), []).append(part)
    turns = {part: n for alike in by_way.values() for n, part in enumerate(chance.sample(alike, len(alike)))}
    too_far = {part: _beyond_ttl(part) for part in sorted(turns, key=turns.__getitem__)[:_MOST_PARTS]}
    chosen = [pair for pair in pairs if pair.part in too_far and pair.sender not in too_far[pair.part]]
    chance.shuffle(chosen)
    return sorted(chosen, key=lambda pair: turns[pair.part])[:_MOST_PAIRS]


def _beyond_ttl(part: Forwarding) -> set[str]:
    """The routers with a branch of more hops than a packet can take."""
    further = part.must_arrive if len(part.routers) > TTL else set()
    for _ in range(TTL + 1):
        further = {router for router in further if not further.isdisjoint(part.graph[router])}
    return further

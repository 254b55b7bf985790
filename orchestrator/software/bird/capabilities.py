"""What BIRD cannot express, or would accept and then ignore."""

from collections.abc import Iterator

from orchestrator.plan.filters import LARGEST_RIP_TAG
from orchestrator.plan.router import RouterPlan, Speaker
from orchestrator.scenario.values import BGP, CONNECTED
from orchestrator.software.bird.preference import MOST_WEIGHTS, UNUSABLE, Preferences


def unsupported(plan: RouterPlan, release: tuple[int, ...]) -> Iterator[str]:
    if release and release < (2,):
        yield "BIRD 1 has another config language; use BIRD 2 or 3"
    if plan.running("isis"):
        yield "BIRD has no IS-IS"
    for export in plan.exports:
        for rule in export.filter.rules:
            if plan.protocol_of(export.target) == "rip" and (rule.set.tag or 0) > LARGEST_RIP_TAG:
                yield f"a RIP tag is at most {LARGEST_RIP_TAG}"
            if rule.set.weight is not None:
                yield "BIRD keeps no copy of a redistributed route in BGP, so there is none to give a weight"
    if plan.bgp:
        yield from _unsupported_bgp(plan, plan.bgp)


def _unsupported_bgp(plan: RouterPlan, bgp: Speaker) -> Iterator[str]:
    internal = {not neighbor.external for neighbor in bgp.neighbors}
    if bgp.options.advertisement_interval > 1:
        yield "BIRD has no advertisement interval"
    if len(Preferences(plan).weights) > MOST_WEIGHTS:
        yield f"BIRD's preferences have room for {MOST_WEIGHTS} different weights"
    redistributes = any(export.target == BGP and export.source != CONNECTED for export in plan.exports)
    if bgp.options.add_path and True in internal and redistributes:
        yield "with add_path, BIRD would redistribute inactive routes into BGP too"
    low, high = sorted((bgp.external_distance, bgp.internal_distance))
    if len(internal) == 2 and low < high and any(_may_come_between(plan, low, high)):
        yield (
            "BIRD needs one distance for eBGP and iBGP where another route can rank between them: "
            "set 'distance: {bgp: N}'"
        )


def _may_come_between(plan: RouterPlan, low: int, high: int) -> Iterator[bool]:
    yield from (low <= route.distance <= high for route in plan.statics)
    for process in plan.processes:
        highest = UNUSABLE if process.distance_from_tag else process.distance
        yield process.carries_prefixes and process.distance <= high and low <= highest

"""What FRR cannot express."""

import re
from collections.abc import Iterator

from orchestrator.plan.filters import LARGEST_RIP_TAG, Export
from orchestrator.plan.router import RouterPlan
from orchestrator.scenario.routing import DEFAULT_DISTANCE
from orchestrator.software.frr import ripng
from orchestrator.software.frr.daemons import roles

_LARGEST_OSPF_INSTANCE = 255
_NEVER_STARTED = re.compile(r"mpls ldp|pbr-|vrrp|sharp|(router|ipv?6?) (pim|igmp|mld|nhrp)|nhrp")


def unsupported(plan: RouterPlan, release: tuple[int, ...]) -> Iterator[str]:
    if release < (7,):
        yield "flaplab knows FRR from version 7 on, and this zebra is older, or is Quagga's"
    for protocol, name in (("rip", "RIP"), ("isis", "IS-IS")):
        if len(plan.running(protocol)) > 1:
            yield f"FRR runs one {name} instance per router"
    if len(ospf := plan.running("ospf")) > 1:
        if 6 in plan.ip_versions:
            yield "FRR runs one OSPFv3 instance per router"
        if ospf[-1].number > _LARGEST_OSPF_INSTANCE:
            yield f"FRR numbers OSPF instances up to {_LARGEST_OSPF_INSTANCE}"
    for process in plan.processes:
        if process.distance_from_tag:
            yield "FRR cannot set an IGP route's distance from its tag"
        if process.protocol == "ospf" and process.distance_will_change:
            if release < (8,):
                yield "FRR before 8.0 does not apply a new OSPF distance to the routes that it has"
            elif release < (8, 3) and 6 in plan.ip_versions:
                yield "FRR before 8.3 does not apply a new OSPFv3 distance to the routes that it has"
        if process.protocol == "isis" and process.distance != DEFAULT_DISTANCE["isis"]:
            yield "FRR cannot change the distance of IS-IS"
        if (
            process.protocol == "rip"
            and 6 in plan.ip_versions
            and process.distance != DEFAULT_DISTANCE["rip"]
        ):
            yield "FRR cannot change the distance of RIPng"
    for export in plan.exports:
        yield from _unsupported_export(plan, export, release)
    yield from _lines_for_no_daemon(plan, release)


def _lines_for_no_daemon(plan: RouterPlan, release: tuple[int, ...]) -> Iterator[str]:
    """vtysh drops a line without a word if the daemon that it is meant for does not run."""
    instances = {role.ospf_instance for role in roles(plan, release) if role.program == "ospfd"}
    for line in map(str.strip, plan.raw_lines("frr")):
        if _NEVER_STARTED.match(line):
            yield f"flaplab does not start the FRR daemon for '{line}'"
        elif (ospf := re.fullmatch(r"router ospf(?: (\d+))?", line)) and int(ospf[1] or 0) not in instances:
            yield f"no ospfd runs for '{line}': only where a router has several are OSPF instances numbered"


def _unsupported_export(plan: RouterPlan, export: Export, release: tuple[int, ...]) -> Iterator[str]:
    source, target = plan.protocol_of(export.source), plan.protocol_of(export.target)
    if source == "ospf" and len(plan.running("ospf")) > 1 and target in ("rip", "isis"):
        yield "FRR cannot redistribute one of several OSPF instances into RIP or IS-IS"
    for rule in export.filter.rules:
        if rule.set.add_to_tag:
            yield "FRR cannot add to a tag"
        if rule.match.tag == 0:
            yield "FRR cannot match tag 0"
        if (source == "isis" and rule.match.tag) or (target == "isis" and rule.set.tag):
            yield "FRR's IS-IS carries no tags"
        if target == "isis" and rule.match.tag and release < (8,):
            yield "FRR before 8.0 cannot match a tag on the way into IS-IS"
        if (target, export.filter.version) == ("ospf", 6) and rule.set.tag and release < (8,):
            yield "FRR before 8.0 cannot set a tag in OSPFv3"
        if ripng.is_blind(plan, export, release) and ripng.by_interface(plan, export, rule) is None:
            yield "FRR before 9.1 cannot choose by prefix what goes into RIPng"
        if target == "rip" and (rule.set.tag or 0) > LARGEST_RIP_TAG:
            yield f"a RIP tag is at most {LARGEST_RIP_TAG}"

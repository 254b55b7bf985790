"""What FRR can express."""

import re
from collections.abc import Iterator, Set

from orchestrator.plan.features import COMMON
from orchestrator.plan.features import Feature as F
from orchestrator.plan.router import RouterPlan
from orchestrator.software.frr import ripng
from orchestrator.software.frr.daemons import ospf_instance, roles
from orchestrator.software.installation import Software
from orchestrator.software.support import rip_tag_limit

_LARGEST_OSPF_INSTANCE = 255
_NEVER_STARTED = re.compile(r"mpls ldp|pbr-|vrrp|sharp|(router|ipv?6?) (pim|igmp|mld|nhrp)|nhrp")
WHY_LACKING = {
    F.SEVERAL_RIP: "FRR runs one RIP instance per router",
    F.SEVERAL_ISIS: "FRR runs one IS-IS instance per router",
    F.SEVERAL_OSPFV3: "FRR runs one OSPFv3 instance per router",
    F.ONE_OSPF_OF_SEVERAL: "FRR cannot redistribute one of several OSPF instances into RIP or IS-IS",
    F.DISTANCE_FROM_TAG: "FRR cannot set an IGP route's distance from its tag",
    F.OSPF_DISTANCE_STEP: "FRR before 8.0 does not apply a new OSPF distance to the routes that it has",
    F.ISIS_DISTANCE: "FRR cannot change the distance of IS-IS",
    F.RIPNG_DISTANCE: "FRR cannot change the distance of RIPng",
    F.ADD_TO_TAG: "FRR cannot add to a tag",
    F.MATCH_TAG_0: "FRR cannot match tag 0",
    F.ISIS_TAGS: "FRR's IS-IS carries no tags",
    F.MATCH_TAG_INTO_ISIS: "FRR before 8.0 cannot match a tag on the way into IS-IS",
    F.OSPFV3_TAGS: "FRR before 8.0 cannot set a tag in OSPFv3",
}


def features(software: Software) -> Set[F]:
    found = COMMON | {F.ISIS, F.SEVERAL_OSPF, F.OSPFV3_DISTANCE, F.MATCH_TAG, F.IPV6_DISCARD}
    found |= {F.BGP_DISTANCE_STEP, F.EXPORT_WEIGHT, F.ADD_PATH, F.ADVERTISEMENT_INTERVAL, F.OWN_AS_ORIGIN}
    if software.release >= (8,):
        found |= {F.OSPF_DISTANCE_STEP, F.MATCH_TAG_INTO_ISIS, F.OSPFV3_TAGS}
    return found


def limits(plan: RouterPlan, software: Software) -> Iterator[str]:
    if (release := software.release) < (7,):
        yield "flaplab knows FRR from version 7 on, and this zebra is older, or is Quagga's"
    for process in plan.running("ospf"):
        if ospf_instance(plan, process) > _LARGEST_OSPF_INSTANCE:
            yield f"FRR numbers OSPF instances up to {_LARGEST_OSPF_INSTANCE}"
        if process.distance_will_change and (8,) <= release < (8, 3) and 6 in plan.ip_versions:
            yield "FRR before 8.3 does not apply a new OSPFv3 distance to the routes that it has"
    for export in (export for export in plan.exports if ripng.ignores_prefixes(plan, export, release)):
        if any(ripng.by_interface(plan, export, rule) is None for rule in export.filter.rules):
            yield "FRR before 9.1 cannot choose by prefix what goes into RIPng"
    yield from rip_tag_limit(plan)
    yield from _lines_for_no_daemon(plan, release)


def _lines_for_no_daemon(plan: RouterPlan, release: tuple[int, ...]) -> Iterator[str]:
    """vtysh drops a line without a word if the daemon that it is meant for does not run."""
    instances = {role.ospf_instance for role in roles(plan, release) if role.program == "ospfd"}
    for line in map(str.strip, plan.raw_lines("frr")):
        if _NEVER_STARTED.match(line):
            yield f"flaplab does not start the FRR daemon for '{line}'"
        elif (ospf := re.fullmatch(r"router ospf(?: (\d+))?", line)) and int(ospf[1] or 0) not in instances:
            yield f"no ospfd runs for '{line}': only where a router has several are OSPF instances numbered"

"""What Quagga can express."""

from collections.abc import Iterator, Set

from orchestrator.plan.features import COMMON
from orchestrator.plan.features import Feature as F
from orchestrator.plan.filters import Changes
from orchestrator.plan.router import RouterPlan
from orchestrator.scenario.values import CONNECTED
from orchestrator.software.installation import Software
from orchestrator.software.quagga.render import attached_rules
from orchestrator.software.support import rip_tag_limit

_ONE_OSPF = "Quagga runs one OSPF instance per router"
_NO_IPV6_DISTANCE = "Quagga cannot change the distance of OSPFv3 or RIPng"  # ospf6d ignores the line
_KEEPS_DISTANCE = "Quagga does not apply a new distance to the OSPF or BGP routes that it has"
# zebra sends a route's MTU ahead of its tag, and every daemon reads the one for the other.
_LOSES_TAGS = "Quagga loses a route's tag between protocols, so it cannot match or add to one"
WHY_LACKING = {
    **dict.fromkeys((F.SEVERAL_OSPF, F.SEVERAL_OSPFV3, F.ONE_OSPF_OF_SEVERAL), _ONE_OSPF),
    **dict.fromkeys((F.OSPFV3_DISTANCE, F.RIPNG_DISTANCE), _NO_IPV6_DISTANCE),
    **dict.fromkeys((F.OSPF_DISTANCE_STEP, F.BGP_DISTANCE_STEP), _KEEPS_DISTANCE),
    **dict.fromkeys((F.ADD_TO_TAG, F.MATCH_TAG, F.MATCH_TAG_0, F.MATCH_TAG_INTO_ISIS), _LOSES_TAGS),
    F.SEVERAL_RIP: "Quagga runs one RIP instance per router",
    F.SEVERAL_ISIS: "Quagga runs one IS-IS instance per router",
    F.DISTANCE_FROM_TAG: "Quagga cannot set a route's distance from its tag",
    F.ISIS_DISTANCE: "Quagga cannot change the distance of IS-IS",
    F.ISIS_TAGS: "Quagga's IS-IS carries no tags",
    F.ADD_PATH: "Quagga has no add-path",
    F.OWN_AS_ORIGIN: "Quagga has no 'allowas-in origin'",
    F.IPV6_DISCARD: "Quagga has no IPv6 discard route",
}


def features(software: Software) -> Set[F]:
    return COMMON | {F.ISIS, F.OSPFV3_TAGS, F.EXPORT_WEIGHT, F.ADVERTISEMENT_INTERVAL}


def limits(plan: RouterPlan, software: Software) -> Iterator[str]:
    if not (1, 1) <= software.release < (2,):
        yield f"flaplab knows Quagga 1.1 and 1.2, and this is version {software.version}"
    if plan.raw_lines("quagga") and software.programs is not None and "vtysh" not in software.programs:
        yield f"raw lines need vtysh, and {software.name} was built without it"
    if any(route.tag and route.prefix.version == 6 for route in plan.statics):
        yield "Quagga refuses a tag on an IPv6 static route as an ambiguous command"
    yield from rip_tag_limit(plan)
    for export in (each for rip in plan.running("rip") for each in plan.exports_into(rip.instance, 6)):
        if export.source == CONNECTED:
            rules = filter(None, attached_rules(plan, export).values())
            if any(rule.set not in (Changes(), Changes(metric=1)) for rule in rules):
                yield "Quagga cannot originate a prefix into RIPng with a metric or a tag"
        elif any(rule.match.prefixes and not rule.match.or_longer for rule in export.filter.rules):
            yield "Quagga cannot choose by prefix what it redistributes into RIPng"

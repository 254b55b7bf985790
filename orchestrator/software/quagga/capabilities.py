"""What Quagga cannot express."""

from collections.abc import Iterator

from orchestrator.plan.filters import LARGEST_RIP_TAG, Changes, Export
from orchestrator.plan.router import RouterPlan
from orchestrator.scenario.routing import DEFAULT_DISTANCE
from orchestrator.scenario.values import CONNECTED
from orchestrator.software.installation import Software
from orchestrator.software.quagga.render import attached_rules

_NAMES = {"ospf": "OSPF", "rip": "RIP", "isis": "IS-IS"}


def unsupported(plan: RouterPlan, software: Software) -> Iterator[str]:
    if not (1, 1) <= software.release < (2,):
        yield f"flaplab knows Quagga 1.1 and 1.2, and this is version {software.version}"
    if plan.raw_lines("quagga") and software.programs is not None and "vtysh" not in software.programs:
        yield f"raw lines need vtysh, and {software.name} was built without it"
    for process in plan.processes:
        if len(plan.running(process.protocol)) > 1:
            yield f"Quagga runs one {_NAMES[process.protocol]} instance per router"
        if process.distance_from_tag:
            yield "Quagga cannot set a route's distance from its tag"
        if process.distance != DEFAULT_DISTANCE[process.protocol]:
            if process.protocol == "isis":
                yield "Quagga cannot change the distance of IS-IS"
            elif 6 in plan.ip_versions:  # ospf6d accepts the line, and never uses the value
                yield "Quagga cannot change the distance of OSPFv3 or RIPng"
    if any(one and one.distance_will_change for one in (*plan.running("ospf"), plan.bgp)):
        yield "Quagga does not apply a new distance to the OSPF or BGP routes that it has"
    if plan.bgp and plan.bgp.options.add_path:
        yield "Quagga has no add-path"
    if plan.bgp and any(neighbor.allow_own_as == "origin" for neighbor in plan.bgp.neighbors):
        yield "Quagga has no 'allowas-in origin'"
    for route in (route for route in plan.statics if route.prefix.version == 6):
        if route.gateway is None:
            yield "Quagga has no IPv6 discard route"
        if route.tag:
            yield "Quagga refuses a tag on an IPv6 static route as an ambiguous command"
    for export in plan.exports:
        yield from _unsupported_export(plan, export)


def _unsupported_export(plan: RouterPlan, export: Export) -> Iterator[str]:
    target = plan.protocol_of(export.target)
    for rule in export.filter.rules:
        # zebra sends a route's MTU ahead of its tag, and every daemon reads the one for the other.
        if rule.set.add_to_tag or rule.match.tag is not None:
            yield "Quagga loses a route's tag between protocols, so it cannot match or add to one"
        if rule.set.tag and target == "isis":
            yield "Quagga's IS-IS carries no tags"
        if target == "rip" and (rule.set.tag or 0) > LARGEST_RIP_TAG:
            yield f"a RIP tag is at most {LARGEST_RIP_TAG}"
    if target != "rip" or export.filter.version != 6:
        return
    if export.source == CONNECTED:
        if any(
            rule and rule.set not in (Changes(), Changes(metric=1))
            for rule in attached_rules(plan, export).values()
        ):
            yield "Quagga cannot originate a prefix into RIPng with a metric or a tag"
    elif any(rule.match.prefixes and not rule.match.or_longer for rule in export.filter.rules):
        yield "Quagga cannot choose by prefix what it redistributes into RIPng"

"""Renders a config per daemon, and gives the templates Quagga's words for a plan's parts."""

from collections.abc import Iterator

from orchestrator.jinja import render_template
from orchestrator.plan.filters import Export, Filter, Rule
from orchestrator.plan.router import RouterPlan
from orchestrator.scenario.values import CONNECTED, Prefix
from orchestrator.software.frr.daemons import Role
from orchestrator.software.frr.render import FrrSyntax

_TEMPLATES = {"zebra": "zebra", "bgpd": "bgp", "isisd": "isis"}
_VERSIONS = {"ospfd": (4,), "ripd": (4,), "ospf6d": (6,), "ripngd": (6,)}


def render_config(plan: RouterPlan, role: Role) -> str:
    """A daemon that only raw lines need has no table, and starts with no protocol."""
    protocol = _TEMPLATES.get(role.program, role.protocol)
    process = next((process for process in plan.processes if process.instance == role.table), None)
    exports = exports_of(plan, role)
    return render_template(
        "quagga/daemon.conf.j2",
        router=plan,
        program=role.program,
        protocol=protocol if process or protocol == "zebra" or (protocol == "bgp" and plan.bgp) else "",
        process=process,
        ipv6=_VERSIONS.get(role.program) == (6,),
        exports=exports,
        filters=list(_filters(plan, role, exports)),
        own_routes=list(_ripng_routes(plan, role)),
        words=FrrSyntax(plan),
    )


def exports_of(plan: RouterPlan, role: Role) -> list[Export]:
    versions = _VERSIONS.get(role.program, plan.ip_versions)
    exports = [export for version in versions for export in plan.exports_into(role.table, version)]
    return [export for export in exports if not (role.program == "ripngd" and export.source == CONNECTED)]


def _filters(plan: RouterPlan, role: Role, exports: list[Export]) -> Iterator[Filter]:
    for export in exports:
        # ripngd cannot match a prefix, so the lab's own addresses cross into RIPng.
        rules = (r for r in export.filter.rules if not (role.program == "ripngd" and r.match.or_longer))
        yield Filter(export.filter.name, export.filter.version, tuple(rules))
    for neighbor in plan.bgp.neighbors if plan.bgp and role.program == "bgpd" else ():
        yield from filter(None, (neighbor.inbound, neighbor.outbound))


def _ripng_routes(plan: RouterPlan, role: Role) -> Iterator[Prefix]:
    """For the same reason, ripngd is told each attached prefix by itself."""
    for export in plan.exports_into(role.table, 6) if role.program == "ripngd" else ():
        if export.source == CONNECTED:
            yield from (prefix for prefix, rule in attached_rules(plan, export).items() if rule)


def attached_rules(plan: RouterPlan, export: Export) -> dict[Prefix, Rule | None]:
    """For each prefix that is attached to the router, the rule that lets it through an export."""
    rules = [rule for rule in export.filter.rules if not rule.match.or_longer]
    named = [frozenset(rule.match.prefixes) for rule in rules]
    decided = {}
    for prefix in (address.network for stub in plan.stubs for address in stub.addresses):
        if prefix.version == export.filter.version:
            rule = next((r for r, own in zip(rules, named, strict=True) if not own or prefix in own), None)
            decided[prefix] = None if rule is None or rule.deny else rule
    return decided

"""The commands that take one running daemon from one plan to the next."""

from orchestrator.plan.filters import Export
from orchestrator.plan.router import RouterPlan
from orchestrator.scenario.values import CONNECTED
from orchestrator.software.frr.changes import config_changes
from orchestrator.software.frr.daemons import Role
from orchestrator.software.quagga.render import attached_rules, exports_of, render_config

_RECONSIDER_BY_THEMSELVES = ("ospfd", "ripd", "ripngd")


def daemon_changes(old: RouterPlan, new: RouterPlan, role: Role) -> list[list[str]]:
    """In batches, each of which the daemon must take with nothing in between.

    Most daemons run a route through a route-map only as it arrives. Where a changed map concerns routes that
    are there already, its source is switched off and on again, for both IP versions since they share one
    subscription to zebra.
    """
    before, after = render_config(old, role), render_config(new, role)
    if role.program in _RECONSIDER_BY_THEMSELVES:
        return list(filter(None, [config_changes(before, after)]))
    stale = {export.source for export in exports_of(new, role) if _is_stale(old, export)}
    maps = tuple(
        f" route-map {f.filter.name}" for p in (old, new) for f in exports_of(p, role) if f.source in stale
    )
    lines = after.splitlines()
    between = "\n".join(line for line in lines if not ("redistribute" in line and line.endswith(maps)))
    return list(filter(None, [config_changes(before, between), config_changes(between, after)]))


def _is_stale(old: RouterPlan, export: Export) -> bool:
    earlier = next((f for f in old.exports if f.filter.name == export.filter.name), None)
    if earlier == export:
        return False
    if export.source != CONNECTED:
        return True

    def outcome(of: Export | None) -> dict[object, object]:
        rules = attached_rules(old, of) if of else {}
        return {prefix: rule.set for prefix, rule in rules.items() if rule}

    return outcome(earlier) != outcome(export)

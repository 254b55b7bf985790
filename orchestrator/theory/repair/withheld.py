"""Where a scenario keeps a prefix out on purpose. No repair may carry it there."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from orchestrator.detect.graphs import downstream, graph_of
from orchestrator.plan.network import Network
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.state import State
from orchestrator.scenario.values import BGP, CONNECTED, STATIC
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.rules import Rules, passing, rules_at, tag_after


class Withheld(NamedTuple):
    instances: frozenset[str]
    routers: frozenset[str]


def is_filter(entry: dict[str, Any]) -> bool:
    return bool(entry.get("match") or entry.get("deny"))


class ExpectedLoss(NamedTuple):
    """What `expect` says of the routers that are to have no route."""

    routeless: frozenset[str] = frozenset()
    is_a_fault: bool = False  # it expects a black hole, which may be the very thing to repair

    @classmethod
    def of(cls, scenario: Scenario, prefix: str) -> "ExpectedLoss":
        if (answer := scenario.expect.get(prefix)) is None:
            return cls()
        named = {*(answer.no_route or ()), *(name for name, hops in answer.next_hop.items() if not hops)}
        if "blackhole" in (answer.findings or ()):
            return cls(frozenset(named or scenario.routers), True)
        return cls() if answer.findings or answer.one_of else cls(frozenset(named))


def tags_by_process(state: State, prefix: str) -> dict[str, set[int]]:
    """The instances, and bgp, that the filters let the prefix into, with the tags that it can have there."""
    pending = list(_beginnings(state, prefix))
    feeds = list(_feeds(state, prefix))
    found: dict[str, set[int]] = {}
    for process, tag in pending:
        if tag not in found.setdefault(process, set()):
            found[process].add(tag)
            for source, target, rules in feeds:
                if source == process and (entry := passing(rules, tag)):
                    pending.append((target, 0 if target == BGP else tag_after(entry, tag)))
    return found


def withheld(network: Network, state: State, prefix: str) -> Withheld:
    """What a redistribution filter or `expect` keeps the prefix from, and what else leads there."""
    reached = tags_by_process(state, prefix).keys()
    entries = ((name, entry) for name, router in state.routers.items() for entry in router.redistributions)
    unfiltered = graph_of((_process(name, entry.from_), entry.into) for name, entry in entries)
    barred = downstream(unfiltered, reached) - reached

    runs = {
        name: {*router.distances.keys() - {BGP}, *[BGP] * bool(network.nodes[name].peerings)}
        | {_process(name, STATIC), _process(name, CONNECTED)}
        for name, router in state.routers.items()
    }
    beyond = {name for name, own in runs.items() if own.isdisjoint(reached)}
    routeless, is_a_fault = ExpectedLoss.of(network.scenario, prefix)
    # An expected black hole is meant where nothing is configured to carry the prefix.
    routers = {name for name in beyond if runs[name] & barred}
    routers |= routeless & beyond if is_a_fault else routeless
    closed = barred.union(*(runs[name] for name in routers)) - reached
    closed = downstream(graph_of((b, a) for a, b, _ in _feeds(state, prefix) if a not in reached), closed)
    return Withheld(frozenset(closed.intersection(network.scenario.instances)), frozenset(routers))


def filtered_routers(analysis: Analysis) -> dict[str, set[str]]:
    """By prefix, who gets no route to it, but would with no BGP denial and no filter by prefix."""
    scenario = analysis.scenario
    data = scenario.to_data()
    policies = data.get("bgp", {}).get("policies", [])
    policies[:] = (policy for policy in policies if not policy.get("deny"))
    every_prefix = {"prefix": list(scenario.prefixes)}
    data["redistribute"] = [
        {"at": entry.at, "from": entry.from_, "into": entry.into, "match": every_prefix}
        for entry in scenario.redistributions()
        if entry.match.prefix
    ] + data.get("redistribute", [])
    if (unfiltered := Scenario.model_validate(data)) == scenario:
        return {name: set() for name in scenario.prefixes}
    opened = Analysis(unfiltered, analysis.budget)
    return {name: served(opened, name) - served(analysis, name) for name in scenario.prefixes}


def served(analysis: Analysis, prefix: str) -> set[str]:
    """The routers that have a route in some outcome."""
    tables = (table for outcome in analysis.predictions[prefix].outcomes for table in outcome.tables)
    return {name for table in tables for name, decision in table.items() if decision.active}


def _process(router: str, source: str) -> str:
    return f"{source} at {router}" if source in (STATIC, CONNECTED) else source


def _beginnings(state: State, prefix: str) -> Iterator[tuple[str, int]]:
    for name, router in state.routers.items():
        if prefix in router.attached:
            yield _process(name, CONNECTED), 0
            yield from ((to, how.tag or 0) for (of, to), how in router.announcements.items() if of == prefix)
        statics = (route for (of, _), route in router.statics.items() if of == prefix)
        yield from ((_process(name, STATIC), route.tag or 0) for route in statics)


def _feeds(state: State, prefix: str) -> Iterator[tuple[str, str, Rules]]:
    for name, router in state.routers.items():
        for (source, target), rules in rules_at(router, prefix).items():
            yield _process(name, source), target, rules

"""The part of a prefix's redistribution graph that a repair has a say in."""

from dataclasses import dataclass, fields
from typing import Any

from orchestrator.plan.network import Network
from orchestrator.scenario.state import State
from orchestrator.theory.redistribution.graph import Edge, RedistributionGraph, build_graph
from orchestrator.theory.repair.withheld import Withheld, tags_by_process
from orchestrator.theory.rules import passing


@dataclass(frozen=True)
class RepairGraph(RedistributionGraph):
    filtered: frozenset[tuple[str, str, str]]  # by source, router and target: where a filter may stop it


def repair_graph(network: Network, state: State, prefix: str, withheld: Withheld) -> RepairGraph:
    whole = build_graph(network, state, prefix)
    kept = {vertex for vertex, source in whole.source_of.items() if source not in withheld.instances}
    tags = tags_by_process(state, prefix)
    edges = tuple(
        _for_tags(edge, tags.get(whole.source_of[edge.source]) or whole.origins.get(edge.source, set()))
        for edge in whole.edges
        if {edge.source, edge.target} <= kept
    )
    named = whole.source_of
    sure = {(named[e.source], e.router, named[e.target]) for e in edges if e.passes_every_tag}
    configured = {(e.from_, name, e.into) for name, own in state.routers.items() for e in own.redistributions}
    parts: dict[str, Any] = {field.name: getattr(whole, field.name) for field in fields(whole)}
    distances = {r: {v: own[v] for v in own if v in kept} for r, own in whole.distances.items()}
    in_need = tuple(name for name in whole.in_need if name not in withheld.routers)
    parts.update(edges=edges, distances=distances, in_need=in_need)
    return RepairGraph(**parts, filtered=frozenset(configured - sure))


def _for_tags(edge: Edge, tags: set[int]) -> Edge:
    """A filter that passes every tag that can come to it is no obstacle."""
    entries = [passing(edge.rules, tag) for tag in sorted(tags)]
    if not (entries and all(entries)):
        return edge
    untagged = (
        entry.model_copy(update={"match": entry.match.model_copy(update={"tag": None})})
        for entry in filter(None, entries)
    )
    return edge._replace(rules=tuple(dict.fromkeys(untagged)))

"""A network of model routers between two steps, for one prefix, as a system that can be searched."""

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import itemgetter

from orchestrator.plan.network import Network
from orchestrator.scenario.steps.originate import Originate
from orchestrator.scenario.steps.static import Static
from orchestrator.scenario.values import BGP, STATIC
from orchestrator.theory.bgp import Speakers
from orchestrator.theory.router import ModelRouter
from orchestrator.theory.routes import Decision, Design, ModelRoute, RibOut
from orchestrator.theory.search import Snapshot
from orchestrator.theory.underlay import Underlay


@dataclass
class PrefixModel:
    """What stays the same through all the steps: the prefix, where it can appear, and the RIBouts met."""

    network: Network
    prefix: str
    design: Design
    rib_outs: list[RibOut] = field(default_factory=lambda: [RibOut()])

    def __post_init__(self) -> None:
        self._numbers = {RibOut(): 0}
        scenario = self.network.scenario
        originations = (step for step in scenario.steps_of(Originate) if self.prefix in step.prefix)
        # The instances, and bgp, that can ever hold the prefix.
        self.carriers = {target for step in originations for target in step.into}
        self.static_at = {step.at for step in scenario.steps_of(Static) if self.prefix in step.prefix}
        for entry in scenario.redistributions():
            if entry.deny or self.prefix in (entry.match.prefix or (self.prefix,)):
                self.carriers.add(entry.into)

    def number(self, rib_out: RibOut) -> int:
        if rib_out not in self._numbers:
            self._numbers[rib_out] = len(self.rib_outs)
            self.rib_outs.append(rib_out)
        return self._numbers[rib_out]

    def processes(self, underlay: Underlay, router: str) -> list[str]:
        own = underlay.instances_at(router) + ([BGP] if self.network.nodes[router].peerings else [])
        return [name for name in own if name in self.carriers] + [STATIC] * (router in self.static_at)


class Phase:
    def __init__(self, model: PrefixModel, underlay: Underlay) -> None:
        self.model, self.underlay = model, underlay
        self.bgp = Speakers(underlay, model.prefix)
        self.nodes = list(model.network.nodes)
        processes = [model.processes(underlay, name) for name in self.nodes]
        self.routers = [
            ModelRouter(name, model.prefix, underlay, self.bgp, model.design, remembers=len(own) > 1)
            for name, own in zip(self.nodes, processes, strict=True)
        ]
        self._announcers: dict[str, list[str]] = {}
        for router in self.routers:
            for target in dict.fromkeys([*router.announcements, *(target for _, target in router.rules)]):
                self._announcers.setdefault(target, []).append(router.name)
        number = {name: index for index, name in enumerate(self.nodes)}
        # Per router, each process with each router that it hears.
        self.channels = [
            [(process, number[speaker]) for process in own for speaker in self._speakers(name, process)]
            for name, own in zip(self.nodes, processes, strict=True)
        ]
        self.listeners: list[set[int]] = [set() for _ in self.nodes]
        for node, channels in enumerate(self.channels):
            for _, speaker in channels:
                self.listeners[speaker].add(node)
        heard = [{speaker for _, speaker in channels} for channels in self.channels]
        self.neighbours = [frozenset(a | b) for a, b in zip(heard, self.listeners, strict=True)]
        self._views: list[Callable[[Snapshot], object]] = [
            itemgetter(node, *speakers) for node, speakers in enumerate(heard)
        ]
        self._options: list[dict[object, tuple[int, ...]]] = [{} for _ in self.nodes]
        self._heard: dict[tuple[int, str, int, int], list[ModelRoute]] = {}

    def receive(self, node: int, process: str, speaker: int, rib_out: int) -> list[ModelRoute]:
        key = node, process, speaker, rib_out
        if key not in self._heard:
            advertised = self.model.rib_outs[rib_out]
            self._heard[key] = self.routers[node].receive(process, self.nodes[speaker], advertised)
        return self._heard[key]

    def rib(self, snapshot: Snapshot, node: int) -> dict[str, list[ModelRoute]]:
        rib: dict[str, list[ModelRoute]] = {}
        for process, speaker in self.channels[node]:
            if snapshot[speaker]:
                rib.setdefault(process, []).extend(self.receive(node, process, speaker, snapshot[speaker]))
        return rib

    def decisions(self, snapshot: Snapshot, node: int) -> list[Decision]:
        """In a tie a router keeps what it has."""
        own = self.model.rib_outs[snapshot[node]]
        decisions = self.routers[node].decide(self.rib(snapshot, node), own)
        return [decision for decision in decisions if decision.rib_out == own] or decisions

    def options(self, snapshot: Snapshot, node: int) -> tuple[int, ...]:
        view, known = self._views[node](snapshot), self._options[node]
        if view not in known:
            numbers = {self.model.number(decision.rib_out) for decision in self.decisions(snapshot, node)}
            known[view] = tuple(sorted(numbers - {snapshot[node]}))
        return known[view]

    def _speakers(self, router: str, process: str) -> list[str]:
        if process == BGP:
            return list(self.underlay.sessions[router])
        if process == STATIC or router not in self.underlay.graphs[process]:
            return []
        if self.model.network.scenario.instances[process].protocol == "rip":
            return list(self.underlay.graphs[process][router])
        announcers = (name for name in self._announcers.get(process, ()) if name != router)
        return [name for name in announcers if router in self.underlay.costs(process, name)]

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
from orchestrator.theory.routes import SILENCE, Decision, Design, Route, Voice
from orchestrator.theory.search import Snapshot
from orchestrator.theory.underlay import Underlay


@dataclass
class Cast:
    """What stays the same through all the steps: the prefix, where it can appear, and the voices met."""

    network: Network
    prefix: str
    design: Design
    voices: list[Voice] = field(default_factory=lambda: [SILENCE])

    def __post_init__(self) -> None:
        self._numbers = {SILENCE: 0}
        scenario = self.network.scenario
        originations = (step for step in scenario.steps_of(Originate) if self.prefix in step.prefix)
        # The instances, and bgp, that can ever hold the prefix.
        self.carriers = {target for step in originations for target in step.into}
        self.static_at = {step.at for step in scenario.steps_of(Static) if self.prefix in step.prefix}
        for entry in scenario.redistributions():
            if entry.deny or self.prefix in (entry.match.prefix or (self.prefix,)):
                self.carriers.add(entry.into)

    def number(self, voice: Voice) -> int:
        if voice not in self._numbers:
            self._numbers[voice] = len(self.voices)
            self.voices.append(voice)
        return self._numbers[voice]

    def processes(self, underlay: Underlay, router: str) -> list[str]:
        own = underlay.instances_at(router) + ([BGP] if self.network.nodes[router].peerings else [])
        return [name for name in own if name in self.carriers] + (
            [STATIC] if router in self.static_at else []
        )


class Phase:
    def __init__(self, cast: Cast, underlay: Underlay) -> None:
        self.cast, self.underlay = cast, underlay
        self.bgp = Speakers(underlay, cast.prefix)
        self.actors = list(cast.network.nodes)
        processes = [cast.processes(underlay, name) for name in self.actors]
        self.routers = [
            ModelRouter(name, cast.prefix, underlay, self.bgp, cast.design, remembers=len(own) > 1)
            for name, own in zip(self.actors, processes, strict=True)
        ]
        self._announcers: dict[str, list[str]] = {}
        for router in self.routers:
            for target in dict.fromkeys([*router.announcements, *(target for _, target in router.rules)]):
                self._announcers.setdefault(target, []).append(router.name)
        number = {name: index for index, name in enumerate(self.actors)}
        # Per router, each process with each router that it hears.
        self.channels = [
            [(process, number[speaker]) for process in own for speaker in self._speakers(name, process)]
            for name, own in zip(self.actors, processes, strict=True)
        ]
        self.listeners: list[set[int]] = [set() for _ in self.actors]
        for actor, channels in enumerate(self.channels):
            for _, speaker in channels:
                self.listeners[speaker].add(actor)
        heard = [{speaker for _, speaker in channels} for channels in self.channels]
        self.neighbours = [frozenset(a | b) for a, b in zip(heard, self.listeners, strict=True)]
        self._views: list[Callable[[Snapshot], object]] = [
            itemgetter(actor, *speakers) for actor, speakers in enumerate(heard)
        ]
        self._options: list[dict[object, tuple[int, ...]]] = [{} for _ in self.actors]
        self._heard: dict[tuple[int, str, int, int], list[Route]] = {}

    def hear(self, actor: int, process: str, speaker: int, voice: int) -> list[Route]:
        key = actor, process, speaker, voice
        if key not in self._heard:
            self._heard[key] = self.routers[actor].hear(
                process, self.actors[speaker], self.cast.voices[voice]
            )
        return self._heard[key]

    def rib(self, snapshot: Snapshot, actor: int) -> dict[str, list[Route]]:
        rib: dict[str, list[Route]] = {}
        for process, speaker in self.channels[actor]:
            if snapshot[speaker]:
                rib.setdefault(process, []).extend(self.hear(actor, process, speaker, snapshot[speaker]))
        return rib

    def decisions(self, snapshot: Snapshot, actor: int) -> list[Decision]:
        """In a tie a router keeps what it has."""
        own = self.cast.voices[snapshot[actor]]
        decisions = self.routers[actor].decide(self.rib(snapshot, actor), own)
        return [decision for decision in decisions if decision.voice == own] or decisions

    def options(self, snapshot: Snapshot, actor: int) -> tuple[int, ...]:
        view, known = self._views[actor](snapshot), self._options[actor]
        if view not in known:
            numbers = {self.cast.number(decision.voice) for decision in self.decisions(snapshot, actor)}
            known[view] = tuple(sorted(numbers - {snapshot[actor]}))
        return known[view]

    def _speakers(self, router: str, process: str) -> list[str]:
        if process == BGP:
            return list(self.underlay.sessions[router])
        if process == STATIC or router not in self.underlay.graphs[process]:
            return []
        if self.cast.network.scenario.instances[process].protocol == "rip":
            return list(self.underlay.graphs[process][router])
        announcers = (name for name in self._announcers.get(process, ()) if name != router)
        return [name for name in announcers if router in self.underlay.costs(process, name)]

"""The network-wide redistribution logic (§4.3): replays one activation sequence, or searches them all."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from orchestrator.errors import BadInput, nearest
from orchestrator.theory.budget import DEFAULT_BUDGET, Budget, OverBudget
from orchestrator.theory.properties import Property
from orchestrator.theory.redistribution.graph import Edge, RedistributionGraph, find_cycle
from orchestrator.theory.routes import UNUSABLE
from orchestrator.theory.rules import passing, tag_after
from orchestrator.theory.search import Activation, Ending, Snapshot, explore, sample

NAME = "safe-redistribution"
ALWAYS_SAFE, SEVERAL = "always safe", "several stable states"
_SAMPLES = 8

Selection = tuple[str, int] | None  # a vertex, and the tag of the route taken from it


@dataclass(frozen=True)
class GraphState:
    """A routing state, as the report draws it."""

    activated: Activation
    selected: dict[str, str | None]  # by router
    active: tuple[Edge, ...]
    with_route: tuple[str, ...]
    candidates: tuple[str, ...]
    cycle: tuple[Edge, ...]


class Redistributors:
    """The redistributing routers as a system that can be searched."""

    def __init__(self, graph: RedistributionGraph) -> None:
        self._graph = graph
        self.nodes = list(dict.fromkeys(edge.router for edge in graph.live_edges))
        self._number = {name: index for index, name in enumerate(self.nodes)}
        self._into: dict[str, list[Edge]] = {vertex: [] for vertex in graph.source_of}
        heard: list[set[int]] = [set() for _ in self.nodes]
        for edge in graph.live_edges:
            self._into[edge.target].append(edge)
            for listener in graph.members[edge.target].keys() & self._number:
                heard[self._number[listener]].add(self._number[edge.router])
                heard[self._number[edge.router]].add(self._number[listener])
        self.neighbours = [frozenset(others) for others in heard]
        self._selections: list[Selection] = [None]
        self._known: dict[tuple[int, ...], tuple[int, ...]] = {}
        self.start: Snapshot = (0,) * len(self.nodes)

    def options(self, snapshot: Snapshot, node: int) -> tuple[int, ...]:
        view = (node, snapshot[node], *(snapshot[other] for other in self.neighbours[node]))
        if view not in self._known:
            best = self._best(snapshot, self.nodes[node])
            self._selections += [selection for selection in best if selection not in self._selections]
            numbers = tuple(map(self._selections.index, best))
            self._known[view] = () if snapshot[node] in numbers else numbers
        return self._known[view]

    def active(self, snapshot: Snapshot) -> list[Edge]:
        return [edge for edge in self._graph.live_edges if self._carried(snapshot, edge) is not None]

    def frame(self, snapshot: Snapshot, activated: Activation, candidates: set[str]) -> GraphState:
        active = self.active(snapshot)
        lit = {*self._graph.origins, *(edge.target for edge in active)}
        chosen = [self._selections[number] for number in snapshot]
        return GraphState(
            activated,
            {name: choice and choice[0] for name, choice in zip(self.nodes, chosen, strict=True)},
            tuple(active),
            tuple(vertex for vertex in self._graph.source_of if vertex in lit),
            tuple(sorted(candidates)),
            tuple(find_cycle(active)),
        )

    def _carried(self, snapshot: Snapshot, edge: Edge) -> int | None:
        """The tag that an edge carries, if it is active."""
        selection = self._selections[snapshot[self._number[edge.router]]]
        if selection and selection[0] == edge.source and (entry := passing(edge.rules, selection[1])):
            return tag_after(entry, selection[1])
        return None

    def _best(self, snapshot: Snapshot, router: str) -> list[Selection]:
        offers: dict[Selection, int] = {None: UNUSABLE - 1}
        for vertex, distance in self._graph.distances[router].items():
            carried = [self._carried(snapshot, edge) for edge in self._into[vertex] if edge.router != router]
            for tag in (*self._graph.origins.get(vertex, ()), *carried):
                if tag is not None:
                    offers[vertex, tag] = distance + (tag if vertex in self._graph.by_tag else 0)
        lowest = min(offers.values())
        return [selection for selection in offers if selection and offers[selection] == lowest] or [None]


def replay(graph: RedistributionGraph, sequence: Iterable[Sequence[str]]) -> list[GraphState]:
    """The state at t = 0 and after each set of routers has acted at once."""
    system = Redistributors(graph)

    def pending(snapshot: Snapshot) -> set[str]:
        return {name for at, name in enumerate(system.nodes) if system.options(snapshot, at)}

    snapshot = system.start
    frames = [system.frame(snapshot, (), pending(snapshot))]
    for group in sequence:
        for name in set(group).difference(system.nodes):
            raise BadInput(f"{name!r} does not redistribute {graph.prefix}; {nearest(name, system.nodes)}")
        snapshot = tuple(
            (system.options(snapshot, at) or (value,))[0] if system.nodes[at] in group else value
            for at, value in enumerate(snapshot)
        )
        fresh = [edge for edge in system.active(snapshot) if edge not in frames[-1].active]
        told = {name for e in fresh for name in graph.members[e.target] if name != e.router}
        waiting = set(frames[-1].candidates).difference(group) | told.intersection(system.nodes)
        frames.append(system.frame(snapshot, tuple(group), waiting | pending(snapshot)))
    return frames


def search(graph: RedistributionGraph, budget: int = DEFAULT_BUDGET) -> Property:
    """Safe: every sequence converges to a state with no cycle. "Must loop" speaks of those that converge."""
    system = Redistributors(graph)
    endings: list[Ending] = []
    try:
        endings, complete = explore(system, [system.start], Budget(budget)), True
    except OverBudget:
        complete, left = False, Budget(budget)
        with suppress(OverBudget):
            for seed in range(_SAMPLES):
                endings.append(sample(system, system.start, seed, left))
    flaps = sorted((ending for ending in endings if ending.cycle), key=lambda ending: ending.escapable)
    stable = list({ending.shown[0]: ending for ending in endings if not ending.cycle}.values())
    loops = [(end, cycle) for end in stable if (cycle := find_cycle(system.active(end.shown[0])))]
    verdicts: dict[str, str] = {}
    witness: dict[str, object] = {}
    if loops:
        ending, cycle = loops[0]
        verdict = "must loop" if complete and len(loops) == len(stable) else "may loop"
        verdicts[verdict] = f"{in_words(ending.lead_in)} ends in the cycle {'; '.join(map(str, cycle))}"
        witness["loop"] = {"sequence": ending.lead_in, "cycle": list(map(str, cycle))}
    if flaps:
        verdict = "must oscillate" if complete and not stable else "may oscillate"
        start = f"after {in_words(flaps[0].lead_in)}, " if flaps[0].lead_in else ""
        verdicts[verdict] = f"{start}{in_words(flaps[0].cycle)} repeats for ever"
        witness["oscillation"] = {"sequence": flaps[0].lead_in, "repeats": flaps[0].cycle}
    if len(stable) > 1:
        verdicts[SEVERAL] = f"{in_words(stable[0].lead_in)} and {in_words(stable[1].lead_in)} end differently"
        witness["stable_states"] = [ending.lead_in for ending in stable[:_SAMPLES]]
    holds = False if loops or flaps else True if complete else None
    if holds is None:
        verdicts["unknown"] = "the search ran out of budget"
    elif not verdicts:
        verdicts[ALWAYS_SAFE] = "every activation sequence ends in one state, which has no cycle"
    says = ". ".join(f"{verdict}: {reason}" for verdict, reason in verdicts.items())
    return Property(NAME, holds, says, {"verdicts": list(verdicts), **witness})


def in_words(sequence: Sequence[Activation]) -> str:
    """As `--replay` reads it."""
    return ",".join("+".join(group) for group in sequence)

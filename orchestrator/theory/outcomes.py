"""Reads an ending as a lab would be read: who flaps, where traffic loops, and who loses it."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from orchestrator.detect.graphs import downstream
from orchestrator.plan.schedules import Schedule
from orchestrator.theory.endings import Endings, WitnessStep
from orchestrator.theory.phase import Phase
from orchestrator.theory.routes import Decision
from orchestrator.theory.search import Ending, Snapshot
from orchestrator.theory.traffic import Fault, Routes, Traffic, standing_faults
from orchestrator.theory.underlay import Underlay

OSCILLATION, ORDER_DEPENDENT = "oscillation", "order-dependent"

Table = Mapping[str, Decision]  # by router
Chain = Sequence[Endings]  # of a prefix, and then of the shorter ones that contain it, longest first


@dataclass(frozen=True)
class ModelOutcome:
    """One way in which one prefix can end under one order of the steps."""

    schedule: Schedule
    phase: Phase
    ending: Ending
    witness: tuple[WitnessStep, ...]
    tables: tuple[Table, ...]  # the stable state, or one turn of the oscillation
    routes: Routes  # by longest-prefix match
    faults: tuple[Fault, ...]  # an oscillation first, and then what stands in all its states
    in_need: tuple[str, ...] = ()

    @property
    def oscillates(self) -> bool:
        return bool(self.ending.cycle)

    @property
    def flapping(self) -> tuple[str, ...]:
        return self.faults[0].routers if self.oscillates else ()

    @property
    def kinds(self) -> frozenset[str]:
        return frozenset(fault.kind for fault in self.faults)

    @cached_property
    def next_hops(self) -> dict[str, tuple[str, ...]]:
        return {name: self.routes[name].via if name in self.routes else () for name in self.tables[0]}


class Failure(NamedTuple):
    """What decides whom the failures of `each_failure` excuse."""

    undone: Underlay  # after all the other steps
    before: Chain  # just before the failures that end the steps; empty if some other step does


@dataclass(frozen=True)
class _Layer:
    """One ending of one prefix of a chain."""

    phase: Phase
    ending: Ending
    witness: tuple[WitnessStep, ...]

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        return tuple(_table(self.phase, snapshot) for snapshot in self.ending.shown)

    @cached_property
    def states(self) -> list[Routes]:
        """The routes in every state that some timing passes through, the first that is shown first."""
        others = (_table(self.phase, state) for state in sorted(self.ending.others - {*self.ending.shown}))
        distinct: dict[object, Routes] = {}
        for routes in map(_routes, itertools.chain(self.tables, others)):
            distinct.setdefault(tuple((name, route.via) for name, route in routes.items()), routes)
        return list(distinct.values())


def read(
    schedule: Schedule, chain: Chain, failure: Failure | None, has_addresses: bool
) -> Iterator[ModelOutcome]:
    """A prefix that more specific judged ones fill has no addresses of its own, and so no traffic."""
    wires, reach = chain[0].phase.underlay.wires, chain[0].phase.model.network.scenario.reach
    wanted = [name for name in (wires if reach is None else reach) if name in wires and has_addresses]
    seen = set()
    for layers in _endings(chain):
        shown, flap = next(_flaps(layers), (layers[0], None))
        first = next(_states(layers))
        for excused in _excuses(failure, chain, first.origins, wanted):
            in_need = tuple(name for name in wanted if name not in excused)
            standing = standing_faults(_states(layers), in_need) if has_addresses else ()
            faults = (*([flap] if flap else []), *standing)
            key = layers[0].ending, shown.ending, tuple(first.routes.items()), faults, in_need
            if key not in seen:
                seen.add(key)
                how = shown.phase, shown.ending, shown.witness, shown.tables
                yield ModelOutcome(schedule, *how, first.routes, faults, in_need)


def _endings(chain: Chain) -> Iterator[tuple[_Layer, ...]]:
    return itertools.product(*([_Layer(one.phase, *ending) for ending in one.endings] for one in chain))


def _states(layers: Sequence[_Layer]) -> Iterator[Traffic]:
    return map(Traffic.by, itertools.product(*(layer.states for layer in layers)))


def _table(phase: Phase, snapshot: Snapshot) -> Table:
    """In mid-oscillation a router may be about to change: it is shown with the route that it would take."""
    up = phase.underlay.wires
    return {name: phase.decisions(snapshot, at)[0] for at, name in enumerate(phase.nodes) if name in up}


def _routes(table: Table) -> Routes:
    return {name: decision.active for name, decision in table.items() if decision.active}


def _flaps(layers: Sequence[_Layer]) -> Iterator[tuple[_Layer, Fault]]:
    """The prefix's own oscillation, or that of a shorter one at the routers that fall back on it."""
    served: set[str] = set()
    for layer in layers:
        tables, acting = layer.tables, {name for activation in layer.ending.cycle for name in activation}
        changing = (n for n in tables[0] if n in acting or len({table[n].active for table in tables}) > 1)
        if routers := tuple(name for name in changing if name not in served):
            yield layer, Fault(OSCILLATION, routers)
        served.update(layer.states[0])


def _excuses(failure: Failure | None, chain: Chain, origins: set[str], wanted: list[str]) -> list[set[str]]:
    """Who needs no route, for each way in which the network can have stood before the failure."""
    if failure is None:
        return [set()]
    up = [(name, router) for name, router in failure.undone.state.routers.items() if router.up]
    holders = [{name for name, router in up if one.phase.model.prefix in router.attached} for one in chain]
    joined = _joined(failure.undone, holders[0] or set().union(*holders))
    cut_off = joined.intersection(wanted) - _joined(chain[0].phase.underlay, origins)
    if not (cut_off and failure.before):
        return [cut_off]
    earlier = failure.before[0].phase.underlay  # in which a former failure may have cut some off already
    losses = (
        [state.lost(cut_off) & _joined(earlier, state.origins) for state in _states(one)]
        for one in _endings(failure.before)
    )
    return [cut_off - set.intersection(*lost) for lost in losses] or [cut_off]


def _joined(underlay: Underlay, origins: set[str]) -> set[str]:
    return downstream(underlay.wires.adj, origins)

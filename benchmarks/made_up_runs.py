"""Writes run folders with made-up Histories, for sizes that would take real daemons too long."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from orchestrator.history import events as ev
from orchestrator.history.routes import FibEntry, Hop, Route
from orchestrator.history.store import HistoryWriter
from orchestrator.plan.network import lay_out
from orchestrator.results.manifest import Case, Manifest, PlannedTrial, write_manifest
from orchestrator.scenario.model import Scenario
from orchestrator.trial.layout import header_of, intent_of

PREFIX = "198.51.100.0/24"


def ring(routers: int, prefixes: int = 1) -> dict[str, Any]:
    names = [f"r{number}" for number in range(routers)]
    more = {f"P{number}": f"10.{number // 256}.{number % 256}.0/24" for number in range(1, prefixes)}
    return {
        "name": "ring",
        "prefixes": {"P": PREFIX, **more},
        "routers": {name: {} for name in names},
        "instances": {
            "igp": {"protocol": "ospf", "links": [[names[n - 1], names[n]] for n in range(routers)]}
        },
    }


def route(t: float, router: str, via: str | None, prefix: str = PREFIX, metric: int = 0) -> list[ev.Event]:
    """The FIB and RIB events of a router that takes a route. With no `via`, the prefix is attached."""
    hops = (Hop(via, ""),) if via else ()
    offer = Route("igp", "ospf", 110, True, metric, hops) if via else Route("connected", "connected", 0, True)
    entry = FibEntry("forward" if via else "attached", hops)
    return [ev.FibChanged(t, router, prefix, entry), ev.RibChanged(t + 0.0005, router, prefix, (offer,))]


def convergence(scenario: dict[str, Any]) -> Iterator[ev.Event]:
    names, t = list(scenario["routers"]), 2.0
    for number, name in enumerate(names):
        for prefix in scenario["prefixes"].values():
            t += 0.001
            yield from route(t, name, names[number - 1] if number else None, prefix)


def storm(scenario: dict[str, Any], events: int, metrics: int = 1) -> Iterator[ev.Event]:
    """Routers turn round, one after another and then back. Many `metrics` make few RIBs alike."""
    yield from convergence(scenario)
    names = list(scenario["routers"])
    for number in range(events // 2):
        lap, at = divmod(number, len(names) - 1)
        via = names[at] if lap % 2 else names[(at + 2) % len(names)]
        yield from route(10 + number / 50, names[at + 1], via, metric=lap % metrics)


def write_run(folder: Path, data: dict[str, Any], events: Iterable[ev.Event], trials: int = 1) -> Path:
    """One step begins at 1 s. The trial ends 100 s after the last event, or with it if routes still move."""
    scenario = Scenario.model_validate(data)
    network = lay_out(scenario)
    state = network.initial_state
    intent = replace(intent_of(network, state, state), required=())
    opening = [ev.Ready(0.5, intent), ev.StepStarted(1, "P appears", intent), ev.StepTookEffect(1)]
    story = [*opening, *events]
    end = story[-1].t + (0 if story[-1].t > 200 else 100)
    story += [ev.Checkpoint(end, ev.Thresholds(80, 100), final=True), ev.Finished(end)]
    planned = tuple(PlannedTrial(folder=f"trials/{n}", repeat=n) for n in range(1, trials + 1))
    for trial in planned:
        (folder / trial.folder).mkdir(parents=True)
        with closing(HistoryWriter(folder / trial.folder, header_of(network, 1))) as writer:
            for event in story:
                writer.write(event)
    case = Case(scenario=scenario, software="made-up", family="", version="0", backend="none", trials=planned)
    write_manifest(folder, Manifest(cases=(case,)))
    return folder

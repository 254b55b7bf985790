"""Writes one disagreement as a folder that can be attached to a bug report."""

import difflib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from orchestrator.hunt.disagreement import Disagreement
from orchestrator.hunt.draw import PREFIX
from orchestrator.plan.network import Network, lay_out
from orchestrator.plan.router import plan_router
from orchestrator.plan.schedules import expand
from orchestrator.scenario.expectation import Expectation
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.state import State
from orchestrator.scenario.steps.originate import Originate
from orchestrator.software.family import family
from orchestrator.software.installation import Software
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.prediction import PrefixPrediction
from orchestrator.theory.writing import to_yaml
from orchestrator.trial.lifecycle import write_lab

SCENARIO, REPORT = "scenario.yaml", "report.md"


@dataclass(frozen=True)
class BugReport:
    folder: Path
    software: Software
    drawn: Scenario
    shrunk: Scenario
    disagreement: Disagreement
    confirmed: bool | None = None  # in real time; None until it has been tried, or if that gave no verdict


def write_bug_report(bug: BugReport) -> None:
    network = lay_out(bug.shrunk)
    if not bug.folder.exists():
        write_lab(network, network.initial_state, dict.fromkeys(network.nodes, bug.software), bug.folder)
    (bug.folder / "drawn.yaml").write_text(to_yaml(bug.drawn), "utf-8")
    (bug.folder / SCENARIO).write_text(to_yaml(_expecting_the_models(bug.shrunk)), "utf-8")
    (bug.folder / REPORT).write_text("\n\n".join(_report(bug, network)) + "\n", "utf-8")


def _expecting_the_models(scenario: Scenario) -> Scenario:
    """So that `flaplab run` fails on it for as long as the software disagrees."""
    prediction = Analysis(scenario).predictions[PREFIX]
    expected = _expected_findings(prediction)
    if len(prediction.stable) == len(prediction.outcomes):
        first, *others = (outcome.next_hops for outcome in prediction.stable)
        single = {name: hops for name, hops in first.items() if len(hops) == 1}
        expected["next_hop"] = {r: hops for r, hops in single.items() if all(o[r] == hops for o in others)}
    return scenario.model_copy(update={"expect": {PREFIX: Expectation.model_validate(expected)}})


def _expected_findings(prediction: PrefixPrediction) -> dict[str, Any]:
    if all(found.certain for found in prediction.findings):
        return {"findings": sorted(prediction.possible_kinds)}
    choices = sorted({tuple(sorted(one.kinds)) for one in prediction.outcomes})
    return {"one_of": [{"findings": choice} for choice in choices]}


def _report(bug: BugReport, network: Network) -> Iterator[str]:
    found, software = bug.disagreement, bug.software
    prefix = bug.shrunk.prefixes[PREFIX]
    yield f"# {software.family} {software.version}: {found.symptom} for {prefix}"
    yield "\n".join(f"- {line}" for line in found.differences)
    yield (
        '"Should" is what a router does that selects the lowest distance on offer, and advertises and '
        "redistributes only the route that it has selected."
    )
    yield {
        True: "It was seen on a fast clock, and again in real time.",
        False: "It was seen on a fast clock but **not** in real time: a race, or the clock's doing.",
        None: "It was seen on a fast clock, and has **not** been confirmed in real time.",
    }[bug.confirmed]
    yield f"To see it again: `flaplab run {SCENARIO} --software {software.name} --speed 1`"
    yield "## Links"
    ends = (
        " — ".join(f"{port.router} {port.interface} {port.addresses[4]}" for port in cable.ends)
        for cable in network.cables
    )
    yield "\n".join(f"- {line}" for line in ends)
    yield "## Configs at the start"
    state = network.initial_state
    for name in network.nodes:
        yield f"{name}, with loopback {network.nodes[name].loopbacks[4]}:"
        yield f"```\n{_config(bug, network, state, name).strip()}\n```"
    yield "## Steps"
    yield "Once all adjacencies are up, take these in turn, and wait after each until routes are quiet."
    schedules = expand(network).all
    schedule = next((one for one in schedules if one.order == found.order), schedules[0])
    for number, step in enumerate(schedule.steps, start=1):
        address = f", by adding {network.host_addresses[PREFIX]} to a stub interface"
        yield f"{number}\\. {step.describe()}{address * isinstance(step, Originate)}."
        before, state = state, network.after(state, step)
        for name in network.nodes:
            old, new = (_config(bug, network, moment, name).splitlines() for moment in (before, state))
            if changes := list(difflib.unified_diff(old, new, name, name, lineterm="")):
                yield "```diff\n" + "\n".join(changes) + "\n```"


def _config(bug: BugReport, network: Network, state: State, router: str) -> str:
    files = family(bug.software.family).render(plan_router(network, state, router), bug.software)
    return "\n".join(files.values())

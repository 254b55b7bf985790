"""Holds what real routers did against all that reference routers can do."""

from collections.abc import Sequence
from dataclasses import dataclass

from orchestrator.detect.findings import Choice
from orchestrator.detect.judge import PrefixVerdict
from orchestrator.hunt.draw import PREFIX
from orchestrator.results.result import Result
from orchestrator.scenario.model import Scenario
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.outcomes import ORDER_DEPENDENT, OSCILLATION, ModelOutcome
from orchestrator.theory.prediction import PrefixPrediction
from orchestrator.theory.routes import ModelRoute

_BUDGET = 4000
NEXT_HOP = "next-hop"


@dataclass(frozen=True)
class Disagreement:
    # The chief one first: findings that the models rule out, `no-` and those they insist on, and next-hop.
    symptoms: tuple[str, ...]
    protocols: tuple[str, str]  # predicted and seen, at the router where the difference seems to begin
    order: tuple[str, ...]
    differences: tuple[str, ...]
    stored_design: bool  # the router design that "Instability Free Routing" blames does the same

    @property
    def symptom(self) -> str:
        return self.symptoms[0]

    @property
    def signature(self) -> tuple[str, ...]:
        return self.symptom, *self.protocols


def judgeable(scenario: Scenario) -> Analysis | None:
    """None where the models do not know every outcome, or leave a choice to the vendor."""
    analysis = Analysis(scenario, _BUDGET)
    prediction = analysis.predictions[PREFIX]
    if not prediction.complete or analysis.not_covered:
        return None
    for table in (table for outcome in prediction.outcomes for table in outcome.tables):
        if any(len({route.distance for route in own.offers}) < len(own.offers) for own in table.values()):
            return None
    return analysis


def could_show(scenario: Scenario, symptom: str) -> bool:
    """False where no behaviour of the routers would count as this symptom, which spares a lab."""
    if (analysis := judgeable(scenario)) is None:
        return False
    prediction = analysis.predictions[PREFIX]
    if symptom.startswith("no-"):
        return any(symptom == f"no-{kind}" for outcome in prediction.outcomes for kind in outcome.kinds)
    if symptom == ORDER_DEPENDENT:
        return len(prediction.by_schedule) > 1 and symptom not in prediction.possible_kinds
    return True


def protocol_of(scenario: Scenario, source: str) -> str:
    return scenario.instances[source].protocol if source in scenario.instances else source


def compare(analysis: Analysis, result: Result, trials: Sequence[PrefixVerdict]) -> Disagreement | None:
    """`trials` holds what became of the prefix under each order of the steps."""
    if crashes := [finding for finding in result.findings if finding.kind == "daemon-crash"]:
        return Disagreement((crashes[0].kind,), ("", crashes[0].daemon), (), (crashes[0].summary,), False)
    prediction = analysis.predictions[PREFIX]
    for outcomes, seen in zip(prediction.by_schedule, trials, strict=True):
        nearest = min(outcomes, key=lambda outcome: len(_differing(outcome, seen)))
        if routers := _differing(nearest, seen):
            return Disagreement(
                _symptoms(prediction, result, nearest, seen),
                _protocols(analysis.scenario, nearest, seen, routers),
                nearest.schedule.order,
                tuple(_differences(nearest, seen, routers)),
                _fits(analysis.stored_predictions[PREFIX], trials),
            )
    return None


def _fits(prediction: PrefixPrediction, trials: Sequence[PrefixVerdict]) -> bool:
    pairs = zip(prediction.by_schedule, trials, strict=True)
    return all(any(not _differing(outcome, seen) for outcome in outcomes) for outcomes, seen in pairs)


def _differing(outcome: ModelOutcome, seen: PrefixVerdict) -> list[str]:
    if outcome.oscillates or seen.oscillates:
        return [] if outcome.oscillates == seen.oscillates else list(outcome.tables[0])
    # Software may use fewer of the equal-cost next hops, or more where the model breaks a tie in RIP.
    return [
        name
        for name, choice in seen.choices.items()
        if (hops := outcome.next_hops.get(name, ())) != choice.next_hops
        and set(hops).isdisjoint(choice.next_hops)
    ]


def _symptoms(
    prediction: PrefixPrediction, result: Result, nearest: ModelOutcome, seen: PrefixVerdict
) -> tuple[str, ...]:
    if nearest.oscillates != seen.oscillates:
        return (OSCILLATION if seen.oscillates else f"no-{OSCILLATION}",)
    found, predicted = {f.kind for f in result.findings}, prediction.possible_kinds
    missing = [f"no-{f.kind}" for f in prediction.findings if f.certain and f.kind not in found]
    return *sorted(found - predicted, reverse=True), *missing, NEXT_HOP


def _protocols(
    scenario: Scenario, outcome: ModelOutcome, seen: PrefixVerdict, routers: list[str]
) -> tuple[str, str]:
    if outcome.oscillates or seen.oscillates:
        return "", ""

    def sources(name: str) -> tuple[str, str]:
        route, choice = outcome.routes.get(name), seen.choices[name]
        return protocol_of(scenario, route.source if route else ""), protocol_of(scenario, choice.source)

    def follows_another(name: str) -> bool:
        return any(hop in routers for hop in (*outcome.next_hops[name], *seen.choices[name].next_hops))

    return sources(min(routers, key=lambda name: (follows_another(name), not all(sources(name)))))


def _differences(outcome: ModelOutcome, seen: PrefixVerdict, routers: list[str]) -> list[str]:
    if seen.oscillates:
        return [f"It should settle. {seen.findings[0].summary}"]
    if outcome.oscillates:
        routes = "; ".join(f"{name} has {_route(choice)}" for name, choice in seen.choices.items())
        return [f"It should never settle, but it does: {routes}."]
    return [
        f"{name} should have {_route(outcome.routes.get(name))}, but has {_route(seen.choices[name])}."
        for name in routers
    ]


def _route(route: ModelRoute | Choice | None) -> str:
    if route is None or not route.source:
        return "no route"
    hops = route.next_hops if isinstance(route, Choice) else route.via
    return f"the route of '{route.source}' (distance {route.distance}) via {', '.join(hops)}"

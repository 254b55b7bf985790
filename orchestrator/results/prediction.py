"""Sets the models' prediction beside a finished Result. The verdict has been given and is not touched."""

from collections.abc import Container, Iterator

from orchestrator.detect.findings import Blackhole, Finding
from orchestrator.phrases import listed
from orchestrator.results.expectations import kinds_by_prefix
from orchestrator.results.result import PredictedFinding, Prediction, Result, has_verdict
from orchestrator.scenario.model import Scenario
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.causes import cause, unknown_cause
from orchestrator.theory.outcomes import ORDER_DEPENDENT
from orchestrator.theory.prediction import Predicted, PrefixPrediction
from orchestrator.theory.traffic import LOOP, Fault, rotated
from orchestrator.theory.verdict import STORED_DESIGN

# Other labs are running meanwhile, and need the processor more.
_BUDGET = 15_000


def with_prediction(result: Result, scenario: Scenario) -> Result:
    if not has_verdict(result):
        return result
    analysis = Analysis(scenario, _BUDGET)
    try:
        findings = tuple(f.model_copy(update={"cause": _cause(analysis, result, f)}) for f in result.findings)
        prediction = _predict(analysis, result)
    except Exception as error:  # a fault in the models must not cost a verdict
        findings, prediction = result.findings, Prediction(unknown=(f"the models failed: {error!r}",))
    return result.model_copy(update={"findings": findings, "prediction": prediction})


def predicted_findings(analysis: Analysis) -> Iterator[PredictedFinding]:
    for name, prediction in analysis.predictions.items():
        for found in prediction.findings:
            prefix = str(analysis.scenario.prefixes[name])
            certainty = "must" if found.certain and not analysis.gaps(name) else "may"
            yield PredictedFinding(kind=found.kind, prefix=prefix, routers=found.routers, certainty=certainty)


def _predict(analysis: Analysis, result: Result) -> Prediction:
    unknown = [f"the models do not cover {gap}" for gap in analysis.not_covered]
    if not all(prediction.complete for prediction in analysis.distinct):
        unknown.append("the search ran out of budget; 'flaplab check' searches further")
    seen = {prefix: set[str]() for prefix in result.prefix_names} | kinds_by_prefix(result.findings)
    agrees = all(
        prefix is not None and _allows(analysis.predictions[result.prefix_names[prefix]], kinds)
        for prefix, kinds in seen.items()
    )
    findings = tuple(predicted_findings(analysis))
    return Prediction(findings=findings, agrees=None if unknown else agrees, unknown=tuple(unknown))


def _allows(prediction: PrefixPrediction, kinds: set[str]) -> bool:
    return prediction.certain_kinds <= kinds <= prediction.possible_kinds


def _cause(analysis: Analysis, result: Result, seen: Finding) -> str:
    if seen.prefix is None:
        return ""
    name = result.prefix_names[seen.prefix]
    if gaps := analysis.gaps(name):
        return unknown_cause(gaps)
    prediction = analysis.predictions[name]
    trials = {(trial.order, trial.failure) for at, trial in enumerate(result.trials) if at in seen.trials}
    if found := _alike(prediction, seen, trials):
        return cause(found)
    if not prediction.complete:
        return "unknown: the search ran out of budget; 'flaplab check' searches further"
    if found := _alike(analysis.stored_predictions[name], seen, trials):
        return f"{STORED_DESIGN}, {cause(found)}"
    if tied := listed(prediction.tied_routers):
        return f"unknown: routes tie on distance at {tied}, and real routers differ in which they take"
    return (
        "unknown: the models do not predict this. Either they leave out something that matters here, "
        "or the software departs from them"
    )


def _alike(prediction: PrefixPrediction, seen: Finding, trials: Container[object]) -> Predicted | None:
    """The nearest predicted finding that is the one seen, under an order and a failure that showed it."""
    candidates = [found for found in prediction.findings if found.kind == seen.kind == ORDER_DEPENDENT] + [
        Predicted(fault.kind, fault.routers, False, (outcome,))
        for outcome in sorted(prediction.outcomes, key=lambda outcome: outcome.ending.escapable)
        if not trials or (outcome.schedule.order, outcome.schedule.failure) in trials
        for fault in outcome.faults
        if _is_the_same(fault, seen)
    ]
    routers = set(seen.routers)
    related = (found for found in candidates if not routers.isdisjoint(found.routers))
    return min(related, key=lambda found: len(routers.symmetric_difference(found.routers)), default=None)


def _is_the_same(fault: Fault, seen: Finding) -> bool:
    if fault.kind != seen.kind:
        return False
    if isinstance(seen, Blackhole):
        # A lab gives only the nearest of the places where a router's traffic is dropped.
        places, predicted = {drop.at for drop in seen.drops.values()}, set(fault.dropped_at)
        return places == predicted or (places < predicted and set(seen.routers) == set(fault.routers))
    return fault.kind != LOOP or fault.routers == rotated(seen.routers)

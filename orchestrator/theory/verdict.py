"""The whole answer of `flaplab check` for one scenario, and whether it is the answer expected."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from orchestrator.phrases import listed
from orchestrator.scenario import matching
from orchestrator.scenario.expectation import Answer, answers_for
from orchestrator.scenario.idle import expectations_in
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.values import CONNECTED
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.budget import DEFAULT_BUDGET
from orchestrator.theory.causes import broken_properties, cause
from orchestrator.theory.outcomes import LOOP, ModelOutcome
from orchestrator.theory.prediction import PrefixPrediction, differing, raw_lines, ties
from orchestrator.theory.properties import Property
from orchestrator.theory.selection import detours

PASS, FAIL, UNKNOWN = "pass", "fail", "inconclusive"
STORED_DESIGN = "on routers whose protocols each choose for themselves (the stored design)"
UNCHECKED = "unchecked"
_NOTHING = Answer(findings=())


class Remark(NamedTuple):
    kind: str
    prefix: str
    routers: tuple[str, ...]
    says: str


@dataclass(frozen=True)
class Verdict:
    analysis: Analysis
    status: str
    reasons: tuple[str, ...]
    remarks: tuple[Remark, ...]
    by_prefix: dict[str, list[Property]]  # only the first of the prefixes that are treated alike
    by_asn: dict[int, list[Property]]


def check(scenario: Scenario, budget: int = DEFAULT_BUDGET) -> Verdict:
    analysis = Analysis(scenario, budget)
    state, reasons = status(analysis)
    unchecked = tuple(_unchecked(analysis))
    if state == PASS and unchecked:
        reasons = ("the models allow what is expected, but not all was checked", *(r.says for r in unchecked))
    return Verdict(
        analysis,
        state,
        reasons,
        (
            *(remark for prediction in analysis.distinct for remark in _remarks(analysis, prediction)),
            *unchecked,
        ),
        {prediction.prefix: analysis.of_prefix(prediction.prefix) for prediction in analysis.distinct},
        {topology.asn: analysis.of_topology(topology) for topology in analysis.topologies},
    )


def status(analysis: Analysis, reference_only: bool = False) -> tuple[str, tuple[str, ...]]:
    """As in a run, a scenario that expects nothing must show nothing."""
    scenario = analysis.scenario
    unknown = [f"the models do not cover {gap}" for gap in analysis.not_covered]
    if raw_lines(scenario):
        return UNKNOWN, tuple(unknown)
    final = answers_for(scenario.expect, None) or dict.fromkeys(scenario.prefixes, _NOTHING)
    moments = [("", analysis, final)]
    for expected, so_far in analysis.at_checks():
        moments.append((f" at check {len(moments)}", so_far, answers_for(expected, None)))
    failures: list[str] = []
    for when, moment, answers in moments:
        for name, answer in answers.items():
            prediction = moment.predictions[name]
            unmet = _unmet(answer, prediction)
            must_be_clean = not matching.expects_anomaly(answer) and any(one.ruled_out for one in unmet)
            # An expected anomaly may be one that only the stored design has.
            if unmet and not (reference_only or must_be_clean):
                stored = moment.stored_predictions[name]
                unmet = [] if stored.findings and not _unmet(answer, stored) else unmet
            if not prediction.complete:
                unknown.append(f"the search of {name}{when} ran out of budget")
                # What a partial search did find is real; what it did not find may yet be there.
                unmet = [one for one in unmet if one.ruled_out]
            if gaps := moment.gaps(name):
                unknown += (text for gap in gaps if (text := f"the models do not cover {gap}") not in unknown)
                continue
            failures += (f"{name}{when}: {_reason(one)}" for one in unmet)
    if failures:
        return FAIL, tuple(dict.fromkeys(failures))
    return (UNKNOWN, tuple(unknown)) if unknown else (PASS, ())


def allows(prediction: PrefixPrediction, kinds: set[str]) -> bool:
    """Whether a run can show these kinds and no others."""
    certain = {finding.kind for finding in prediction.findings if finding.certain}
    return certain <= kinds <= {finding.kind for finding in prediction.findings}


def _unmet(answer: Answer, prediction: PrefixPrediction) -> list[matching.Violation]:
    seen = matching.Seen(
        {finding.kind for finding in prediction.findings if finding.certain},
        {finding.kind for finding in prediction.findings},
        [
            matching.TrialEndings(outcomes[0].schedule.failure, list(map(_ending, outcomes)))
            for outcomes in prediction.by_schedule
            if outcomes
        ],
    )
    return list(matching.violations(answer, seen))


def _ending(outcome: ModelOutcome) -> matching.EndState:
    origins = {name for name, route in outcome.routes.items() if route.source == CONNECTED}
    return matching.EndState(
        kinds=outcome.kinds,
        loops=[fault.routers for fault in outcome.faults if fault.kind == LOOP],
        oscillates=outcome.oscillates,
        flapping=outcome.faults[0].routers if outcome.oscillates else (),
        next_hops={name: hops for name, hops in outcome.next_hops.items() if name not in origins},
        routeless=outcome.next_hops.keys() - outcome.routes.keys(),
        must_reach=outcome.in_need,
        notes=None,
        summary=listed(sorted(outcome.kinds)),
    )


def _reason(difference: matching.Violation) -> str:
    key, expected, seen, failure, _ = difference
    return f"{key}: expected {expected}, predicted {seen}" + (f", when {failure}" if failure else "")


def _unchecked(analysis: Analysis) -> Iterator[Remark]:
    scenario = analysis.scenario
    if answers := answers_for(scenario.expect, None):
        for name, prediction in analysis.predictions.items():
            if kinds := matching.unchecked(answers.get(name), (found.kind for found in prediction.findings)):
                yield Remark(
                    UNCHECKED, name, (), f"{name} can show {listed(kinds)}, which 'expect' leaves unchecked"
                )
    noted = (
        str(path[-1])
        for path, answer in expectations_in(scenario)
        if any(outcome.notes for outcome in (answer, *answer.one_of))
    )
    for name in dict.fromkeys(noted):
        yield Remark(UNCHECKED, name, (), f"the notes expected of {name} are checked only by 'flaplab run'")


def _remarks(analysis: Analysis, prediction: PrefixPrediction) -> Iterator[Remark]:
    name, stored = prediction.prefix, analysis.stored_predictions[prediction.prefix]
    if prediction.race:
        routers = differing(*prediction.race)
        yield Remark("race", name, routers, f"several stable states: timing decides at {listed(routers)}")
    if tied := tuple(
        dict.fromkeys(router for outcome in prediction.stable for router, _, _ in ties(outcome))
    ):
        says = f"routes tie on distance at {listed(tied)}: the first stays here, but real routers differ"
        yield Remark("equal-distances", name, tied, says)
    if analysis.graph(name).live_edges and (far := next(filter(None, map(detours, prediction.stable)), None)):
        yield Remark("suboptimal-path", name, tuple(far), f"the path from {listed(far)} is not the shortest")
    if stored is prediction:
        return
    for finding in stored.findings:
        if finding.kind not in {own.kind for own in prediction.findings}:
            says = f"{STORED_DESIGN}, {finding.kind}: {cause(finding)}"
            yield Remark(f"stored-design-{finding.kind}", name, finding.routers, says)
    for breach, router, says in dict.fromkeys(
        found for one in stored.stable for found in broken_properties(one)
    ):
        yield Remark(f"stored-design-{breach}", name, (router,), f"{STORED_DESIGN}, {breach} breaks: {says}")


def with_session(verdict: Verdict, a: str, b: str) -> Verdict:
    """Adds the answer to the one-more-session problem, which then counts towards the status."""
    topology, answer = verdict.analysis.one_more_session(a, b)
    verdict = replace(
        verdict, by_asn=verdict.by_asn | {topology.asn: [*verdict.by_asn[topology.asn], answer]}
    )
    if answer.holds or verdict.status == FAIL:
        return verdict
    return replace(verdict, status=UNKNOWN if answer.holds is None else FAIL, reasons=(answer.says,))

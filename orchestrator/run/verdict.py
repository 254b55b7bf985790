"""From the saved trials of a case to its Result. A live run and `flaplab analyze` both end here."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from orchestrator.detect.findings import Finding, Note
from orchestrator.detect.judge import Judgement, judge
from orchestrator.detect.order import find_order_dependence, find_races
from orchestrator.history.store import read_history
from orchestrator.run import confirm
from orchestrator.run.attempts import discarded
from orchestrator.run.claims import agreement
from orchestrator.run.expectations import answer_for, mismatches
from orchestrator.run.manifest import WATCHED, Case, PlannedTrial, read_manifest
from orchestrator.run.outcomes import count_outcomes
from orchestrator.run.rechecks import Moment, Rechecks, attempts_by_prefix, gather_rechecks
from orchestrator.run.result import Mismatch, Result, Results, TrialResult
from orchestrator.scenario.expectation import Expectation

_Numbered = Sequence[tuple[int, Judgement]]  # with the position of the trial, or of the one repeated
_Moments = Sequence[Moment]  # the same checkpoint in each trial
_CRASH = "daemon-crash"


def analyze(folder: Path) -> Results:
    return Results(results=tuple(judge_case(folder, case) for case in read_manifest(folder).cases))


def judge_trial(folder: Path) -> Judgement:
    history = read_history(folder)
    return judge(history) if history else Judgement(speed=0, doubts=["the trial never began"])


def judge_case(folder: Path, case: Case) -> Result:
    return assess(folder, case)[0]


def assess(folder: Path, case: Case) -> tuple[Result, list[tuple[int, str]]]:
    """The result so far, and the further runs that it rests on: a trial, and a folder inside its own."""
    from orchestrator.run.prediction import with_prediction  # slow to import, and no lab waits for it

    judgements = [judge_trial(folder / trial.folder) for trial in case.trials]
    rechecks = gather_rechecks(case, judgements, lambda inner: judge_trial(folder / inner))
    result, further = _conclude(folder, case, judgements, rechecks), list(rechecks)
    if case.confirm and (numbers := confirm.trials_to_repeat(result)):
        further += [(number, confirm.FOLDER) for number in numbers]
        moved = tuple(_inside(case.trials[number], confirm.FOLDER) for number in numbers)
        again = [judge_trial(folder / trial.folder) for trial in moved]
        result = confirm.with_confirmation(
            result, _conclude(folder, case.model_copy(update={"trials": moved}), again, {})
        )
    return result if case.backend == WATCHED else with_prediction(result, case.scenario), further


def _inside(trial: PlannedTrial, name: str) -> PlannedTrial:
    return trial.model_copy(update={"folder": f"{trial.folder}/{name}"})


def _conclude(folder: Path, case: Case, judgements: Sequence[Judgement], rechecks: Rechecks) -> Result:
    scenario = case.scenario
    return Result(
        scenario=scenario.name,
        variant=scenario.variant,
        title=scenario.title,
        software=case.software,
        version=case.version,
        router_software=case.router_software,
        backend=case.backend,
        expectations=bool(scenario.expect) or any(step.check for step in scenario.steps),
        prefix_names={str(prefix): name for name, prefix in scenario.prefixes.items()},
        orders=case.orders,
        trials=tuple(map(partial(_trial_result, folder), case.trials, judgements)),
        rechecks=tuple(
            _trial_result(folder, _inside(case.trials[number], name), judgement)
            for (number, name), judgement in rechecks.items()
        ),
        **_outcome(case, judgements, rechecks),
    )


def doubts_of(judgement: Judgement) -> list[str]:
    stopped = judgement.stopped
    return [*judgement.doubts, *([stopped.reason] if stopped and stopped.reason else [])]


def _outcome(case: Case, judgements: Sequence[Judgement], rechecks: Rechecks) -> dict[str, Any]:
    if case.unsupported:
        return {"status": "unsupported", "reason": case.unsupported}
    numbered = [*enumerate(judgements), *((number, again) for (number, _), again in rechecks.items())]
    if any(judgement.crashes for _, judgement in numbered):
        return _crashed(case, numbered)
    for _, judgement in numbered:
        if (stopped := judgement.stopped) and stopped.blame != "doubt":
            return {"status": "error", "reason": stopped.reason, "bad_input": stopped.blame == "input"}
    if doubts := [doubt for _, judgement in numbered for doubt in doubts_of(judgement)]:
        return {"status": "inconclusive", "reason": doubts[0]}

    finals = [judgement.final for judgement in judgements]
    findings = _findings(case, [(number, judgement.final) for number, judgement in numbered])
    missed = list(_mismatches(case, case.scenario.expect, finals, findings, ""))
    checks = [step.check for step in case.scenario.steps if step.check]
    for number, check in enumerate(checks):
        moments = [judgement.checks[number] for judgement in judgements]
        found = _findings(case, [(trial, judgement.checks[number]) for trial, judgement in numbered])
        missed += _mismatches(case, check, moments, found, f"check {number + 1}")
    failed = bool(missed) or (bool(findings) and not case.scenario.expect)
    return {
        "status": "fail" if failed else "pass",
        "findings": findings,
        "notes": _notes(case, numbered),
        "mismatches": missed,
        "claim": agreement(case, finals, findings),
        "outcomes": list(count_outcomes(case, finals)),
    }


def _crashed(case: Case, numbered: _Numbered) -> dict[str, Any]:
    """What routes do after a crash is its consequence, so the crash is the only finding."""
    findings = _merged((number, judgement.crashes) for number, judgement in numbered)
    missed = []
    for name, expectation in case.scenario.expect.items():
        answer = answer_for(expectation, case.software, case.family, case.version)
        if not any(outcome.findings == (_CRASH,) for outcome in (answer, *answer.one_of)):
            expected = ", ".join(answer.findings or ()) or "no crash"
            missed.append(
                Mismatch(
                    prefix=str(case.scenario.prefixes[name]), key="findings", expected=expected, seen=_CRASH
                )
            )
    status = "pass" if case.scenario.expect and not missed else "fail"
    return {"status": status, "findings": findings, "mismatches": missed}


def _findings(case: Case, moments: Sequence[tuple[int, Moment]]) -> list[Finding]:
    """Rechecks, which follow the planned trials, bear only on dependence on order."""
    planned = moments[: len(case.trials)]
    findings = _merged((n, [f for verdict in at.values() for f in verdict.findings]) for n, at in planned)
    for prefix, attempts in attempts_by_prefix(case, moments):
        findings += find_order_dependence(prefix, attempts)
    return findings


def _merged(by_trial: Iterable[tuple[int, Sequence[Finding]]]) -> list[Finding]:
    """A finding that several trials share stands once, with the evidence of the first."""
    merged: dict[object, Finding] = {}
    for number, findings in by_trial:
        for finding in findings:
            who = getattr(finding, "daemon", ""), () if finding.kind == "oscillation" else finding.routers
            first = merged.get(key := (finding.kind, finding.prefix, who), finding)
            merged[key] = first.model_copy(update={"trials": (*first.trials, number)})
    return list(merged.values())


def _notes(case: Case, numbered: _Numbered) -> list[Note]:
    judgements = [judgement for _, judgement in numbered]
    notes = [note for j in judgements for verdict in j.final.values() for note in verdict.notes]
    notes += [note for judgement in judgements for note in judgement.notes]
    for prefix, attempts in attempts_by_prefix(case, [(n, judgement.final) for n, judgement in numbered]):
        notes += find_races(prefix, attempts)
    return list({(note.kind, note.prefix, frozenset(note.routers)): note for note in notes}.values())


def _mismatches(
    case: Case, expect: Mapping[str, Expectation], moments: _Moments, findings: list[Finding], check: str
) -> Iterator[Mismatch]:
    kinds: dict[str | None, set[str]] = {}
    for finding in findings:
        kinds.setdefault(finding.prefix, set()).add(finding.kind)
    labels = [
        _label(trial, number) if len(moments) > 1 else "" for number, trial in enumerate(case.trials, start=1)
    ]
    for name, expectation in expect.items():
        prefix = str(case.scenario.prefixes[name])
        answer = answer_for(expectation, case.software, case.family, case.version)
        trials = [(label, moment[prefix]) for label, moment in zip(labels, moments, strict=True)]
        for mismatch in mismatches(prefix, answer, kinds.get(prefix, set()), trials):
            yield mismatch.model_copy(update={"when": ", ".join(filter(None, (check, mismatch.when)))})


def _label(trial: PlannedTrial, number: int) -> str:
    return f"trial {number}" + (f" ({trial.failure})" if trial.failure else "")


def _trial_result(folder: Path, trial: PlannedTrial, judgement: Judgement) -> TrialResult:
    doubts = doubts_of(judgement)
    final = {} if doubts or judgement.crashes else judgement.final
    return TrialResult(
        speed=judgement.speed,
        next_hops={
            p: {router: choice.next_hops for router, choice in v.choices.items()} for p, v in final.items()
        },
        findings={p: tuple(sorted({finding.kind for finding in v.findings})) for p, v in final.items()},
        order=trial.order,
        failure=trial.failure,
        repeat=trial.repeat,
        window=judgement.window,
        seconds=judgement.seconds,
        worst_lag=judgement.worst_lag,
        margin=round(1 / max(judgement.worst_lag / judgement.lag_limit, 1 / 1000), 1),
        discarded=tuple(discarded(folder / trial.folder)),
        doubts=tuple(doubts),
        folder=trial.folder,
    )

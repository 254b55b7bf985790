"""Brings a scenario's lab up and leaves it running, to be explored by hand."""

from collections.abc import Callable
from pathlib import Path

from orchestrator.backends.kept import KeptLab, kept_under
from orchestrator.backends.lab import backend
from orchestrator.errors import BadInput, FlaplabError
from orchestrator.plan.schedules import Schedule
from orchestrator.results.folders import TRIALS, claim_run_folder
from orchestrator.results.judgements import judge_trial
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps.check import Check
from orchestrator.sweep.cases import plan_jobs
from orchestrator.trial.lifecycle import Trial, run_trial


def bring_up(
    scenario: Scenario,
    software: str,
    backend_name: str,
    speed: float,
    *,
    before_steps: bool = False,
    out: Path | None = None,
    progress: Callable[[str], None] = lambda text: None,
) -> tuple[KeptLab, list[str]]:
    """The lab after the steps, taken in the order written, and what went amiss on the way."""
    backend(backend_name)
    (job,) = plan_jobs([scenario], [software], backend_name, 1, progress)
    if job.case.unsupported:
        raise FlaplabError(f"unsupported: {job.case.unsupported}")
    folder = claim_run_folder(out, scenario.name) / TRIALS / "up"
    schedule = Schedule(
        () if before_steps else tuple(s for s in job.schedules[0].steps if not isinstance(s, Check))
    )
    trial = Trial(scenario, schedule, job.software, backend_name, speed, folder, keep=True, judged=False)
    run_trial(trial, progress)
    judgement, labs = judge_trial(folder), kept_under(folder)
    stopped = judgement.stopped
    if stopped and (stopped.blame != "doubt" or not labs):
        for lab in labs:
            lab.take_down()
        raise (BadInput if stopped.blame == "input" else FlaplabError)(stopped.reason)
    troubles = [crash.summary for crash in judgement.crashes]
    if stopped:
        troubles += [*judgement.doubts, stopped.reason, "the remaining steps were not taken"]
    return labs[0], [
        *filter(None, troubles),
        *(note.summary for note in judgement.notes if note.prefix is None),
    ]

"""Runs a trial when the machine has room, and again more slowly if its speed made it untrustworthy."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from threading import Event

from orchestrator.run.folders import unused_name
from orchestrator.run.pace import Pace, governor
from orchestrator.run.trial import Trial, run_trial

DISCARDED = "discarded"
_SLOWDOWN = 4
# A doubt with no measured starvation may be the network's own doing, and waiting for it at 1x is long.
_RETRIES_WITHOUT_STARVATION = 2


def run_paced(trial: Trial, pace: Pace, progress: Callable[[str], None], stop: Event) -> None:
    """`trial.speed` is replaced. Attempts that were given up stay in the trial's `discarded` folder."""
    machine, ceiling, retries = governor(), float("inf"), _RETRIES_WITHOUT_STARVATION

    def choose_speed() -> float:
        if trial.real_time_routers:
            return 1
        return pace.speed or min(ceiling, machine.speed_for(trial.scenario, trial.backend))

    while True:
        routers = len(trial.scenario.routers)
        with machine.admit(routers, choose_speed, pace, stop) as (speed, started):
            if stop.is_set():
                return
            confidence = machine.confidence
            ending = run_trial(replace(trial, speed=speed), progress, stop, started)
        if pace.speed:
            return
        machine.learn(ending.strain, confidence)
        retries -= ending.strain <= 1 and not ending.too_fast
        if not ending.doubtful or speed == 1 or retries < 0 or stop.is_set():
            return
        discard(trial.folder, f"at-{speed:g}x")
        ceiling = float(max(1, round(speed / _SLOWDOWN)))
        progress(f"not to be trusted at {speed:g}x; again at {ceiling:g}x")


def discard(folder: Path, label: str) -> None:
    """Clears a trial's folder for another attempt, and loses nothing."""
    contents = [path for path in folder.iterdir() if path.name != DISCARDED]
    if contents:
        target = folder / DISCARDED / unused_name(label, set(discarded(folder)))
        target.mkdir(parents=True)
        for path in contents:
            path.rename(target / path.name)


def discarded(folder: Path) -> list[str]:
    attempts = sorted((folder / DISCARDED).glob("*"), key=lambda path: path.stat().st_mtime_ns)
    return [path.name for path in attempts]

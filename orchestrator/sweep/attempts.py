"""Runs a trial when the machine has room, and again more slowly if its speed made it untrustworthy."""

from collections.abc import Callable
from dataclasses import replace
from threading import Event

from orchestrator.results.folders import discard
from orchestrator.sweep.scheduler import Pace, scheduler
from orchestrator.trial.lifecycle import Trial, run_trial

_SLOWDOWN = 4
# A doubt with no measured starvation may be the network's own doing, and waiting for it at 1x is long.
_RETRIES_WITHOUT_STARVATION = 2


def run_paced(trial: Trial, pace: Pace, progress: Callable[[str], None], stop: Event) -> None:
    """`trial.speed` is replaced. Attempts that were given up stay in the trial's `discarded` folder."""
    machine, ceiling, retries = scheduler(), float("inf"), _RETRIES_WITHOUT_STARVATION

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

"""Runs a trial when the machine has room, at a speed that fits it, and again more slowly if need be."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from threading import Condition, Event

from orchestrator.clock.speed import cores, top_speed
from orchestrator.results.folders import discard
from orchestrator.scenario.model import Scenario
from orchestrator.trial.lifecycle import Trial, run_trial

_LOAD_PER_CORE = 2500.0  # a lab's load is its routers times its speed
_BYTES_PER_ROUTER = 30e6
_COMFORTABLE_STRAIN = 1 / 3
_WAKE_SECONDS = 0.5
_SLOWDOWN = 4
# A doubt with no measured starvation may be the network's own doing, and waiting for it at 1x is long.
_RETRIES_WITHOUT_STARVATION = 2


@dataclass(frozen=True)
class SchedulePolicy:
    speed: float | None = None  # None chooses it, and repeats a doubtful trial more slowly
    fit_jobs: bool = True
    urgent: bool = False  # a result is waiting for it, so it goes ahead of the queue


class LabScheduler:
    """Admits labs while there is room, and slows down after one is starved."""

    def __init__(self, core_count: int, memory: float) -> None:
        self._cores = core_count
        self._most_routers = memory / 2 / _BYTES_PER_ROUTER
        self._changed = Condition()
        self.confidence = 1.0  # scales both speed and room
        self._queue: list[object] = []
        self._load = 0.0
        self._routers = self._starting = 0

    def speed_for(self, scenario: Scenario, backend: str) -> float:
        ceiling = top_speed(backend, len(scenario.routers), len(scenario.prefixes), scenario.lockstep or 0)
        return float(max(1, round(ceiling * self.confidence**0.5)))

    def learn(self, strain: float, confidence_at_start: float) -> None:
        """Labs that starve together count once, since each halves what was believed when it began."""
        with self._changed:
            if strain > 1:
                self.confidence = min(self.confidence, max(confidence_at_start / 2, 1 / 64))
            elif strain < _COMFORTABLE_STRAIN:
                self.confidence = min(1.0, self.confidence * 1.1)

    @contextmanager
    def admit(
        self, routers: int, choose_speed: Callable[[], float], policy: SchedulePolicy, stop: Event
    ) -> Iterator[tuple[float, Callable[[], None]]]:
        """Yields the speed, and a function to call once the daemons are started.

        Starting is the costly part, so only a lab per core is in it at a time.
        """
        with self._changed:
            self._queue.insert(0 if policy.urgent else len(self._queue), ticket := object())
            while not stop.is_set() and not (
                self._queue[0] is ticket and self._has_room(routers, choose_speed(), policy.fit_jobs)
            ):
                self._changed.wait(_WAKE_SECONDS)
            self._queue.remove(ticket)
            speed = choose_speed()
            self._change(load=routers * speed, routers=routers, starting=1)
        starting = [1]

        def started() -> None:
            self._change(starting=-starting.pop() if starting else 0)

        try:
            yield speed, started
        finally:
            started()
            self._change(load=-routers * speed, routers=-routers)

    def _has_room(self, routers: int, speed: float, limit_load: bool) -> bool:
        if self._routers == 0:
            return True
        fits = self._load + routers * speed <= _LOAD_PER_CORE * self._cores * self.confidence
        fits = fits and self._routers + routers <= self._most_routers
        return self._starting < self._cores and (fits or not limit_load)

    def _change(self, load: float = 0, routers: int = 0, starting: int = 0) -> None:
        with self._changed:
            self._load += load
            self._routers += routers
            self._starting += starting
            self._changed.notify_all()


@cache
def _scheduler() -> LabScheduler:
    """One per process, since its labs share one machine."""
    return LabScheduler(cores(), os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))


def run_scheduled(trial: Trial, policy: SchedulePolicy, progress: Callable[[str], None], stop: Event) -> None:
    """`trial.speed` is replaced. Attempts that were given up stay in the trial's `discarded` folder."""
    machine, ceiling, retries = _scheduler(), float("inf"), _RETRIES_WITHOUT_STARVATION

    def choose_speed() -> float:
        if trial.real_time_routers:
            return 1
        return policy.speed or min(ceiling, machine.speed_for(trial.scenario, trial.backend))

    while True:
        with machine.admit(len(trial.scenario.routers), choose_speed, policy, stop) as (speed, started):
            if stop.is_set():
                return
            confidence = machine.confidence
            ending = run_trial(replace(trial, speed=speed), progress, stop, started)
        if policy.speed:
            return
        machine.learn(ending.strain, confidence)
        retries -= ending.strain <= 1 and not ending.too_fast
        if not ending.doubtful or speed == 1 or retries < 0 or stop.is_set():
            return
        discard(trial.folder, f"at-{speed:g}x")
        ceiling = float(max(1, round(speed / _SLOWDOWN)))
        progress(f"not to be trusted at {speed:g}x; again at {ceiling:g}x")

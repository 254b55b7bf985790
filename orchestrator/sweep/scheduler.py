"""Chooses how fast the clocks run and how many labs run at once, to fit the machine."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from threading import Condition, Event

from orchestrator.clock.speed import cores, top_speed
from orchestrator.scenario.model import Scenario

_LOAD_PER_CORE = 2500.0  # a lab's load is its routers times its speed
_BYTES_PER_ROUTER = 30e6
_COMFORTABLE_STRAIN = 1 / 3
_WAKE_SECONDS = 0.5


@dataclass(frozen=True)
class Pace:
    speed: float | None = None  # None chooses it, and repeats a doubtful trial more slowly
    fit_jobs: bool = True
    urgent: bool = False  # a result is waiting for it, so it goes ahead of the queue


class LabScheduler:
    """Admits labs while there is room, and slows down after one is starved."""

    def __init__(self, core_count: int, memory: float) -> None:
        self._cores = core_count
        self._most_routers = memory / 2 / _BYTES_PER_ROUTER
        self._changed = Condition()
        self._confidence = 1.0  # scales both speed and room
        self._queue: list[object] = []
        self._load = 0.0
        self._routers = self._starting = 0

    def speed_for(self, scenario: Scenario, backend: str) -> float:
        ceiling = top_speed(backend, len(scenario.routers), len(scenario.prefixes), scenario.lockstep or 0)
        return float(max(1, round(ceiling * self._confidence**0.5)))

    def learn(self, strain: float, confidence_at_start: float) -> None:
        """Labs that starve together count once, since each halves what was believed when it began."""
        with self._changed:
            if strain > 1:
                self._confidence = min(self._confidence, max(confidence_at_start / 2, 1 / 64))
            elif strain < _COMFORTABLE_STRAIN:
                self._confidence = min(1.0, self._confidence * 1.1)

    @property
    def confidence(self) -> float:
        return self._confidence

    @contextmanager
    def admit(
        self, routers: int, choose_speed: Callable[[], float], pace: Pace, stop: Event
    ) -> Iterator[tuple[float, Callable[[], None]]]:
        """Yields the speed, and a function to call once the daemons are started.

        Starting is the costly part, so only a lab per core is in it at a time.
        """
        with self._changed:
            self._queue.insert(0 if pace.urgent else len(self._queue), ticket := object())
            while not stop.is_set() and not (
                self._queue[0] is ticket and self._has_room(routers, choose_speed(), pace.fit_jobs)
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
        fits = self._load + routers * speed <= _LOAD_PER_CORE * self._cores * self._confidence
        fits = fits and self._routers + routers <= self._most_routers
        return self._starting < self._cores and (fits or not limit_load)

    def _change(self, load: float = 0, routers: int = 0, starting: int = 0) -> None:
        with self._changed:
            self._load += load
            self._routers += routers
            self._starting += starting
            self._changed.notify_all()


@cache
def scheduler() -> LabScheduler:
    """One per process, since its labs share one machine."""
    return LabScheduler(cores(), os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))

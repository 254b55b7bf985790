"""A lab that Python code can look into. It belongs to this process, and ends with it."""

import asyncio
import time
from collections.abc import Callable, Coroutine, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread
from typing import Any, TypeVar

from orchestrator.backends.lab import backend
from orchestrator.detect.choices import choices_for
from orchestrator.detect.findings import Choice
from orchestrator.detect.forwarding import ForwardingPlane
from orchestrator.errors import BadInput, ContactLost, FlaplabError, Unsupported, nearest
from orchestrator.observe.observer import Observer
from orchestrator.observe.transport import Completed
from orchestrator.results.folders import TRIALS, claim_run_folder
from orchestrator.results.judgements import judge_trial
from orchestrator.results.verdict import doubts_of
from orchestrator.scenario.model import Scenario
from orchestrator.software.family import LabNode
from orchestrator.sweep.cases import plan_jobs
from orchestrator.trial.lifecycle import Trial, run_trial

T = TypeVar("T")

_POLL_SECONDS = 0.05


class Lab:
    """A running network. `folder` holds each router's configs and logs."""

    def __init__(self, trial: Trial, nodes: Mapping[str, LabNode], observer: Observer) -> None:
        self.folder = trial.folder
        self.routers = tuple(nodes)
        self._prefixes = {name: str(prefix) for name, prefix in trial.scenario.prefixes.items()}
        self._nodes = nodes
        self._observer = observer
        self._loop = asyncio.get_running_loop()

    def run(self, router: str, *argv: str, timeout: float = 60) -> Completed:
        """Runs a program in a router, with no shell. Raises TimeoutError after `timeout` real seconds."""
        if not argv:
            raise BadInput("name a program to run")
        return self._call(self._node(router).transport.run, argv, timeout=timeout)

    def next_hops(self, router: str, prefix: str) -> tuple[str, ...]:
        """The routers that the kernel now forwards a prefix to, by its name in the scenario."""
        if prefix not in self._prefixes:
            raise BadInput(f"unknown prefix '{prefix}'; {nearest(prefix, self._prefixes)}")

        async def read(name: str) -> tuple[str, ...]:
            await self._observer.refresh([name])
            replay, judged = self._observer.recorder.replay, self._prefixes[prefix]
            plane = ForwardingPlane(replay)
            return (
                choices_for(replay, plane, judged, list(plane.blocks(judged))).get(name, Choice()).next_hops
            )

        return self._call(read, self._node(router).name, timeout=60)

    def wait_until(self, condition: Callable[[], object], seconds: float = 300) -> None:
        """Raises TimeoutError if the condition has not held once within so many protocol seconds."""
        clock = self._observer.recorder.clock
        deadline = clock.now() + seconds
        while not condition():
            if clock.now() > deadline:
                raise TimeoutError(f"the condition did not hold within {seconds:g} protocol seconds")
            time.sleep(_POLL_SECONDS)

    def _node(self, router: str) -> LabNode:
        if router not in self._nodes:
            raise BadInput(f"unknown router '{router}'; {nearest(router, self._nodes)}")
        return self._nodes[router]

    def _call(self, action: Callable[[Any], Coroutine[Any, Any, T]], argument: object, timeout: float) -> T:
        if self._loop.is_closed():
            raise ContactLost("the lab is gone")
        answer = asyncio.run_coroutine_threadsafe(action(argument), self._loop)
        try:
            return answer.result(timeout)
        finally:
            answer.cancel()


@contextmanager
def live_lab(
    scenario: Scenario, software: str, backend_name: str, speed: float, out: Path | None
) -> Iterator[Lab]:
    """Yields once the steps have been taken, as written, and the network is quiet or seen to oscillate."""
    backend(backend_name)
    (job,) = plan_jobs([scenario], [software], backend_name, 1, lambda text: None)
    if job.case.unsupported:
        raise Unsupported(job.case.unsupported)
    folder = claim_run_folder(out, scenario.name) / TRIALS / "live"
    ready: Future[Lab] = Future()
    stop = Event()

    async def hold(nodes: Mapping[str, LabNode], observer: Observer) -> None:
        if not observer.recorder.replay.doubts:
            ready.set_result(Lab(trial, nodes, observer))
            await asyncio.Event().wait()  # until `stop` ends the trial

    def keep_running() -> None:
        try:
            run_trial(trial, stop=stop)
            if not ready.done():
                ready.set_exception(_failure(folder))
        except BaseException as error:
            if ready.done():
                raise
            ready.set_exception(error)

    trial = Trial(scenario, job.schedules[0], job.software, backend_name, speed, folder, hold=hold)
    thread = Thread(target=keep_running, name="flaplab-lab", daemon=True)
    thread.start()
    try:
        yield ready.result()
    finally:
        stop.set()
        thread.join()


def _failure(folder: Path) -> FlaplabError:
    judgement = judge_trial(folder)
    reasons = [*(crash.summary for crash in judgement.crashes), *doubts_of(judgement)]
    kind = BadInput if judgement.stopped and judgement.stopped.blame == "input" else FlaplabError
    return kind(f"the lab in {folder} did not come up: {'; '.join(reasons)}")

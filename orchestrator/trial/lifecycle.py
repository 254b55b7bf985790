"""One trial: one lab, one order of the steps, one History."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager, closing
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import Literal

from orchestrator.backends.kept import kept_under, remember
from orchestrator.backends.lab import DeployedLab, LabSpec, NodeSpec, backend
from orchestrator.backends.node_files import write_nodes
from orchestrator.errors import BadInput, ContactLost, FlaplabError
from orchestrator.file_names import slug
from orchestrator.history.events import Finished, Noted, Stopped
from orchestrator.history.store import HistoryWriter
from orchestrator.observe.addressing import addressing_of
from orchestrator.observe.observer import GiveUp, Observer, TrialFailed, for_each
from orchestrator.observe.recorder import Recorder
from orchestrator.phrases import listed
from orchestrator.plan.network import Network, lay_out
from orchestrator.plan.router import plan_router
from orchestrator.plan.schedules import Schedule
from orchestrator.plan.topology import topology_of
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.state import State
from orchestrator.software.family import LabNode, family
from orchestrator.software.installation import Software
from orchestrator.trial.capture import start_capture
from orchestrator.trial.layout import header_of, scope_of
from orchestrator.trial.lockstep.rounds import Lockstep
from orchestrator.trial.runner import TrialRunner

_STOP_CHECK_SECONDS = 0.3


@dataclass(frozen=True)
class Trial:
    scenario: Scenario
    schedule: Schedule
    software: dict[str, Software]  # by router
    backend: str
    speed: float
    folder: Path
    keep: bool = False  # leave the lab running, unless the trial is interrupted
    pcap: bool = False
    judged: bool = True  # False ends it after the last step, with no window
    # Awaited before teardown.
    hold: Callable[[Mapping[str, LabNode], Observer], Awaitable[None]] | None = None

    @property
    def real_time_routers(self) -> list[str]:
        """One router with no fast clock holds the whole lab to real time."""
        return [name for name, software in self.software.items() if not software.has_fast_clock]


@dataclass(frozen=True)
class TrialEnd:
    doubtful: bool  # a slower clock might give a verdict
    strain: float  # the worst stall, as a share of the longest that is allowed
    too_fast: bool  # the network's own timers ask for a slower clock


class Interrupted(FlaplabError):
    """The user asked to stop."""


def write_lab(network: Network, state: State, software: dict[str, Software], folder: Path) -> LabSpec:
    """Writes every router's folder, and returns what a backend needs to build the lab."""
    plans, nodes = [plan_router(network, state, name) for name in network.nodes], []
    for plan in plans:
        own = software[plan.name]
        files, startup = family(own.family).render(plan, own), family(own.family).startup(plan, own)
        nodes.append(NodeSpec(plan.name, own, folder / "routers" / plan.name, files, startup))
    return write_nodes(folder, topology_of(network, plans), nodes)


def run_trial(
    trial: Trial,
    progress: Callable[[str], None] = lambda text: None,
    stop: Event | None = None,
    started: Callable[[], None] = lambda: None,
) -> TrialEnd:
    """Leaves the outcome, a failure included, in the History in the trial's folder."""
    for given_up in kept_under(trial.folder) if trial.keep else ():
        given_up.take_down()
    network = lay_out(trial.scenario)
    spec = write_lab(network, network.initial_state, trial.software, trial.folder)
    header = header_of(network, 1 if trial.real_time_routers else trial.speed)
    with closing(HistoryWriter(trial.folder, header)) as writer:
        recorder = Recorder(header, writer)
        try:
            asyncio.run(_run(trial, network, spec, recorder, progress, stop or Event(), started))
        except* TrialFailed:
            recorder.add(Stopped(recorder.clock.now(), "", "doubt"))
        except* FlaplabError as group:
            error = first_error(group)
            recorder.add(Stopped(recorder.clock.now(), str(error), _blame(error)))
        else:
            recorder.add(Finished(recorder.clock.now()))
    replay = recorder.replay
    doubtful = bool(replay.doubts) or (replay.stopped is not None and replay.stopped.blame == "doubt")
    return TrialEnd(doubtful and not replay.crashes, replay.worst_lag / replay.lag_limit, replay.too_fast)


def first_error(error: BaseException) -> BaseException:
    return first_error(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error


def _blame(error: BaseException) -> Literal["doubt", "input", "host"]:
    if isinstance(error, GiveUp | ContactLost | Interrupted):
        return "doubt"
    return "input" if isinstance(error, BadInput) else "host"


async def _run(
    trial: Trial,
    network: Network,
    spec: LabSpec,
    recorder: Recorder,
    progress: Callable[[str], None],
    stop: Event,
    started: Callable[[], None],
) -> None:
    progress("building the lab")
    async with asyncio.TaskGroup() as outer:
        stopper = outer.create_task(_raise_when(stop))
        async with (
            backend(trial.backend)(spec) as lab,
            _keeping(trial, spec, lab, recorder),
            Lockstep(spec.topology, recorder, lab.open_socket, outlives=trial.keep) as lockstep,
            asyncio.TaskGroup() as pollers,
        ):
            _note_limits(trial, lab, recorder)
            observer = Observer(recorder, scope_of(network), addressing_of(spec.topology), pollers)
            nodes = {n.name: LabNode(n.name, n.software, lab[n.name], n.folder) for n in spec.own_nodes}
            await for_each(nodes.values() if trial.pcap else (), start_capture)
            runner = TrialRunner(network, nodes, lab.open_socket, observer, lockstep, progress)
            await (runner.run if trial.judged else runner.take_steps)(trial.schedule, started)
            if trial.hold:
                await trial.hold(nodes, observer)
            observer.stop()
        stopper.cancel()


@asynccontextmanager
async def _keeping(trial: Trial, spec: LabSpec, lab: DeployedLab, recorder: Recorder) -> AsyncIterator[None]:
    """A lab that went wrong is kept too, since that is when one wants to look inside."""

    async def keep() -> None:
        if trial.keep:
            remember(slug(trial.scenario.name), trial.backend, spec, recorder.clock.speed, await lab.keep())

    try:
        yield
    except Exception:
        await keep()
        raise
    await keep()


def _note_limits(trial: Trial, lab: DeployedLab, recorder: Recorder) -> None:
    for kind, routers, summary in (
        ("real-time", trial.real_time_routers, "The lab ran in real time: there is no fast clock on {}."),
        ("no-ssh", sorted(lab.without_ssh), "No SSH server answers on {}, so 'docker exec' was used."),
    ):
        if routers:
            recorder.add(Noted(recorder.clock.now(), kind, tuple(routers), summary.format(listed(routers))))
    if seconds := trial.scenario.lockstep:
        summary = f"The routers were kept in step: their routing messages were delivered every {seconds} s."
        summary += " The lab that is kept runs free." if trial.keep else ""
        recorder.add(Noted(recorder.clock.now(), "lockstep", (), summary))


async def _raise_when(stop: Event) -> None:
    while not stop.is_set():
        await asyncio.sleep(_STOP_CHECK_SECONDS)
    raise Interrupted("the run was interrupted")

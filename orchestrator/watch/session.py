"""One watch: survey the routers, record them until every prefix is decided, and judge the record."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import reduce
from ipaddress import ip_network
from operator import or_
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from orchestrator.clock.windows import for_a_verdict
from orchestrator.detect.forwarding import ForwardingPlane
from orchestrator.errors import BadInput, ContactLost, FlaplabError, HostTrouble
from orchestrator.history import events as ev
from orchestrator.history.store import HistoryWriter
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.observe.observer import Observer, TrialFailed, for_each
from orchestrator.observe.recorder import Recorder
from orchestrator.phrases import listed
from orchestrator.results import result
from orchestrator.results.folders import TRIALS, claim_run_folder
from orchestrator.results.manifest import WATCHED, Case, Manifest, PlannedTrial, write_manifest, write_whole
from orchestrator.results.verdict import analyze
from orchestrator.scenario import limits
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.values import RoutablePrefix
from orchestrator.software.family import Running, family, family_names
from orchestrator.software.timers import ANY_PROTOCOL
from orchestrator.sweep.run import SavedRun
from orchestrator.topology.model import Topology
from orchestrator.trial.lifecycle import first_error
from orchestrator.watch.survey import Kernel, NoIproute, map_network, read_kernel
from orchestrator.watch.targets import Targets, load_targets

_TRIAL = f"{TRIALS}/watch"
_FIRST_READING_SECONDS = 0.2
_UNKNOWN_COST = 0  # with which no path is called longer than another


@dataclass(frozen=True)
class _Survey:
    targets: Targets
    kernels: dict[str, Kernel]
    running: dict[str, Running]  # of the routers whose daemons can be read
    scope: Scope
    addressing: Addressing
    topology: Topology

    @property
    def wires(self) -> tuple[ev.Wire, ...]:
        pairs = {pair for segment in self.topology.segments for pair in segment.pairs()}
        return tuple(ev.Wire(*a, *b, None, _UNKNOWN_COST) for a, b in sorted(pairs))

    @property
    def fib_only(self) -> tuple[str, ...]:
        return tuple(name for name in self.kernels if name not in self.running)


def watch(
    file: Path,
    prefixes: Sequence[str] = (),
    window: float | None = None,
    out: Path | None = None,
    progress: Callable[[str], None] = lambda text: None,
) -> SavedRun:
    """Black holes are judged only for `prefixes`, since nothing else says who should have a route."""
    wanted = tuple(dict.fromkeys(map(_canonical, prefixes)))
    targets = load_targets(file)
    try:
        folder = asyncio.run(_watch(targets, wanted, window, out, progress))
    except (ExceptionGroup, OSError) as error:  # Python before 3.11.4 wraps what `except*` raises
        if isinstance(cause := first_error(error), OSError):
            raise HostTrouble(f"cannot save what was seen: {cause}") from None
        if isinstance(cause, FlaplabError):
            raise cause from None
        raise
    results = analyze(folder)
    write_whole(folder / result.FILE_NAME, results.to_json())
    return SavedRun(folder, results)


def _canonical(prefix: str) -> str:
    try:
        return str(ip_network(prefix))
    except ValueError as error:
        raise BadInput(f"--prefix: {error}") from None


async def _watch(
    targets: Targets,
    wanted: tuple[str, ...],
    window: float | None,
    out: Path | None,
    progress: Callable[[str], None],
) -> Path:
    with ExitStack() as stack:
        for target in targets.routers.values():
            stack.callback(target.transport.close)
        progress(f"reading {len(targets.routers)} routers")
        survey = await _survey(targets, wanted)
        timers = [own.timers for own in survey.running.values()] + ([ANY_PROTOCOL] if survey.fib_only else [])
        safe = reduce(or_, timers).window
        thresholds = ev.Thresholds(window, 2 * window) if window else for_a_verdict(safe, speed=1)

        folder = claim_run_folder(out, targets.name)
        write_manifest(folder, Manifest(cases=(_case(survey, wanted),)))
        (folder / _TRIAL).mkdir()
        sources = {name: kernel.sources for name, kernel in survey.kernels.items()}
        header = ev.Header(
            ev.FORMAT, 1, tuple(survey.kernels), survey.scope.prefixes, survey.wires, sources=sources
        )
        recorder = Recorder(header, stack.enter_context(closing(HistoryWriter(folder / _TRIAL, header))))
        for kind, routers, summary in _limits(survey, wanted, thresholds.window, safe):
            recorder.add(ev.Noted(0, kind, routers, summary))
        progress(
            f"watching {len(header.prefixes)} prefixes for {thresholds.window:g} s of quiet, "
            f"or an oscillation that lasts {thresholds.horizon:g} s; the record is in {folder}"
        )
        try:
            await _observe(survey, recorder, thresholds, reach=header.routers if wanted else ())
        except* TrialFailed:
            recorder.add(ev.Stopped(recorder.clock.now(), "", "doubt"))
        except* FlaplabError as group:
            recorder.add(ev.Stopped(recorder.clock.now(), str(first_error(group)), "doubt"))
        else:
            recorder.add(ev.Finished(recorder.clock.now()))
    return folder


async def _survey(targets: Targets, wanted: tuple[str, ...]) -> _Survey:
    found: dict[str, Kernel] = {}

    async def read(name: str) -> None:
        target = targets.routers[name]
        try:
            found[name] = await read_kernel(target.transport, target.management)
        except (NoIproute, ContactLost) as error:
            if not (target.may_be_a_host and isinstance(error, NoIproute)):
                raise HostTrouble(f"cannot watch {name}: {error}") from None
            targets.left_out[name] = str(error)

    await for_each(targets.routers, read)
    if not (kernels := {name: found[name] for name in targets.routers if name in found}):
        raise HostTrouble("; ".join(f"cannot watch {name}: {why}" for name, why in targets.left_out.items()))
    seen = {prefix for kernel in kernels.values() for prefix in kernel.prefixes}
    if not wanted and not 0 < len(seen) <= limits.PREFIXES:
        raise BadInput(f"the routers hold {len(seen)} prefixes; name those to watch with --prefix")
    scope = Scope(wanted or sorted(seen, key=lambda prefix: (":" in prefix, ip_network(prefix))))
    addressing, topology = map_network(kernels)
    running: dict[str, Running] = {}

    async def recognise(name: str) -> None:
        for each in family_names():
            if own := await family(each).recognise(name, targets.routers[name].transport, scope, addressing):
                running[name] = own
                return

    await for_each(kernels, recognise)
    return _Survey(targets, kernels, running, scope, addressing, topology)


async def _observe(
    survey: _Survey, recorder: Recorder, thresholds: ev.Thresholds, reach: tuple[str, ...]
) -> None:
    async def leave_it() -> None:
        """How a daemon that flaplab did not start has ended cannot be known. The gap stands."""

    async with asyncio.TaskGroup() as pollers:
        observer = Observer(recorder, survey.scope, survey.addressing, pollers)
        for name in survey.kernels:
            observer.watch_kernel(name, survey.targets.routers[name].transport)
            if name in survey.running:
                observer.watch_daemons(name, survey.running[name].reader, leave_it)
        await observer.refresh()
        while recorder.replay.gaps:
            await observer.pause(_FIRST_READING_SECONDS)
        recorder.add(ev.Ready(recorder.clock.now(), ev.Intent(reach=reach, fib_only=survey.fib_only)))
        recorder.add(ev.Checkpoint(await observer.settle(thresholds), thresholds, final=True))
        observer.stop()
    if senders := _sending_out(recorder) if reach else ():
        summary = (
            f"Traffic from {listed(senders)} goes to a router that is not watched, and was not followed."
        )
        recorder.add(ev.Noted(recorder.clock.now(), "leaves-the-watch", senders, summary))


def _sending_out(recorder: Recorder) -> tuple[str, ...]:
    plane = ForwardingPlane(recorder.replay)
    blocks = (block for prefix in recorder.replay.header.prefixes for block in plane.blocks(prefix))
    return tuple(sorted({router for block in blocks for router in block.unknown}))


def _limits(
    survey: _Survey, wanted: tuple[str, ...], window: float, safe: float
) -> Iterator[tuple[str, tuple[str, ...], str]]:
    for name, why in survey.targets.left_out.items():
        yield "not-watched", (name,), f"{name} was not watched: {why}."
    if survey.fib_only:
        yield (
            "fib-only",
            survey.fib_only,
            f"Only the kernel's routes were read on {listed(survey.fib_only)}, as no known daemon answers; "
            "a flap that leaves the next hops alone is not seen there.",
        )
    if window < safe:
        yield "short-window", (), f"Quiet was judged over {window:g} s, but timers here may take {safe:g} s."
    if not wanted:
        yield "no-blackhole-check", (), "Black holes were not looked for; --prefix names what all must reach."


def _case(survey: _Survey, wanted: tuple[str, ...]) -> Case:
    """A scenario stands in for the network, so that the folder is a run like any other."""
    prefixes = {}
    for prefix in survey.scope.prefixes:
        with suppress(ValidationError):  # the language refuses some, which are still judged
            prefixes[prefix.replace("/", "_").replace(":", "-").lstrip("-")] = str(
                TypeAdapter(RoutablePrefix).validate_python(prefix)
            )
    scenario: dict[str, object] = {
        "name": survey.targets.name[:200],
        "prefixes": prefixes or {"default": "0.0.0.0/0"},
        "routers": {name: {} for name in survey.kernels},
        "links": [[wire.a, wire.b] for wire in survey.wires],
        "reach": None if wanted else [],
    }
    kinds = [(survey.running[name].family, survey.running[name].version) for name in sorted(survey.running)]
    name, version = max(kinds, key=kinds.count, default=("kernel", "unknown"))
    others = {r: own for r, own in survey.running.items() if (own.family, own.version) != (name, version)}
    return Case(
        scenario=Scenario.model_validate(scenario),
        software=name,
        family=name,
        version=version,
        router_software={router: f"{own.family} {own.version}" for router, own in others.items()},
        backend=WATCHED,
        trials=(PlannedTrial(folder=_TRIAL),),
    )

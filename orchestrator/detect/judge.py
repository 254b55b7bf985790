"""Judges one trial: replays its History and runs the detectors at each checkpoint."""

import signal
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from orchestrator.detect.findings import Choice, DaemonCrash, Finding, Loop, Note
from orchestrator.detect.forwarding import Forwarding, ForwardingPlane, choice_of
from orchestrator.detect.holes import find_blackhole, must_reach
from orchestrator.detect.loops import find_loops, is_refuted, with_probe
from orchestrator.detect.notes import find_notes
from orchestrator.detect.oscillation import describe_oscillation
from orchestrator.detect.replay import LAG_LIMIT, Replay
from orchestrator.detect.transients import TransientLoops
from orchestrator.history import events as ev
from orchestrator.history.store import History
from orchestrator.phrases import listed

# Each is given every block of addresses of every prefix that has settled.
DETECTORS: tuple[Callable[[Replay, Forwarding], Iterator[Finding]], ...] = (find_loops, find_blackhole)


@dataclass
class PrefixVerdict:
    findings: list[Finding]
    notes: list[Note]
    choices: dict[str, Choice]  # of every router that is up and is not an origin
    must_reach: list[str]

    @property
    def oscillates(self) -> bool:
        return any(finding.kind == "oscillation" for finding in self.findings)


@dataclass
class Judgement:
    """With a doubt or a stop, and no crash, the trial supports no verdict."""

    speed: float
    checks: list[dict[str, PrefixVerdict]] = field(default_factory=list)
    final: dict[str, PrefixVerdict] = field(default_factory=dict)
    # By prefix and router, the next hops just before the first permuted step.
    before_orders: dict[str, dict[str, tuple[str, ...]]] = field(default_factory=dict)
    crashes: list[DaemonCrash] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    stopped: ev.Stopped | None = None
    window: float = 0.0
    seconds: float = 0.0
    worst_lag: float = 0.0
    lag_limit: float = LAG_LIMIT

    @property
    def is_sound(self) -> bool:
        return not (self.doubts or self.stopped or self.crashes)


def judge(history: History) -> Judgement:
    replay, transients = Replay(history.header), TransientLoops(history.header.speed)
    judgement = Judgement(history.header.speed)
    latest: dict[str, PrefixVerdict] = {}
    step, finished, gaps = "start-up", False, set[str]()
    for event in history.events:
        replay.apply(event)
        judgement.seconds = event.t
        match event:
            case ev.FibChanged():
                transients.add(event, step)
            case ev.StepStarted():
                step = event.text
                if event.permuted and not judgement.before_orders:
                    plane = ForwardingPlane(replay)
                    judgement.before_orders = {p: plane.of(p).graph for p in history.header.prefixes}
            case ev.Gap(open=True) if replay.ready:
                gaps.add(event.router)
            case ev.Checkpoint():
                latest = judge_moment(replay, event)
                if event.final:
                    judgement.final, judgement.window = latest, event.patience.window
                else:
                    judgement.checks.append(latest)
            case ev.Probed():
                judgement.doubts += _attach_probe(latest, replay, event)
            case ev.Noted(_, kind, routers, summary):
                judgement.notes.append(Note(kind=kind, prefix=None, routers=routers, summary=summary))
            case ev.Finished():
                finished = True
    judgement.doubts[:0] = replay.doubts
    judgement.stopped = replay.stopped
    if not judgement.stopped and not (finished and judgement.final):
        judgement.doubts.append("the run was cut short before its last window ended")
    judgement.crashes = [_crash(event) for event in replay.crashes]
    judgement.worst_lag, judgement.lag_limit = replay.worst_lag, replay.lag_limit
    flapping = {prefix for prefix, verdict in judgement.final.items() if verdict.oscillates}
    judgement.notes += [note for note in transients.notes() if note.prefix not in flapping]
    if gaps:
        summary = f"Contact with {listed(sorted(gaps))} was lost; the window began again when it was back."
        judgement.notes.append(
            Note(kind="observation-gap", prefix=None, routers=tuple(sorted(gaps)), summary=summary)
        )
    return judgement


def judge_moment(replay: Replay, checkpoint: ev.Checkpoint) -> dict[str, PrefixVerdict]:
    plane = ForwardingPlane(replay)
    verdicts = {}
    for prefix in replay.header.prefixes:
        whole = plane.of(prefix)
        routers = (router for router in whole.routers if router not in whole.origins)
        choices = {router: choice_of(replay, whole, router) for router in routers}
        verdict = verdicts[prefix] = PrefixVerdict([], [], choices, must_reach(replay, whole))
        trend = replay.trend(prefix, checkpoint.t, checkpoint.patience)
        if trend == "oscillating":
            verdict.findings.append(describe_oscillation(replay, whole, checkpoint.t))
        elif trend == "quiet":
            found = (
                f for block in plane.blocks(prefix) for detect in DETECTORS for f in detect(replay, block)
            )
            verdict.findings += {_identity(finding): finding for finding in found}.values()
            verdict.notes += find_notes(replay, whole)
    return verdicts


def _identity(finding: Finding) -> object:
    """Blocks of one prefix often fare alike, and are then reported once."""
    return finding.kind, finding.routers, finding.entangled if isinstance(finding, Loop) else ()


def _attach_probe(verdicts: dict[str, PrefixVerdict], replay: Replay, probed: ev.Probed) -> Iterator[str]:
    host_route = probed.address + ("/128" if ":" in probed.address else "/32")
    findings = verdicts[replay.judged.covering(host_route)[0]].findings
    for index, finding in enumerate(findings):
        if isinstance(finding, Loop) and (finding.address, finding.routers[0]) == (
            probed.address,
            probed.source,
        ):
            findings[index] = loop = with_probe(finding, probed)
            if is_refuted(loop):
                yield f"the FIBs show a loop {'-'.join(loop.routers)}, but real packets did not go round it"


def _crash(event: ev.DaemonExited) -> DaemonCrash:
    signals = {128 + number.value: number.name for number in signal.Signals}
    how = (
        f"was killed by {signals[event.status]}"
        if event.status in signals
        else f"exited with status {event.status}"
    )
    return DaemonCrash(
        prefix=None,
        routers=(event.router,),
        summary=f"{event.daemon} on {event.router} {how}.",
        daemon=event.daemon,
        exit_status=event.status,
        log=event.log,
    )

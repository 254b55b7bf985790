"""The one way into a trial's History: each event is saved, and folded into the live state."""

from orchestrator.clock.jumping import JumpingClock
from orchestrator.clock.protocol_time import Clock
from orchestrator.detect.replay import Replay
from orchestrator.history.events import (
    Churned,
    ClockPushed,
    Event,
    FibChanged,
    Gap,
    Header,
    Lagged,
    RibChanged,
    TableChanged,
)
from orchestrator.history.store import HistoryWriter


class Recorder:
    def __init__(self, header: Header, writer: HistoryWriter) -> None:
        self.clock = JumpingClock() if header.jumps else Clock(header.speed)
        self.replay = Replay(header)
        self.last_kernel_event = 0.0  # of any route, the lab's own included; tells when start-up is over
        self._writer = writer

    def add(self, event: Event) -> None:
        self._writer.write(event)
        self.replay.apply(event)
        if isinstance(event, FibChanged | RibChanged | TableChanged | Churned):
            is_storm = self.clock.note_change((event.event, event.router, event.prefix))
            if is_storm and not self.replay.pushed:
                self.add(ClockPushed(event.t))

    def lag(self, router: str, loop_seconds: float) -> None:
        seconds = round(loop_seconds * self.clock.speed, 3)
        if self.replay.ready and seconds > self.replay.worst_lag:
            self.add(Lagged(self.clock.now(), router, seconds))

    def lost(self, router: str, channel: str, reason: str) -> None:
        if (router, channel) not in self.replay.gaps:
            self.add(Gap(self.clock.now(), router, channel, True, reason))

    def regained(self, router: str, channel: str) -> None:
        if (router, channel) in self.replay.gaps:
            self.add(Gap(self.clock.now(), router, channel, False))

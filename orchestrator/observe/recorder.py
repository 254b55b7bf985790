"""The one way into a trial's History: each event is saved, and folded into the live state."""

from orchestrator.clock.protocol_time import Clock
from orchestrator.detect.replay import Replay
from orchestrator.history.events import Event, Gap, Header, Lagged
from orchestrator.history.store import HistoryWriter


class Recorder:
    def __init__(self, header: Header, writer: HistoryWriter) -> None:
        self.clock = Clock(header.speed)
        self.replay = Replay(header)
        self.last_kernel_event = 0.0  # of any route, the lab's own included; tells when start-up is over
        self._writer = writer

    def add(self, event: Event) -> None:
        self._writer.write(event)
        self.replay.apply(event)

    def lag(self, router: str, real_seconds: float) -> None:
        seconds = round(real_seconds * self.clock.speed, 3)
        if self.replay.ready and seconds > self.replay.worst_lag:
            self.add(Lagged(self.clock.now(), router, seconds))

    def lost(self, router: str, channel: str, reason: str) -> None:
        if (router, channel) not in self.replay.gaps:
            self.add(Gap(self.clock.now(), router, channel, True, reason))

    def regained(self, router: str, channel: str) -> None:
        if (router, channel) in self.replay.gaps:
            self.add(Gap(self.clock.now(), router, channel, False))

"""Turns a recording into frames. Every frame shows the network exactly as it was at its time."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import merge
from itertools import groupby, pairwise

from orchestrator.report.drawing.diagram import Diagram
from orchestrator.report.replay.looks import Looks, LookTracker, Trouble
from orchestrator.report.replay.recording import Recording, View


@dataclass(frozen=True)
class PlaybackFrame:
    t: float
    looks: Looks  # those that differ from the frame before
    views: tuple[View, ...]  # likewise
    trouble: Trouble
    skipped: int = 0  # changes since the frame before that are not shown


@dataclass(frozen=True)
class Playback:
    frames: list[PlaybackFrame]
    changes: int

    @property
    def skipped(self) -> int:
        return sum(frame.skipped for frame in self.frames)


def playback_of(diagram: Diagram, recording: Recording, prefix: str, most_changes: int) -> Playback:
    trace, steps = recording.traces[prefix], recording.steps
    hidden = bytearray(len(trace.times))
    for span in _skipped_ranges(trace.times, [step.t for step in steps], most_changes):
        hidden[span.start : span.stop] = b"\1" * len(span)
    tracker = LookTracker(diagram, recording, prefix)
    pending = dict(tracker.views)
    frames: list[PlaybackFrame] = []
    skipped = 0
    starts = ((step.t, False, number) for number, step in enumerate(steps))
    changes = ((t, True, number) for number, t in enumerate(trace.times))
    for t, happenings in groupby(merge(starts, changes), key=lambda happening: happening[0]):
        shown = False
        for _, is_change, number in happenings:
            if is_change:
                pending[trace.views[number].router] = trace.views[number]
                skipped += hidden[number]
            else:
                tracker.begin_step(steps[number].intent)
            shown |= not (is_change and hidden[number])
        if shown:
            for view in pending.values():
                tracker.see(view)
            looks = tracker.flush()
            frames.append(PlaybackFrame(t, looks, tuple(pending.values()), tracker.trouble, skipped))
            pending, skipped = {}, 0
    return Playback(frames, len(trace.times))


def looks_at(diagram: Diagram, recording: Recording, prefix: str, t: float) -> tuple[Looks, Trouble]:
    tracker, trace = LookTracker(diagram, recording, prefix), recording.traces[prefix]
    tracker.begin_step([step for step in recording.steps if step.t <= t][-1].intent)
    for when, view in zip(trace.times, trace.views, strict=True):
        if when <= t:
            tracker.see(view)
    return tracker.flush(), tracker.trouble


def _skipped_ranges(times: Sequence[float], step_times: Sequence[float], most: int) -> list[range]:
    """Positions in `times` that get no frame of their own, so that about `most` remain.

    Sampling a flap would show a rhythm that it never had. So the start and the end of each step are kept
    whole, and the middle is skipped in one jump.
    """
    bounds = [0, *(bisect_left(times, t) for t in step_times[1:]), len(times)]
    steps = sorted((range(start, stop) for start, stop in pairwise(bounds)), key=len)
    skipped = []
    for done, step in enumerate(steps):
        share = max(1, most // (len(steps) - done))
        most -= min(share, len(step))
        if len(step) > share:
            head = share // 2
            skipped.append(range(step.start + head, step.stop - (share - head)))
    return skipped

"""Turns a recording into frames. Every frame shows the network exactly as it was at its time."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import merge
from itertools import groupby, pairwise

from orchestrator.report.drawing.topology import Topology
from orchestrator.report.film.marks import Marker, Marks, Trouble
from orchestrator.report.film.recording import Recording, View


@dataclass(frozen=True)
class Frame:
    t: float
    marks: Marks  # those that differ from the frame before
    views: tuple[View, ...]  # likewise
    trouble: Trouble
    skipped: int = 0  # changes since the frame before that are not shown


@dataclass(frozen=True)
class Reel:
    frames: list[Frame]
    changes: int

    @property
    def skipped(self) -> int:
        return sum(frame.skipped for frame in self.frames)


def cut_reel(topology: Topology, recording: Recording, prefix: str, most_changes: int) -> Reel:
    track, steps = recording.tracks[prefix], recording.steps
    hidden = bytearray(len(track.times))
    for span in _skipped_ranges(track.times, [step.t for step in steps], most_changes):
        hidden[span.start : span.stop] = b"\1" * len(span)
    marker = Marker(topology, recording, prefix)
    pending = dict(marker.views)
    frames: list[Frame] = []
    skipped = 0
    starts = ((step.t, False, number) for number, step in enumerate(steps))
    changes = ((t, True, number) for number, t in enumerate(track.times))
    for t, happenings in groupby(merge(starts, changes), key=lambda happening: happening[0]):
        shown = False
        for _, is_change, number in happenings:
            if is_change:
                pending[track.views[number].router] = track.views[number]
                skipped += hidden[number]
            else:
                marker.begin_step(steps[number].intent)
            shown |= not (is_change and hidden[number])
        if shown:
            for view in pending.values():
                marker.see(view)
            frames.append(Frame(t, marker.flush(), tuple(pending.values()), marker.trouble, skipped))
            pending, skipped = {}, 0
    return Reel(frames, len(track.times))


def marks_at(topology: Topology, recording: Recording, prefix: str, t: float) -> tuple[Marks, Trouble]:
    marker, track = Marker(topology, recording, prefix), recording.tracks[prefix]
    marker.begin_step([step for step in recording.steps if step.t <= t][-1].intent)
    for when, view in zip(track.times, track.views, strict=True):
        if when <= t:
            marker.see(view)
    return marker.flush(), marker.trouble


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

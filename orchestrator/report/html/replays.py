"""Gathers the trials that a page replays, within the page's size, and keeps account of what is left out."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from orchestrator.errors import BadInput
from orchestrator.history import store
from orchestrator.report.drawing.topology import Topology, topology_of
from orchestrator.report.film.frames import Reel, cut_reel
from orchestrator.report.film.marks import MarksSeen
from orchestrator.report.film.recording import Recording
from orchestrator.report.film.subjects import Subject
from orchestrator.report.html.attachments import Attachment, attach, find_attachments
from orchestrator.report.html.pool import Pool, to_json
from orchestrator.report.html.reels import add_reel
from orchestrator.report.wording import KINDS
from orchestrator.results.result import has_verdict

_TRIALS_PER_RESULT, _TRIALS_PER_PAGE = 24, 240
_MOST_CHANGES, _FEWEST_CHANGES = 4000, 40
_CHANGES_TIMES_ROUTERS = 200_000  # a change of route costs time for every router
_MOST_INCIDENTS = 50
_REPLAYS_SHARE = 0.75  # the rest is kept for configs and logs


class Replays:
    def __init__(self, folder: Path, subjects: Sequence[Subject], room: int) -> None:
        self.pool = Pool()
        self.trials: list[dict[str, object]] = []
        self.positions: list[dict[int, int]] = [{} for _ in subjects]  # by result and trial, in `trials`
        self.seen: dict[Topology, MarksSeen] = {}  # in the order of the page's drawings
        self.topologies: dict[int, Topology] = {}  # by result
        self.thinned: list[list[str]] = [[] for _ in subjects]
        self._folder, self._room = folder, room
        self._outside_pool = 0
        self._attachments: list[Attachment] = []
        wanted = _choose_trials(subjects)
        self._to_come = sum(map(len, wanted))
        for subject in sorted(subjects, key=lambda subject: not subject.result.findings):
            self._add_result(subject, wanted[subject.number])
        self._add_files()

    @property
    def _spent(self) -> int:
        return self.pool.size + self._outside_pool

    @property
    def _free(self) -> float:
        return self._room * _REPLAYS_SHARE - self._spent

    def _add_result(self, subject: Subject, trials: list[int]) -> None:
        notes, to_come = self.thinned[subject.number], self._to_come - len(trials)
        try:
            recordings = subject.record(self._folder, trials) if self._free > 0 else {}
            topology = topology_of(subject.case.scenario, [*recordings.values()]) if recordings else None
        except BadInput as error:
            topology = None
            notes.append(f"A History could not be read: {error}")
        reels: list[Reel] = []
        if topology and self._admit(topology):
            self.topologies[subject.number] = topology
            for trial, recording in recordings.items():
                reels += self._add_trial(subject, trial, topology, recording)
                self._to_come -= 1
        self._to_come = to_come
        folders = (self._folder / trial.folder for trial in subject.case.trials)
        absent = sum(not (folder / store.FILE_NAME).exists() for folder in folders)
        notes += _omissions(subject, len(self.positions[subject.number]), absent, reels)

    def _admit(self, topology: Topology) -> bool:
        if topology not in self.seen:
            if (size := _drawing_size(topology)) > self._free:
                return False
            self._outside_pool += size
            self.seen[topology] = MarksSeen()
        return True

    def _add_trial(
        self, subject: Subject, trial: int, topology: Topology, recording: Recording
    ) -> list[Reel]:
        # Most trials need far less than an even share, so one may take twice that.
        share = self._free * min(1, 2 / self._to_come)
        budget = min(_MOST_CHANGES, _CHANGES_TIMES_ROUTERS // len(topology.nodes)) // len(recording.tracks)
        length, before = len(self.pool), self.pool.size
        while True:
            reels = {prefix: cut_reel(topology, recording, prefix, budget) for prefix in recording.tracks}
            entry = _describe(subject, trial, recording) | {
                "scene": list(self.seen).index(topology),
                "reels": {p: add_reel(self.pool, reel, recording.tracks[p]) for p, reel in reels.items()},
            }
            size = len(to_json(entry))
            if (taken := self.pool.size - before + size) <= share:
                break
            self.pool.shrink_to(length)
            budget = int(min(budget, max(reel.changes for reel in reels.values())) * 0.7 * share / taken)
            if budget < _FEWEST_CHANGES:
                return []
        self._outside_pool += size
        for frame in (frame for reel in reels.values() for frame in reel.frames):
            self.seen[topology].add(frame.marks)
        self.positions[subject.number][trial] = len(self.trials)
        folder = self._folder / subject.case.trials[trial].folder
        self._attachments += find_attachments(len(self.trials), folder)
        self.trials.append(entry)
        return list(reels.values())

    def _add_files(self) -> None:
        attached = attach(self.pool, self._attachments, self._room - self._spent)
        for position, trial in enumerate(self.trials):
            trial["files"] = attached.files.get(position, {})
        for trials, fate in ((attached.shortened, "shown in part"), (attached.left_out, "left out")):
            counts = Counter(trials)
            for positions, notes in zip(self.positions, self.thinned, strict=True):
                if count := sum(counts[position] for position in positions.values()):
                    verb = "is" if count == 1 else "are"
                    notes.append(f"Of the configs and logs, {count:,} {verb} {fate}.")


def _choose_trials(subjects: Sequence[Subject]) -> list[list[int]]:
    quota = max(2, min(_TRIALS_PER_RESULT, _TRIALS_PER_PAGE // max(1, len(subjects))))
    wanted = [subject.trials_by_interest()[:quota] for subject in subjects]
    for subject in subjects:
        if subject.control is not None and subject.result.trials:
            twin = subject.counterpart(subjects[subject.control], wanted[subject.number][0])[:1]
            wanted[subject.control] = list(dict.fromkeys([*twin, *wanted[subject.control]]))[:quota]
    return wanted


def _drawing_size(topology: Topology) -> int:
    """An upper estimate of its SVG, in bytes."""
    inside = sum(len(node.rows) + len(node.feeds) for node in topology.nodes)
    names = 8 * max(len(node.name) for node in topology.nodes)
    lines = len(topology.links) * (900 + names) + len(topology.sessions) * (400 + names)
    return 4000 + len(topology.nodes) * (750 + names) + inside * 600 + lines


def _describe(subject: Subject, trial: int, recording: Recording) -> dict[str, object]:
    result, seen = subject.result, subject.result.trials[trial]
    parts = [", then ".join(seen.order), seen.failure, f"repeat {seen.repeat}" if seen.repeat > 1 else ""]
    return {
        "result": subject.number,
        "number": trial + 1,
        "label": "; ".join(filter(None, parts)),
        "outcomes": {
            prefix: ", ".join(KINDS[kind] for kind in seen.findings[prefix]) or "settles"
            if has_verdict(result) and prefix in seen.findings
            else "no verdict"
            for prefix in recording.tracks
        },
        "steps": [(step.t, step.text) for step in recording.steps],
        "incidents": recording.incidents[:_MOST_INCIDENTS],
        "end": recording.end,
        "speed": recording.header.speed,
    }


def _omissions(subject: Subject, replayed: int, absent: int, reels: list[Reel]) -> list[str]:
    notes = []
    if skipped := sum(reel.skipped for reel in reels):
        notes.append(
            f"{skipped:,} of {sum(reel.changes for reel in reels):,} route changes are skipped. The start "
            "and the end of each step are whole; the timeline hatches the stretch between them."
        )
    if replayed and (total := len(subject.result.prefix_names)) > len(subject.blocks):
        notes.append(
            f"{len(subject.blocks)} of {total:,} prefixes can be replayed, those with findings first."
        )
    if (total := len(subject.result.trials)) > replayed + absent:
        notes.append(f"{replayed} of {total:,} trials can be replayed, those behind a finding first.")
    return notes

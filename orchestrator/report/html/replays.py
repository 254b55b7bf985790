"""Gathers the trials that a page replays, within the page's size, and keeps account of what is left out."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from orchestrator.errors import BadInput
from orchestrator.history import store
from orchestrator.report.drawing.diagram import Diagram, diagram_of
from orchestrator.report.html.attachments import Attachment, attach, find_attachments
from orchestrator.report.html.playbacks import add_playback
from orchestrator.report.html.shared import SharedValues, to_json
from orchestrator.report.replay.frames import Playback, playback_of
from orchestrator.report.replay.items import ReportItem
from orchestrator.report.replay.looks import LooksSeen
from orchestrator.report.replay.recording import Recording
from orchestrator.report.wording import KINDS
from orchestrator.results.result import has_verdict

_TRIALS_PER_RESULT, _TRIALS_PER_PAGE = 24, 240
_MOST_CHANGES, _FEWEST_CHANGES = 4000, 40
_CHANGES_TIMES_ROUTERS = 200_000  # a change of route costs time for every router
_MOST_INCIDENTS = 50
_REPLAYS_SHARE = 0.75  # the rest is kept for configs and logs


class Replays:
    def __init__(self, folder: Path, items: Sequence[ReportItem], room: int) -> None:
        self.shared = SharedValues()
        self.trials: list[dict[str, object]] = []
        self.positions: list[dict[int, int]] = [{} for _ in items]  # by result and trial, in `trials`
        self.seen: dict[Diagram, LooksSeen] = {}  # in the order of the page's drawings
        self.diagrams: dict[int, Diagram] = {}  # by result
        self.omissions: list[list[str]] = [[] for _ in items]
        self._folder, self._room = folder, room
        self._other_bytes = 0  # of all but the shared values
        self._attachments: list[Attachment] = []
        wanted = _choose_trials(items)
        self._to_come = sum(map(len, wanted))
        for item in sorted(items, key=lambda item: not item.result.findings):
            self._add_result(item, wanted[item.number])
        self._add_files()

    @property
    def _spent(self) -> int:
        return self.shared.size + self._other_bytes

    @property
    def _free(self) -> float:
        return self._room * _REPLAYS_SHARE - self._spent

    def _add_result(self, item: ReportItem, trials: list[int]) -> None:
        notes, to_come = self.omissions[item.number], self._to_come - len(trials)
        try:
            recordings = item.record(self._folder, trials) if self._free > 0 else {}
            diagram = diagram_of(item.case.scenario, [*recordings.values()]) if recordings else None
        except BadInput as error:
            diagram = None
            notes.append(f"A History could not be read: {error}")
        playbacks: list[Playback] = []
        if diagram and self._admit(diagram):
            self.diagrams[item.number] = diagram
            for trial, recording in recordings.items():
                playbacks += self._add_trial(item, trial, diagram, recording)
                self._to_come -= 1
        self._to_come = to_come
        folders = (self._folder / trial.folder for trial in item.case.trials)
        absent = sum(not (folder / store.FILE_NAME).exists() for folder in folders)
        notes += _omissions(item, len(self.positions[item.number]), absent, playbacks)

    def _admit(self, diagram: Diagram) -> bool:
        if diagram not in self.seen:
            if (size := _drawing_size(diagram)) > self._free:
                return False
            self._other_bytes += size
            self.seen[diagram] = LooksSeen()
        return True

    def _add_trial(
        self, item: ReportItem, trial: int, diagram: Diagram, recording: Recording
    ) -> list[Playback]:
        # Most trials need far less than an even share, so one may take twice that.
        share = self._free * min(1, 2 / self._to_come)
        budget = min(_MOST_CHANGES, _CHANGES_TIMES_ROUTERS // len(diagram.nodes)) // len(recording.traces)
        length, before = len(self.shared), self.shared.size
        traces, drawing = recording.traces, list(self.seen).index(diagram)
        while True:
            playbacks = {prefix: playback_of(diagram, recording, prefix, budget) for prefix in traces}
            stored = {p: add_playback(self.shared, playbacks[p], trace) for p, trace in traces.items()}
            entry = _describe(item, trial, recording) | {"drawing": drawing, "playbacks": stored}
            size = len(to_json(entry))
            if (taken := self.shared.size - before + size) <= share:
                break
            self.shared.shrink_to(length)
            longest = max(playback.changes for playback in playbacks.values())
            budget = int(min(budget, longest) * 0.7 * share / taken)
            if budget < _FEWEST_CHANGES:
                return []
        self._other_bytes += size
        for frame in (frame for playback in playbacks.values() for frame in playback.frames):
            self.seen[diagram].add(frame.looks)
        self.positions[item.number][trial] = len(self.trials)
        folder = self._folder / item.case.trials[trial].folder
        self._attachments += find_attachments(len(self.trials), folder)
        self.trials.append(entry)
        return list(playbacks.values())

    def _add_files(self) -> None:
        attached = attach(self.shared, self._attachments, self._room - self._spent)
        for position, trial in enumerate(self.trials):
            trial["files"] = attached.files.get(position, {})
        for trials, fate in ((attached.shortened, "shown in part"), (attached.left_out, "left out")):
            counts = Counter(trials)
            for positions, notes in zip(self.positions, self.omissions, strict=True):
                if count := sum(counts[position] for position in positions.values()):
                    verb = "is" if count == 1 else "are"
                    notes.append(f"Of the configs and logs, {count:,} {verb} {fate}.")


def _choose_trials(items: Sequence[ReportItem]) -> list[list[int]]:
    quota = max(2, min(_TRIALS_PER_RESULT, _TRIALS_PER_PAGE // max(1, len(items))))
    wanted = [item.trials_by_interest()[:quota] for item in items]
    for item in items:
        if item.control is not None and item.result.trials:
            twin = item.counterpart(items[item.control], wanted[item.number][0])[:1]
            wanted[item.control] = list(dict.fromkeys([*twin, *wanted[item.control]]))[:quota]
    return wanted


def _drawing_size(diagram: Diagram) -> int:
    """An upper estimate of its SVG, in bytes."""
    inside = sum(len(node.rows) + len(node.exports) for node in diagram.nodes)
    names = 8 * max(len(node.name) for node in diagram.nodes)
    lines = len(diagram.links) * (900 + names) + len(diagram.sessions) * (400 + names)
    return 4000 + len(diagram.nodes) * (750 + names) + inside * 600 + lines


def _describe(item: ReportItem, trial: int, recording: Recording) -> dict[str, object]:
    result, seen = item.result, item.result.trials[trial]
    parts = [", then ".join(seen.order), seen.failure, f"repeat {seen.repeat}" if seen.repeat > 1 else ""]
    return {
        "result": item.number,
        "number": trial + 1,
        "label": "; ".join(filter(None, parts)),
        "outcomes": {
            prefix: ", ".join(KINDS[kind] for kind in seen.findings[prefix]) or "settles"
            if has_verdict(result) and prefix in seen.findings
            else "no verdict"
            for prefix in recording.traces
        },
        "steps": [(step.t, step.text) for step in recording.steps],
        "incidents": recording.incidents[:_MOST_INCIDENTS],
        "end": recording.end,
        "speed": recording.header.speed,
    }


def _omissions(item: ReportItem, replayed: int, absent: int, playbacks: list[Playback]) -> list[str]:
    notes = []
    if skipped := sum(playback.skipped for playback in playbacks):
        changes = sum(playback.changes for playback in playbacks)
        notes.append(
            f"{skipped:,} of {changes:,} route changes are skipped. The start "
            "and the end of each step are whole; the timeline hatches the stretch between them."
        )
    if replayed and (total := len(item.result.prefix_names)) > len(item.blocks):
        notes.append(f"{len(item.blocks)} of {total:,} prefixes can be replayed, those with findings first.")
    if (total := len(item.result.trials)) > replayed + absent:
        notes.append(f"{replayed} of {total:,} trials can be replayed, those behind a finding first.")
    return notes

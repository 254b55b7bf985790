"""report.html: a run's verdicts, and a replay of the trials behind them."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from orchestrator.detect.findings import OrderDependence, Oscillation
from orchestrator.report import wording
from orchestrator.report.drawing.layout import graph_of, lay_out_all
from orchestrator.report.drawing.legend import legend_of
from orchestrator.report.drawing.scene import Scene, scene_of
from orchestrator.report.film.subjects import Subject, moment_of, subjects_of, telling_states
from orchestrator.report.html.assets import assets
from orchestrator.report.html.evidence import evidence_of
from orchestrator.report.html.pool import to_json
from orchestrator.report.html.replays import Replays
from orchestrator.report.templating import render
from orchestrator.results.manifest import write_whole
from orchestrator.results.result import Results

FILE_NAME = "report.html"
_ROOM = 4_600_000  # bytes, which keeps a page under 5 MB with its script and style
_VERDICT_BYTES = 1500
_DETAILS_ROOM = 1_000_000


def write_report(folder: Path, results: Results) -> Path:
    subjects = subjects_of(folder, results)
    details = _details(subjects)
    text_size = sum(len(text.encode()) for text in details) + _VERDICT_BYTES * len(subjects)
    replays = Replays(folder, subjects, _ROOM - text_size)
    scenes = _scenes(replays)
    first = min(subjects, key=lambda s: (s.result.status != "fail", not s.result.findings), default=None)
    data = {
        "first": first.number if first else 0,
        "results": [_opening(subject, subjects, replays) for subject in subjects],
        "trials": replays.trials,
        "scenes": [{"routers": list(s.topology.routers), "colours": s.topology.colours} for s in scenes],
    }
    names = list(dict.fromkeys(result.scenario for result in results.results))
    page = render(
        "report.html.j2",
        title=names[0] if len(names) == 1 else f"{len(names)} scenarios",
        tally=Counter(result.status for result in results.results),
        subjects=subjects,
        details=details,
        thinned=replays.thinned,
        scenes=scenes,
        legends=[legend_of([topology], seen.states) for topology, seen in replays.seen.items()],
        wording=wording,
        data=to_json(data),
        pool=replays.pool.to_json(),
        assets=assets("report.js", "drawing.css", "player.css", "timeline.css"),
    )
    write_whole(folder / FILE_NAME, page)
    return folder / FILE_NAME


def _details(subjects: Sequence[Subject]) -> list[str]:
    """Empty for the results that no longer fit."""
    details, room = [""] * len(subjects), _DETAILS_ROOM
    for subject in sorted(subjects, key=lambda subject: subject.result.status != "fail"):
        if room > 0:
            text = render("details.html.j2", subject=subject, evidence_of=evidence_of, wording=wording)
            room -= len(text.encode())
            details[subject.number] = text if room > 0 else ""
    return details


def _scenes(replays: Replays) -> list[Scene]:
    graphs = {topology: graph_of(topology) for topology in replays.seen}
    layouts = lay_out_all(graphs.values())
    scenes = {t: scene_of(t, layouts[graphs[t]], seen.texts) for t, seen in replays.seen.items()}
    for number, topology in replays.topologies.items():
        notes = replays.thinned[number]
        if layouts[graphs[topology]].fallback:
            notes.append("Graphviz (the pygraphviz package) did not run, so the routers are set in a circle.")
        if topology.sessions_left_out:
            notes.append(f"{topology.sessions_left_out:,} BGP sessions are not drawn.")
        if count := scenes[topology].labels_left_out:
            notes.append(f"Link costs or instance names with no room in the drawing: {count:,}.")
    return list(scenes.values())


def _opening(subject: Subject, subjects: Sequence[Subject], replays: Replays) -> dict[str, object]:
    """What the player shows when this result is chosen."""
    result, finding, own = subject.result, subject.finding, replays.positions[subject.number]
    trial = next((trial for trial in subject.trials_by_interest() if trial in own), None)
    beside = t = None
    if isinstance(finding, OrderDependence):
        beside = own.get(finding.orders[1].trial)
    elif subject.foil is not None:
        foil, theirs = subjects[subject.foil], replays.positions[subject.foil]
        if pair := subject.telling_pair(foil, own, theirs):
            trial, beside = pair[0], theirs[pair[1]]
    if isinstance(finding, Oscillation) and finding.states and trial == finding.trials[0]:
        states = telling_states(finding, len(finding.states))
        t = moment_of(max(states, key=lambda state: (bool(state.loop), state.seconds)))
    return {
        "scenario": result.scenario,
        "variant": result.variant,
        "software": result.software,
        "control": subject.control,
        "prefixes": [(prefix, result.prefix_names.get(prefix, "")) for prefix in subject.blocks],
        "trial": None if trial is None else own[trial],
        "beside": beside,
        "t": t,
        "router": finding.routers[0] if finding and finding.routers else None,
    }

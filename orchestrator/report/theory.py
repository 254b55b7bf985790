"""Explains the models' verdict for the terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from orchestrator.phrases import listed
from orchestrator.report.terminal import STATUS_STYLES, plain
from orchestrator.scenario.model import full_name
from orchestrator.theory.causes import cause
from orchestrator.theory.outcomes import ModelOutcome
from orchestrator.theory.prediction import PrefixPrediction
from orchestrator.theory.properties import Property
from orchestrator.theory.redistribution.activation import GraphState, in_words
from orchestrator.theory.redistribution.graph import RedistributionGraph
from orchestrator.theory.verdict import PASS, UNKNOWN, Verdict

_ANSWERS = {True: Text("yes", "green"), False: Text("no", "yellow"), None: Text("unknown", "dim")}
_REPLAY_COLUMNS = ("t", "activated", "active redistributions", "have a route", "candidates", "cycle")
_MOST_PREFIXES, _MOST_EDGES, _MOST_ACTIVATIONS = 8, 12, 24


def explain_verdict(verdict: Verdict, replays: Mapping[str, Sequence[GraphState]]) -> RenderableType:
    scenario = verdict.analysis.scenario
    status = "UNKNOWN" if verdict.status == UNKNOWN else verdict.status.upper()
    name, style = plain(full_name(scenario.name, scenario.variant), "bold"), STATUS_STYLES[verdict.status]
    heading = Text.assemble((status, f"bold {style}"), "  ", name, ("  on reference routers", "dim"))
    return Group(heading, Padding(Group(*_body(verdict, replays)), (0, 0, 1, 2), expand=False))


def _body(verdict: Verdict, replays: Mapping[str, Sequence[GraphState]]) -> Iterator[RenderableType]:
    analysis = verdict.analysis
    if analysis.scenario.title:
        yield plain(analysis.scenario.title, "italic")
    predictions = sorted(analysis.distinct, key=lambda prediction: not prediction.findings)
    for prediction in predictions[:_MOST_PREFIXES]:
        name = prediction.prefix
        alike = sum(other is prediction for other in analysis.predictions.values()) - 1
        others = f" and {alike} alike" * bool(alike)
        yield plain(f"\n{name} ({analysis.scenario.prefixes[name]}){others}", "bold")
        parts = [
            *_findings(prediction, analysis.gaps(name), bool(analysis.not_covered)),
            *(plain(f"note: {remark.says}") for remark in verdict.remarks if remark.prefix == name),
            *_graph(analysis.graph(name)),
            *_properties(verdict.by_prefix[name]),
            *_replay(replays.get(name, ())),
        ]
        yield _indented(parts)
    if (more := len(predictions) - _MOST_PREFIXES) > 0:
        yield plain(f"... and {more} more prefixes, which --json gives", "dim")
    for asn, found in verdict.by_asn.items():
        yield plain(f"\niBGP in AS {asn}", "bold")
        yield _indented(_properties(found, gap=False))
    expects = analysis.scenario.expect or analysis.scenario.checks()
    if verdict.reasons and (expects or verdict.status == UNKNOWN):
        yield plain("\n" + "\n".join(verdict.reasons[:_MOST_PREFIXES]), STATUS_STYLES[verdict.status])
    elif verdict.status == PASS and analysis.scenario.expect:
        yield plain("\nThe models allow what the scenario expects.", "green")


def _indented(parts: Iterable[RenderableType]) -> RenderableType:
    return Padding(Group(*parts), (0, 0, 0, 2), expand=False)


def _findings(prediction: PrefixPrediction, gaps: list[str], has_gaps: bool) -> Iterator[RenderableType]:
    for finding in prediction.findings:
        where = "-".join(finding.routers) if finding.kind == "loop" else f"at {listed(finding.routers)}"
        certainty = "in every run" if finding.certain else "in some runs"
        how_often = "as far as the models go" if gaps else certainty
        yield Text.assemble((finding.kind, "bold red"), plain(f" {where}, {how_often}"))
        witnesses = (plain(f"Witness: {_witness(outcome)}", "dim") for outcome in finding.outcomes)
        yield _indented([plain(f"Why: {cause(finding, gaps)}"), *witnesses])
    if not prediction.complete:
        yield plain(
            "Unknown: the search ran out of budget (see --budget), so other outcomes may exist.", "yellow"
        )
    elif not prediction.findings and has_gaps:
        yield plain("Nothing found in what the models cover.", "yellow")
    elif not prediction.findings:
        yield plain("Every run settles, with no loop and no black hole.", "green")


def _witness(outcome: ModelOutcome) -> str:
    def brief(sequence: Sequence[tuple[str, ...]]) -> str:
        return in_words(sequence[:_MOST_ACTIVATIONS]) + ",..." * (len(sequence) > _MOST_ACTIVATIONS)

    steps = [f"{step} [{brief(acts)}]" if acts else step for step, acts in outcome.witness]
    ending = [f"then [{brief(outcome.ending.cycle)}] for ever"] * outcome.oscillates
    return "; ".join([*steps, *ending]) or "there are no steps"


def _graph(graph: RedistributionGraph) -> Iterator[RenderableType]:
    if graph.edges:
        edges = [f"{a} ({graph.distances[at][a]}) -{at}→ {b}" for a, b, at, _ in graph.edges]
        shown = ", ".join(edges[:_MOST_EDGES]) + ", ..." * (len(edges) > _MOST_EDGES)
        yield plain(f"\nRedistribution graph, from {listed(graph.origins) or 'no origin'}: {shown}")


def _properties(found: Sequence[Property], gap: bool = True) -> Iterator[RenderableType]:
    grid = Table.grid(padding=(0, 2))
    for wrap in (False, False, True):
        grid.add_column(no_wrap=not wrap, overflow="fold")
    for one in found:
        grid.add_row(one.name, _ANSWERS[one.holds], plain(one.says, "dim" if one.holds else ""))
    if found:
        yield Padding(grid, (int(gap), 0, 0, 0), expand=False)


def _replay(frames: Sequence[GraphState]) -> Iterator[RenderableType]:
    if not frames:
        return
    table = Table(*_REPLAY_COLUMNS, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="dim")
    for time, frame in enumerate(frames):
        row = (
            str(time),
            "+".join(frame.activated),
            "; ".join(map(str, frame.active)),
            ", ".join(frame.with_route),
            ", ".join(frame.candidates),
            "-".join(edge.router for edge in frame.cycle),
        )
        table.add_row(*map(plain, row))
    yield Padding(table, (1, 0, 0, 0), expand=False)

"""flaplab check"""

from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli import options
from orchestrator.errors import BadInput

if TYPE_CHECKING:
    from orchestrator.theory.redistribution.activation import GraphState
    from orchestrator.theory.verdict import Verdict

Budget = Annotated[
    int | None, typer.Option(min=1, metavar="STEPS", help="Steps that one search may take. [default: 60000]")
]


def check(
    scenarios: options.Scenarios,
    variant: options.Variants = None,
    as_json: options.AsJson = False,
    budget: Budget = None,
    replay: Annotated[
        str | None,
        typer.Option(
            metavar="SEQUENCE", help="Show the redistribution graph's states as C+D,E,C act in turn."
        ),
    ] = None,
    add_session: Annotated[
        str | None, typer.Option(metavar="A,B", help="Ask whether one more iBGP session could cost a route.")
    ] = None,
) -> None:
    """Predict from the papers' models what can happen in any run, and why. Starts no router.

    Exit status: 0 the models allow what is expected (with no expectation: nothing can go wrong),
    1 they do not, 2 bad input, 3 unknown.

    Example: flaplab check wheel-loop
    """
    import json

    from orchestrator.scenario.load import load_scenarios
    from orchestrator.theory import verdict as verdicts
    from orchestrator.theory.budget import DEFAULT_BUDGET
    from orchestrator.theory.summary import summary

    session = [name.strip() for name in add_session.split(",")] if add_session is not None else None
    if session is not None and len(session) != 2:
        raise BadInput(f"--add-session takes two routers, such as A,B, not {add_session!r}")
    results, statuses = [], set()
    for scenario in load_scenarios(scenarios, variant or ()):
        verdict = verdicts.check(scenario, budget or DEFAULT_BUDGET)
        if session:
            verdict = verdicts.with_session(verdict, *session)
        replays = {} if replay is None else _replays(verdict, replay)
        statuses.add(verdict.status)
        if as_json:
            results.append(summary(verdict, replays))
        else:
            _show(verdict, replays)
    if as_json:
        typer.echo(json.dumps({"schema": 1, "results": results}, indent=1))
    raise typer.Exit(1 if verdicts.FAIL in statuses else 3 if verdicts.UNKNOWN in statuses else 0)


def _replays(verdict: "Verdict", text: str) -> "dict[str, list[GraphState]]":
    from orchestrator.theory.redistribution.activation import replay

    sequence = [[name.strip() for name in group.split("+")] for group in text.split(",")]
    graphs = [graph for graph in map(verdict.analysis.graph, verdict.by_prefix) if graph.live_edges]
    if not graphs:
        raise BadInput(f"{verdict.analysis.scenario.name} redistributes nothing between instances to replay")
    return {graph.prefix: replay(graph, sequence) for graph in graphs}


def _show(verdict: "Verdict", replays: "dict[str, list[GraphState]]") -> None:
    from rich.console import Console

    from orchestrator.report.theory import explain_verdict

    Console(highlight=False).print(explain_verdict(verdict, replays))

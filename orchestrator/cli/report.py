"""flaplab analyze and report, and the page that every run ends with."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli import options
from orchestrator.errors import BadInput, HostTrouble
from orchestrator.report.pages import write_pages

if TYPE_CHECKING:
    from orchestrator.report.html.index import Overview
    from orchestrator.results.result import Results


def analyze(run: options.RunFolder, as_json: options.AsJson = False) -> None:
    """Judge a saved run again from its histories. Starts no router and changes no file.

    Example: flaplab analyze flaplab-runs/20270101-120000-wheel-loop
    """
    from orchestrator.cli.output import explain_all, finish
    from orchestrator.results import verdict

    explain_all(results := verdict.analyze(run), as_json)
    raise finish(results, run, as_json)


def report(
    run: options.RunFolder,
    svg: Annotated[
        bool, typer.Option("--svg", help="Write still figures into RUN/figures, instead of the page.")
    ] = False,
) -> None:
    """Write a saved run's report.html again from its histories, and print its path. Starts no router.

    Example: flaplab report flaplab-runs/20270101-120000-wheel-loop --svg
    """
    from orchestrator.report.drawing.figures import write_figures
    from orchestrator.report.html.report import write_report

    results = _saved_results(run)
    try:
        paths = write_figures(run, results) if svg else [write_report(run, results)]
    except OSError as error:
        raise HostTrouble(f"cannot write the report in {run}: {error.strerror}") from None
    if not paths:
        raise HostTrouble(f"no trial in {run} left a history, so there is nothing to draw")
    for path in paths:
        typer.echo(path)


def _saved_results(folder: Path) -> "Results":
    """The verdicts that the run gave; for one that was cut short, those that its histories support."""
    from orchestrator.results.result import FILE_NAME, Results

    try:
        return Results.model_validate_json((folder / FILE_NAME).read_bytes())
    except OSError:
        from orchestrator.results.verdict import analyze

        return analyze(folder)
    except ValueError:
        raise BadInput(f"{folder / FILE_NAME} is damaged; remove it to judge the run again") from None


def save_report(folder: Path, results: "Results", overview: "Overview | None" = None) -> None:
    typer.echo(write_pages(folder, results, overview), err=True)

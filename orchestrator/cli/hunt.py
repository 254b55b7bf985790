"""flaplab hunt"""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from orchestrator.cli import options
from orchestrator.errors import BadInput

if TYPE_CHECKING:
    from orchestrator.hunt.run import Hunt

_UNITS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}


def hunt(
    seed: Annotated[int, typer.Option(metavar="N", help="Decides which networks are drawn.")] = 0,
    budget: Annotated[str, typer.Option(metavar="TIME", help="How long to draw: 90s, 20m, 2h.")] = "5m",
    software: options.SoftwareNames = None,
    stop_after: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Stop drawing at this many disagreements.")
    ] = None,
    speed: options.Speed = "auto",
    jobs: options.Jobs = None,
    out: options.Out = None,
    as_json: options.AsJson = False,
) -> None:
    """Run random networks on the models and on real software; shrink and confirm each disagreement.

    Exit status: 0 none was found, 1 one was confirmed in real time, 2 bad input, 3 no verdict.

    Example: flaplab hunt --seed 1 --budget 10m --software frr-8.4
    """
    from orchestrator.cli.output import LiveProgress
    from orchestrator.hunt.run import AGREED, Hunt
    from orchestrator.images.obtain import obtain
    from orchestrator.results.folders import TRIALS, claim_run_folder
    from orchestrator.sweep.run import RunOptions

    seconds, chosen = _seconds(budget), RunOptions(speed=options.speed_of(speed), jobs=jobs)
    if out and out.is_dir() and any(out.iterdir()):
        raise BadInput(f"{out} is not empty, and is left as it is; give --out a new folder")
    with LiveProgress(explain_results=False) as progress:
        installed = {obtain(name, progress.fetching): name for name in software or chosen.software}
    folder = claim_run_folder(out, f"hunt-{seed}")
    (folder / TRIALS).rmdir()
    hunt = Hunt(seed, installed, chosen, folder, lambda text: typer.echo(text, err=True))
    try:
        hunt.search(seconds, stop_after)
        hunt.confirm()
    finally:
        _show(hunt, as_json)
    answers = {bug.confirmed for bug in hunt.bugs}
    raise typer.Exit(1 if True in answers else 3 if answers or not hunt.tally[AGREED] else 0)


def _seconds(text: str) -> float:
    parts = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?([a-z]*)", text.strip().lower())
    if not parts or parts[2] not in _UNITS or not float(parts[1]):
        raise BadInput(f"--budget is a time such as 90s, 20m or 2h, not {text!r}")
    return float(parts[1]) * _UNITS[parts[2]]


def _show(hunt: "Hunt", as_json: bool) -> None:
    if as_json:
        typer.echo(hunt.to_json(), nl=False)
    for bug in () if as_json else hunt.bugs:
        found = bug.disagreement
        state = {True: "confirmed", False: "not seen again", None: "not confirmed"}[bug.confirmed]
        typer.echo(f"{found.symptom} on {bug.software.name} ({bug.software.version}), {state} in real time")
        known = ["Model routers of the stored design do the same."] * found.stored_design
        size = f"Shrunk from {len(bug.drawn.routers)} routers to {len(bug.shrunk.routers)}: {bug.folder}"
        typer.echo("".join(f"  {line}\n" for line in (*found.differences, *known, size)))
    counts = ", ".join(f"{count} {verdict}" for verdict, count in hunt.tally.items())
    typer.echo(f"{hunt.tally.total()} networks run: {counts or 'none'}. Folder: {hunt.folder}", err=as_json)

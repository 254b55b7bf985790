"""flaplab reproduce"""

import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from orchestrator.cli import options
from orchestrator.cli.report import leave_report
from orchestrator.errors import BadInput


class Format(StrEnum):
    TERMINAL = "terminal"
    MARKDOWN = "markdown"
    JSON = "json"


def reproduce(
    papers: options.Papers = None,
    software: Annotated[
        list[str] | None,
        typer.Option(
            "--software",
            metavar="NAME",
            help="Router software. Repeatable. [default: frr, and bird-2 for what FRR cannot express]",
        ),
    ] = None,
    form: Annotated[
        Format, typer.Option("--format", case_sensitive=False, help="How to print the scorecard.")
    ] = Format.TERMINAL,
    as_json: Annotated[bool, typer.Option("--json", help="The same as --format json.")] = False,
    junit: options.Junit = None,
    backend: options.Backend = "namespace",
    speed: options.Speed = "auto",
    jobs: options.Jobs = None,
    repeat: options.Repeat = 1,
    out: options.Out = None,
    cluster: options.Cluster = None,
) -> None:
    """Run the papers' experiments, and score what real routers did against what each paper claims.

    Given the folder of an earlier run as PAPER, shows that run's scorecard and starts no router.
    The exit status is that of 'flaplab run': a departure that the scenario expects is no failure.

    Example: flaplab reproduce ibgp
    """
    from orchestrator.catalogue.entries import find_entries
    from orchestrator.catalogue.scorecard import Reproduction, build_scorecard
    from orchestrator.catalogue.software import first_capable
    from orchestrator.cli.gate import Gate
    from orchestrator.cli.output import LiveProgress, stderr, stdout
    from orchestrator.images.obtain import identify
    from orchestrator.report import scorecard as show
    from orchestrator.report.terminal import plain, tally
    from orchestrator.results import manifest
    from orchestrator.results.verdict import analyze
    from orchestrator.sweep.cases import plan_jobs
    from orchestrator.sweep.run import RunOptions, SavedRun, run_jobs

    if as_json and form == Format.MARKDOWN:
        raise BadInput("--json and --format markdown ask for different things")
    if papers and (saved := Path(papers[0])).joinpath(manifest.FILE_NAME).is_file():
        if papers[1:] or software or out:
            raise BadInput(f"{saved} is a saved run, which takes no other PAPER, --software or --out")
        gate = Gate([case.scenario for case in manifest.read_manifest(saved).cases], None, junit)
        done = SavedRun(saved, analyze(saved))
    else:
        loaded = [variant for entry in find_entries(papers or ()) for variant in entry.variants]
        gate = Gate(loaded, None, junit)
        named = list({identify(name).name: name for name in software or ()}.values())
        chosen = RunOptions(
            backend=backend, speed=options.speed_of(speed), jobs=jobs, out=out, cluster=cluster
        )
        with LiveProgress(explain_results=False) as progress:
            planned = plan_jobs(loaded, named or first_capable, backend, repeat, progress.fetching)
            done = run_jobs(planned, chosen, progress)

    status, results = gate.judge(done), done.results.results
    scores = build_scorecard(results, manifest.read_manifest(done.folder).cases)
    match Format.JSON if as_json else form:
        case Format.TERMINAL:
            stdout.print(show.for_terminal(scores))
        case Format.MARKDOWN:
            words = [*(papers or ()), *(word for name in software or () for word in ("--software", name))]
            words += ["--repeat", str(repeat)] if repeat > 1 else []
            command = shlex.join(["flaplab", "reproduce", *words, "--format", "markdown"])
            typer.echo(show.as_markdown(scores, command), nl=False)
        case Format.JSON:
            typer.echo(Reproduction(results=results, scorecard=scores).to_json(), nl=False)
    stderr.print(tally(results) + plain(f". Configs, logs and history: {done.folder}"), soft_wrap=True)
    leave_report(done.folder, done.results, scores)
    raise typer.Exit(status)

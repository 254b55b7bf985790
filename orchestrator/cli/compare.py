"""flaplab compare"""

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
    CSV = "csv"
    JSON = "json"


def compare(
    scenarios: options.Scenarios,
    software: options.SoftwareNames = None,
    form: Annotated[
        Format, typer.Option("--format", case_sensitive=False, help="How to print the matrix.")
    ] = Format.TERMINAL,
    as_json: Annotated[bool, typer.Option("--json", help="The same as --format json.")] = False,
    baseline: options.Baseline = None,
    junit: options.Junit = None,
    backend: options.Backend = "namespace",
    speed: options.Speed = "auto",
    jobs: options.Jobs = None,
    repeat: options.Repeat = 1,
    variant: options.Variants = None,
    out: options.Out = None,
    cluster: options.Cluster = None,
) -> None:
    """Run scenarios on several routers' software, and show where their behaviour differs.

    Given the folder of an earlier run as SCENARIO, shows that run's matrix and starts no router.
    The exit status is that of 'flaplab run': a difference that the scenario expects is no failure.

    Example: flaplab compare table-1 --software frr-10.3 --software bird-3
    """
    from orchestrator.cli.gate import Gate
    from orchestrator.cli.output import LiveProgress, stderr, stdout
    from orchestrator.compare.matrix import Comparison, build_matrix
    from orchestrator.compare.reference import with_reference
    from orchestrator.images.obtain import identify
    from orchestrator.report import matrix as show
    from orchestrator.report.terminal import plain
    from orchestrator.results import manifest
    from orchestrator.results.verdict import analyze
    from orchestrator.scenario.load import load_scenarios
    from orchestrator.sweep.run import RunOptions, SavedRun, run_sweep

    if as_json and form not in (Format.TERMINAL, Format.JSON):
        raise BadInput(f"--json and --format {form} ask for different things")
    if (saved := Path(scenarios[0])).joinpath(manifest.FILE_NAME).is_file():
        if scenarios[1:] or software or variant or out:
            raise BadInput(f"{saved} is a saved run, which takes no SCENARIO, --software, --variant or --out")
        gate = Gate([case.scenario for case in manifest.read_manifest(saved).cases], baseline, junit)
        done = SavedRun(saved, analyze(saved))
    else:
        loaded = load_scenarios(scenarios, variant or ())
        gate = Gate(loaded, baseline, junit)
        chosen = RunOptions(
            software=tuple({identify(name).name: name for name in software or RunOptions.software}.values()),
            backend=backend,
            speed=options.speed_of(speed),
            jobs=jobs,
            repeat=repeat,
            out=out,
            cluster=cluster,
        )
        with LiveProgress(explain_results=False) as progress:
            done = run_sweep(loaded, chosen, progress)

    status = gate.judge(done)
    cases = manifest.read_manifest(done.folder).cases
    matrix = with_reference(build_matrix(done.results.results, cases), cases)
    match Format.JSON if as_json else form:
        case Format.TERMINAL:
            stdout.print(show.for_terminal(matrix, stdout.width))
        case Format.MARKDOWN:
            typer.echo(show.as_markdown(matrix, gate.drifts), nl=False)
        case Format.CSV:
            typer.echo(show.as_csv(matrix), nl=False)
        case Format.JSON:
            whole = Comparison(results=done.results.results, matrix=matrix, baseline=gate.drifts)
            typer.echo(whole.to_json(), nl=False)
    gate.show(on_stderr=as_json or form != Format.TERMINAL)
    stderr.print(plain(f"Configs, logs and history: {done.folder}"), soft_wrap=True)
    leave_report(done.folder, done.results, matrix)
    raise typer.Exit(status)

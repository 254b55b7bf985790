"""flaplab run"""

from pathlib import Path
from typing import Annotated

import typer

from orchestrator.cli import options
from orchestrator.cli.report import leave_report
from orchestrator.errors import BadInput


def run(
    scenarios: options.OptionalScenarios = None,
    software: options.SoftwareNames = None,
    backend: options.Backend = "namespace",
    speed: options.Speed = "auto",
    jobs: options.Jobs = None,
    repeat: options.Repeat = 1,
    variant: options.Variants = None,
    out: options.Out = None,
    as_json: options.AsJson = False,
    junit: options.Junit = None,
    baseline: options.Baseline = None,
    bisect: Annotated[
        bool,
        typer.Option("--bisect", help="Exit as 'git bisect run' wants: 125 no verdict, 128 bad input."),
    ] = False,
    confirm: options.Confirm = False,
    cluster: options.Cluster = None,
    keep: Annotated[
        bool, typer.Option("--keep", help="Leave the labs running, for 'flaplab shell'.")
    ] = False,
    pcap: Annotated[bool, typer.Option("--pcap", help="Save each router's packets in its folder.")] = False,
    resume: Annotated[
        bool,
        typer.Option(
            "--resume", help="Finish the interrupted run in --out, or in the folder given as SCENARIO."
        ),
    ] = False,
) -> None:
    """Run scenarios on real routing daemons, and report what went wrong in the network.

    Exit status: 0 as expected (or clean, if nothing is expected), 1 otherwise, 2 bad input, 3 no verdict.

    Example: flaplab run wheel-loop --software frr-10.3
    """
    from orchestrator.backends.kept import kept_under
    from orchestrator.cli.gate import Gate
    from orchestrator.cli.output import LiveProgress, finish
    from orchestrator.scenario.load import load_scenarios
    from orchestrator.sweep.run import RunOptions, run_sweep

    if not scenarios and not (resume and out):
        raise BadInput("name a SCENARIO: a file, a folder, or one from 'flaplab list'")
    if scenarios and resume and out is None:
        out, scenarios = Path(scenarios[0]), scenarios[1:]
    loaded = load_scenarios(scenarios, variant or ()) if scenarios else []
    gate = Gate(loaded, baseline, junit, bisect)
    chosen = RunOptions(
        software=tuple(software or RunOptions.software),
        backend=backend,
        speed=options.speed_of(speed),
        jobs=jobs,
        repeat=repeat,
        out=out,
        confirm=confirm,
        cluster=cluster,
        resume=resume,
        keep=keep,
        pcap=pcap,
    )
    with LiveProgress(explain_results=not as_json) as progress:
        done = run_sweep(loaded, chosen, progress)
    for lab in kept_under(done.folder) if keep else ():
        typer.echo(
            f"Kept {lab.folder}: flaplab shell ROUTER --lab {lab.name}; flaplab down {lab.name}", err=True
        )
    finish(done.results, done.folder, as_json)
    status = gate.judge(done)
    gate.show(on_stderr=as_json)
    leave_report(done.folder, done.results)
    raise typer.Exit(status)

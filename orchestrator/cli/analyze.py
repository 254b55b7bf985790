"""flaplab analyze"""

from orchestrator.cli import options


def analyze(run: options.RunFolder, as_json: options.AsJson = False) -> None:
    """Judge a saved run again from its histories. Starts no router and changes no file.

    Example: flaplab analyze flaplab-runs/20270101-120000-wheel-loop
    """
    from orchestrator.cli.output import finish, stdout
    from orchestrator.report.terminal import explain
    from orchestrator.results import verdict

    results = verdict.analyze(run)
    for result in () if as_json else results.results:
        stdout.print(explain(result))
    raise finish(results, run, as_json)

"""The flaplab command. Each command imports what it needs when it runs, so that start-up stays quick."""

import gc
import signal
import sys
import traceback
from importlib.metadata import version
from typing import Annotated

import typer

from orchestrator.cli import check, doctor, fix, hunt, labs, report, runs, scenarios, software, watch
from orchestrator.cli.streams import protect_streams
from orchestrator.errors import BadInput, BrokenInstallation, FlaplabError

# git bisect takes 2 and 3 for a bad commit. It skips a commit at 125, and stops at 128.
_BISECT_STATUSES: dict[object, int] = {FlaplabError.exit_status: 125, BadInput.exit_status: 128}

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(runs.run)
app.command()(runs.compare)
app.command()(runs.reproduce)
app.command("list")(scenarios.list_catalogue)
app.command()(check.check)
app.command()(fix.fix)
app.command()(hunt.hunt)
app.command()(report.report)
app.command()(report.analyze)
app.command()(scenarios.render)
app.command()(scenarios.schema)
app.command()(labs.up)
app.command()(labs.shell)
app.command()(labs.down)
app.command()(watch.watch)
app.command()(doctor.doctor)
app.command()(labs.clean)
app.add_typer(software.app, name="software")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"flaplab {version('flaplab')}")
        raise typer.Exit


@app.callback()
def flaplab(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Find flaps, loops, black holes and dependence on arrival order on real routing software.

    Example: flaplab run wheel-loop
    """


def main() -> None:
    protect_streams()
    sys.setswitchinterval(0.001)  # judging one trial must not stall the pollers of the others
    gc.set_threshold(50_000)  # imports and histories make many objects and few cycles
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Read here, since a mistyped option must stop a bisection too, and then no command is called.
    bisecting = "--bisect" in sys.argv[1:]
    try:
        _dispatch(bisecting)
    except SystemExit as end:
        sys.exit(_BISECT_STATUSES.get(end.code, end.code) if bisecting else end.code)


def _dispatch(bisecting: bool) -> None:
    try:
        app(prog_name="flaplab")
    except FlaplabError as error:
        typer.echo(str(error), err=True)
        skip = bisecting and isinstance(error, BrokenInstallation)
        sys.exit(FlaplabError.exit_status if skip else error.exit_status)
    except Exception:
        # Python's own status, 1, would read as a verdict.
        traceback.print_exc()
        typer.echo("flaplab failed, which is a fault of its own. There is no verdict.", err=True)
        sys.exit(FlaplabError.exit_status)

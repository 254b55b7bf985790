"""flaplab software"""

from typing import Annotated

import typer

from orchestrator.cli import options

app = typer.Typer(rich_markup_mode=None)
Names = Annotated[
    list[str], typer.Argument(metavar="NAME...", help="Such as frr-10.3 or frr=PATH.", show_default=False)
]


@app.callback(invoke_without_command=True)
def software(context: typer.Context, as_json: options.AsJson = False) -> None:
    """List, fetch and remove router software. A run fetches what it needs by itself.

    Example: flaplab software fetch frr-10.3 bird-3
    """
    if context.invoked_subcommand is None:
        list_software(as_json)


@app.command("list")
def list_software(as_json: options.AsJson = False) -> None:
    """Show the software that has a name, and what the cache holds.

    Example: flaplab software list
    """
    import json
    from dataclasses import asdict

    from rich.table import Table

    from orchestrator.cli.output import stdout
    from orchestrator.images.inventory import inventory
    from orchestrator.report.terminal import plain
    from orchestrator.resources import cache_folder

    entries = inventory()
    if as_json:
        typer.echo(json.dumps({"schema": 1, "software": [asdict(entry) for entry in entries]}, indent=1))
        return
    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading in ("name", "version", "in the cache", "from"):
        table.add_column(heading, overflow="fold")
    for entry in entries:
        name = f"{entry.name}, {entry.family}" if entry.default else entry.name
        table.add_row(*map(plain, (name, entry.version, "yes" if entry.cached else "no", entry.source)))
    stdout.print(table)
    stdout.print(plain(f"Cache: {cache_folder()}", "dim"), soft_wrap=True)


@app.command()
def fetch(
    names: Names,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Fetch again, to get what Debian ships by now.")
    ] = False,
) -> None:
    """Put software in the cache, so that later runs need no network.

    Example: flaplab software fetch frr-unstable --refresh
    """
    from orchestrator.cli.output import LiveProgress
    from orchestrator.images.obtain import identify, obtain

    for name in names:  # a misspelt name is refused before anything is downloaded
        identify(name)
    for name in names:
        with LiveProgress(explain_results=False) as progress:
            fetched = obtain(name, progress.fetching, again=refresh)
        typer.echo(f"{fetched.name} {fetched.version}")


@app.command()
def remove(names: Names) -> None:
    """Remove software from the cache. Your own installation is never touched, only flaplab's copy of it.

    Example: flaplab software remove frr-7.5
    """
    from orchestrator.images.inventory import cache_entry, remove_entry

    for name, entry in [(name, cache_entry(name)) for name in names]:
        typer.echo(f"Removed {name}." if remove_entry(entry) else f"{name} is not in the cache.")

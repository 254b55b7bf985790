"""flaplab list, render and schema, which show scenarios and run none."""

import json
import shlex
from functools import cache, partial
from pathlib import Path
from typing import Annotated

import typer

from orchestrator.cli import options
from orchestrator.errors import BadInput, FlaplabError, HostTrouble


def list_catalogue(
    papers: options.Papers = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the catalogue as JSON.")] = False,
) -> None:
    """Show the bundled scenarios. Given the name of one, tell all about it.

    Example: flaplab list wheel-loop
    """
    from rich.console import Console

    from orchestrator.catalogue.entries import find_entries
    from orchestrator.report import catalogue as show

    entries = find_entries(papers or ())
    if as_json:
        typer.echo(json.dumps({"schema": 1, "scenarios": list(map(show.as_data, entries))}, indent=1))
    else:
        shown = show.details(entries[0]) if len(entries) == 1 else show.overview(entries)
        Console(highlight=False).print(shown)


def render(
    scenario: options.OneScenario,
    software: options.OneSoftware = "frr",
    variant: options.OneVariant = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a folder per router here.")] = None,
    before_steps: Annotated[bool, typer.Option("--before-steps", help="As the routers start.")] = False,
    backend: Annotated[
        str, typer.Option(metavar="NAME", help="containerlab also makes the images that the folder needs.")
    ] = "namespace",
) -> None:
    """Show the routers' configs as they stand after the last step. Starts no router.

    Example: flaplab render wheel-loop --out wheel
    """
    from orchestrator.backends.containerlab.moduleless import command_prefix
    from orchestrator.backends.containerlab.topology import FILE_NAME, image_name, write_topology
    from orchestrator.backends.lab import backend_module
    from orchestrator.file_names import slug
    from orchestrator.images.obtain import identify, obtain
    from orchestrator.plan.network import lay_out
    from orchestrator.plan.router import plan_router
    from orchestrator.scenario.load import load_scenarios
    from orchestrator.software.family import family
    from orchestrator.sweep.support import software_by_router, why_unsupported
    from orchestrator.trial.lifecycle import write_lab

    backend_module(backend)
    with_images = backend == "containerlab"
    if with_images and out is None:
        raise BadInput("--backend containerlab writes a folder; name it with --out")
    find = cache(partial(obtain, progress=partial(typer.echo, err=True)) if with_images else identify)
    chosen = load_scenarios([scenario], [variant] if variant else [])[0]
    network, by_router = lay_out(chosen), software_by_router(chosen, software, find)
    if reason := why_unsupported(network, by_router):
        raise FlaplabError(f"unsupported: {reason}")
    if chosen.lockstep:
        typer.echo("note: lockstep is no part of a config, so these routers run free", err=True)
    state = network.initial_state
    for step in () if before_steps else chosen.steps:
        state = network.after(state, step)
    if out is None:
        for name, own in by_router.items():
            for text in family(own.family).render(plan_router(network, state, name), own).values():
                typer.echo(text)
        return
    if (out / "routers").exists() or (out / FILE_NAME).exists():
        raise BadInput(
            f"{out} already holds rendered routers, which are left as they are; give --out a new folder"
        )
    if with_images:
        from orchestrator.backends.containerlab.images import ensure_image
    images = {own: ensure_image(own) if with_images else image_name(own) for own in set(by_router.values())}
    try:
        topology = write_topology(write_lab(network, state, by_router, out), slug(chosen.name), images)
    except OSError as error:
        raise HostTrouble(f"cannot write {error.filename or out}: {error.strerror}") from None
    typer.echo(f"Wrote {len(by_router)} routers to {out}", err=True)
    if with_images:
        command = [*command_prefix(), "containerlab", "deploy", "-t", str(topology.resolve())]
        typer.echo(f"Deploy them with: sudo {shlex.join(command)}", err=True)


def schema() -> None:
    """Print the JSON Schema of scenario files, for completion and checks in an editor.

    Example: flaplab schema > scenario.schema.json
    """
    from orchestrator.scenario.json_schema import scenario_schema

    typer.echo(json.dumps(scenario_schema(), indent=1))

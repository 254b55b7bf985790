"""Shows the catalogue of scenarios."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.console import Group, RenderableType, group
from rich.table import Table

from orchestrator.catalogue.entries import CatalogueEntry
from orchestrator.report.terminal import indented, plain


def overview(entries: Sequence[CatalogueEntry]) -> RenderableType:
    parts: list[RenderableType] = []
    name_width = max(len(entry.first.name) for entry in entries)
    for paper, of_paper in groupby(entries, key=lambda entry: entry.paper):
        own = list(of_paper)
        citations = {entry.first.source.paper for entry in own}
        shared = citations.pop() if len(citations) == 1 else ""
        table = Table.grid(padding=(0, 2))
        table.add_column(width=name_width, overflow="fold")
        table.add_column(width=16, overflow="fold", style="dim")
        table.add_column(overflow="fold")
        for first in (entry.first for entry in own):
            where = first.source.figure if shared else first.source.paper.partition(",")[0]
            table.add_row(plain(first.name), plain(where), plain(first.title))
        parts += [plain(paper, "bold") + plain(f"  {shared}", "dim"), indented(table)]
    hint = "'flaplab list NAME' explains one, 'flaplab run NAME' runs it, and 'flaplab reproduce' runs all."
    return Group(*parts, plain(hint, "dim"))


@group()
def details(entry: CatalogueEntry) -> Iterator[RenderableType]:
    first = entry.first
    yield plain(": ".join(filter(None, (first.name, first.title))), "bold")
    yield indented(plain(", ".join(filter(None, (first.source.paper, first.source.figure))), "dim"))
    if first.about:
        yield indented(plain(first.about.strip()))
    if departures := dict.fromkeys(line for variant in entry.variants for line in variant.source.departures):
        yield plain("Departures from the source", "bold")
        yield indented(_pairs([("-", line.strip()) for line in departures]))
    yield plain("Variants, and what the source claims of each", "bold")
    yield indented(_pairs([(v.variant, v.claim.says if v.claim else "") for v in entry.variants]))
    yield plain(str(entry.path), "dim")


def _pairs(rows: Sequence[tuple[str, str]]) -> Table:
    table = Table.grid(padding=(0, 2))
    for row in rows:
        table.add_row(*map(plain, row))
    return table


def as_data(entry: CatalogueEntry) -> dict[str, object]:
    first = entry.first
    return {
        "name": first.name,
        "paper": entry.paper,
        "title": first.title,
        "about": first.about,
        "source": first.source.model_dump(mode="json"),
        "path": str(entry.path),
        "variants": [
            {"name": v.variant, "figure": v.source.figure, "claim": v.to_data().get("claim")}
            for v in entry.variants
        ],
    }

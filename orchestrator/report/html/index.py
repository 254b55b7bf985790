"""index.html: tables whose cells lead to the results in report.html."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from orchestrator.report.html import report
from orchestrator.report.html.assets import assets
from orchestrator.report.templating import render
from orchestrator.results.manifest import write_whole

FILE_NAME = "index.html"
Tone = Literal["plain", "clean", "anomaly", "failed", "unknown"]


class Cell(NamedTuple):
    text: str
    tone: Tone = "plain"
    result: int | None = None  # the position of the result that it leads to


class Row(NamedTuple):
    name: str
    cells: Sequence[Cell]
    note: str = ""


class Table(NamedTuple):
    heading: str
    columns: Sequence[tuple[str, str]]  # a name and a note; the first is over the rows' names
    groups: Sequence[tuple[str, Sequence[Row]]]  # rows under a subheading, which may be empty
    remarks: Sequence[
        tuple[str, Sequence[str]]
    ]  # what they are about, if not the whole table, and their lines


class Index(NamedTuple):
    title: str
    summary: str
    tables: Sequence[Table]
    key: Sequence[str] = ()


def write_index(folder: Path, index: Index) -> Path:
    page = render(
        "index.html.j2",
        title=index.title,
        index=index,
        report=report.FILE_NAME,
        assets=assets("index.js", "index.css"),
    )
    write_whole(folder / FILE_NAME, page)
    return folder / FILE_NAME

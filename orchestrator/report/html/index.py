"""index.html: the matrix or the scorecard, with cells that lead to the results in report.html."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Literal, NamedTuple

from orchestrator.catalogue.scorecard import Score, SoftwareScore
from orchestrator.compare.matrix import Column, Matrix, MatrixRow
from orchestrator.report import matrix as matrix_words
from orchestrator.report import scorecard as score_words
from orchestrator.report.html import report
from orchestrator.report.html.assets import assets
from orchestrator.report.templating import render
from orchestrator.results.manifest import write_whole

FILE_NAME = "index.html"
Overview = Matrix | Sequence[Score]
Tone = Literal["plain", "clean", "anomaly", "failed", "unknown"]

_AGREES: dict[str, Tone] = {"yes": "clean", "partly": "anomaly", "no": "anomaly"}
_SCORE_KEY = ("✓: as the source claims", "≠: otherwise", "!: fails the scenario")


class IndexCell(NamedTuple):
    text: str
    tone: Tone = "plain"
    result: int | None = None  # the position of the result that it leads to


class IndexRow(NamedTuple):
    name: str
    cells: Sequence[IndexCell]
    note: str


class IndexTable(NamedTuple):
    heading: str
    columns: Sequence[tuple[str, str]]  # a name and a note; the first is over the rows' names
    groups: Sequence[tuple[str, Sequence[IndexRow]]]  # rows under a subheading, which may be empty
    remarks: Sequence[matrix_words.Section]  # one with no heading is about the whole table


def write_index(folder: Path, overview: Overview) -> Path:
    content = _matrix_page(overview) if isinstance(overview, Matrix) else _scorecard_page(overview)
    page = render("index.html.j2", report=report.FILE_NAME, assets=assets("index.js", "index.css"), **content)
    write_whole(folder / FILE_NAME, page)
    return folder / FILE_NAME


def _matrix_page(matrix: Matrix) -> dict[str, object]:
    alone = len({row.scenario for row in matrix.rows}) == 1

    def index_row(row: MatrixRow) -> IndexRow:
        cells = [_matrix_cell(row, column) for column in matrix.columns]
        return IndexRow(row.variant, cells, "") if alone else IndexRow(row.name, cells, row.title)

    groups = [
        (matrix_words.AGREEMENTS[agreement].capitalize(), list(map(index_row, rows)))
        for agreement, rows in groupby(matrix.rows, key=lambda row: row.agreement)
    ]
    columns = [("Variant" if alone else "Scenario", ""), *((c.name, c.note) for c in matrix.columns)]
    titles = {row.title for row in matrix.rows}
    title = "Routers compared"
    if alone:
        title = ": ".join(filter(None, [matrix.rows[0].scenario, *(titles if len(titles) == 1 else ())]))
    tables = [IndexTable("", columns, groups, list(matrix_words.explanations(matrix)))]
    summary, key = matrix_words.summary(matrix), matrix_words.legend(matrix)
    return {"title": title, "summary": summary, "tables": tables, "key": key}


def _matrix_cell(row: MatrixRow, column: Column) -> IndexCell:
    text = matrix_words.cell_words(row, column)
    if (cell := row.cells.get(column.name)) is None:
        return IndexCell(text)
    if not cell.answered or cell.status == "fail":
        return IndexCell(text, "failed" if cell.answered else "unknown", cell.result)
    return IndexCell(text, "anomaly" if cell.findings else "clean", cell.result)


def _scorecard_page(scores: Sequence[Score]) -> dict[str, object]:
    tables = [_paper_table(paper, own) for paper, own in score_words.by_paper(scores).items()]
    title = "The papers' claims, on real routers"
    return {"title": title, "summary": score_words.summary(scores), "tables": tables, "key": _SCORE_KEY}


def _paper_table(paper: str, scores: Sequence[Score]) -> IndexTable:
    versions = {one.software: "" for score in scores for one in score.sightings}
    versions |= score_words.versions_run(scores)
    rows = []
    for score in scores:
        own = {one.software: _score_cell(one) for one in score.sightings}
        seen = (own.get(name, IndexCell("")) for name in versions)
        agrees = IndexCell(score.agrees.replace("-", " "), _AGREES.get(score.agrees, "unknown"))
        rows.append(IndexRow(score.name, [IndexCell(score.claim), *seen, agrees], score_words.where(score)))
    columns = [("Scenario", ""), ("Claim", ""), *versions.items(), ("Agrees", "")]
    return IndexTable(paper, columns, [("", rows)], [("", [line]) for line in score_words.remarks(scores)])


def _score_cell(one: SoftwareScore) -> IndexCell:
    if not one.seen:
        return IndexCell(one.status, "unknown", one.result)
    text = {True: "✓ ", False: "≠ ", None: ""}[one.agrees] + one.seen
    if one.status == "fail":
        return IndexCell(f"{text} !", "failed", one.result)
    return IndexCell(text, "anomaly" if one.agrees is False else "clean", one.result)

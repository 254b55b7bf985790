"""The reference router of "Instability Free Routing", §5.3, as a column of the matrix."""

from collections.abc import Sequence

from orchestrator.compare.matrix import Column, Matrix, MatrixCell, MatrixRow
from orchestrator.results.manifest import Case
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.summary import REFERENCE


def with_reference(matrix: Matrix, cases: Sequence[Case]) -> Matrix:
    cells: dict[tuple[str, str], MatrixCell | None] = {}
    for row in matrix.rows:
        position = next(cell.result for cell in row.cells.values() if cell.result is not None)
        key = row.scenario, row.variant
        # A column's cells go by name, so two files of one name cannot each have their own.
        cells[key] = None if key in cells else _cell(Analysis(cases[position].scenario), row)
    known = {key: cell for key, cell in cells.items() if cell}
    return matrix.with_column(Column(name=REFERENCE, kind="model"), known)


def _cell(analysis: Analysis, row: MatrixRow) -> MatrixCell | None:
    """Nothing where the models do not know. Of the outcomes of a race, one that a real router had."""
    if analysis.not_covered or not all(prediction.complete for prediction in analysis.distinct):
        return None
    findings = [finding for prediction in analysis.distinct for finding in prediction.findings]
    possible = {finding.kind for finding in findings}
    certain = {finding.kind for finding in findings if finding.certain}
    observed = (cell.findings for cell in row.cells.values() if cell.group)
    seen = (kinds for kinds in observed if certain <= set(kinds) <= possible)
    racing = ", ".join(sorted(possible - certain))
    return MatrixCell(
        findings=next(seen, tuple(sorted(possible))),
        because=(f"timing decides whether a run shows {racing}.",) if racing else (),
    )

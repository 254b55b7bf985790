"""The pages that a run leaves in its folder."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orchestrator.catalogue.scorecard import Score
    from orchestrator.compare.matrix import Matrix
    from orchestrator.results.result import Results


def leave_pages(folder: Path, results: "Results", table: "Matrix | Sequence[Score] | None" = None) -> str:
    """Returns a line for the user. A fault in here costs the run its page, never its verdict."""
    try:
        from orchestrator.report.html.report import write_report

        page = write_report(folder, results)
        return f"Report: {page if table is None else _write_index(folder, table)}"
    except Exception as error:
        return (
            f"No report was written ({type(error).__name__}: {error}). 'flaplab report {folder}' tries again."
        )


def _write_index(folder: Path, table: "Matrix | Sequence[Score]") -> Path:
    from orchestrator.report.html.index import write_index
    from orchestrator.report.html.matrix import matrix_index
    from orchestrator.report.html.scorecard import scorecard_index

    return write_index(folder, scorecard_index(table) if isinstance(table, Sequence) else matrix_index(table))

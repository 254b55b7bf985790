"""The pages that a run writes into its folder."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orchestrator.report.html.index import Overview
    from orchestrator.results.result import Results


def write_pages(folder: Path, results: "Results", overview: "Overview | None" = None) -> str:
    """Returns a line for the user. A fault in here costs the run its page, never its verdict."""
    try:
        from orchestrator.report.html.report import write_report

        page = write_report(folder, results)
        if overview is not None:
            from orchestrator.report.html.index import write_index

            page = write_index(folder, overview)
        return f"Report: {page}"
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        return f"No report was written ({cause}). 'flaplab report {folder}' tries again."

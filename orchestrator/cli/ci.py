"""The options for CI: --baseline, --junit and --bisect."""

import os
from collections.abc import Sequence
from pathlib import Path

from orchestrator.cli.output import stderr, stdout
from orchestrator.compare.baseline import Drift, as_judged, drifts, read_baseline
from orchestrator.errors import BadInput, FlaplabError, HostTrouble
from orchestrator.report.junit import as_junit
from orchestrator.report.matrix import drift_sections, drift_summary, sections_for_terminal
from orchestrator.report.terminal import plain
from orchestrator.results.manifest import read_manifest, write_whole
from orchestrator.results.result import exit_status
from orchestrator.scenario.model import Scenario
from orchestrator.sweep.run import SavedRun


class CiOptions:
    def __init__(
        self, scenarios: Sequence[Scenario], baseline: Path | None, junit: Path | None, bisect: bool = False
    ) -> None:
        """Refuses bad paths now, before any lab has run for nothing."""
        self._baseline = read_baseline(baseline, scenarios) if baseline else None
        self._junit = junit
        self._bisect = bisect
        self.drifts: tuple[Drift, ...] = ()
        if junit:
            existing = next(folder for folder in junit.absolute().parents if folder.exists())
            if junit.is_dir() or not existing.is_dir() or not os.access(existing, os.W_OK):
                raise BadInput(f"--junit cannot write the file {junit}")

    def judge(self, run: SavedRun) -> int:
        """Writes the JUnit file, and returns the exit status."""
        results = run.results.results
        if self._baseline:
            self.drifts = drifts(self._baseline, results, read_manifest(run.folder).cases)
        if self._junit:
            try:
                self._junit.parent.mkdir(parents=True, exist_ok=True)
                write_whole(self._junit, as_junit(results, self.drifts))
            except OSError as error:
                raise HostTrouble(f"cannot write {self._junit}: {error.strerror}") from None
        judged = list(map(as_judged, results, self.drifts)) if self.drifts else results
        if self._bisect:
            # A commit that refuses a line, or lacks a feature, says nothing about the fault that is sought.
            statuses = {result.status for result in judged}
            return 1 if "fail" in statuses else 0 if statuses == {"pass"} else FlaplabError.exit_status
        return exit_status(judged)

    def show(self, on_stderr: bool) -> None:
        if self.drifts:
            console = stderr if on_stderr else stdout
            console.print(sections_for_terminal(drift_sections(self.drifts)))
            console.print(plain(drift_summary(self.drifts), "bold"))

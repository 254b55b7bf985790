"""Shows runs: live progress on standard error, results on standard output."""

from pathlib import Path
from threading import Lock
from typing import Self

import typer
from rich.console import Console, Group, RenderableType
from rich.live import Live

from orchestrator.report.terminal import explain, plain, tally
from orchestrator.results.result import Result, Results, exit_status
from orchestrator.sweep.run import Listener
from orchestrator.trial.lifecycle import Trial

stdout = Console(highlight=False)
stderr = Console(stderr=True, highlight=False)


def say(line: str) -> None:
    stderr.print(plain(line), soft_wrap=True)


class LiveProgress(Listener):
    """On a terminal, a line per running lab. Elsewhere, a line when something new begins."""

    def __init__(self, explain_results: bool) -> None:
        self._explain_results = explain_results
        self._lock = Lock()
        self._lines: dict[object, str] = {}
        self._folder: Path | None = None
        self._total = self._done = 0
        self._last_phase = ""
        self._live = Live(
            console=stderr,
            transient=True,
            refresh_per_second=4,
            get_renderable=self._render,
            redirect_stdout=False,
        )

    def __enter__(self) -> Self:
        if stderr.is_terminal:
            self._live.start()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._live.stop()
        if isinstance(error, KeyboardInterrupt) and self._folder:
            saved = f"'flaplab analyze {self._folder}' judges what was saved"
            rest = f"'flaplab run --resume {self._folder}' finishes it"
            say(f"Interrupted. {saved}, and {rest}.")

    def fetching(self, text: str) -> None:
        phase = text.rpartition(": ")[0] if text.count(": ") > 1 else text
        self._show("fetch", text, log=phase != self._last_phase)
        self._last_phase = phase

    def began(self, folder: Path, trials: int) -> None:
        with self._lock:
            self._lines.clear()
            self._folder, self._total = folder, trials

    def trial_progressed(self, trial: Trial, text: str) -> None:
        self._show(trial.folder, f"{_label(trial)}: {text}", log=self._total == 1)

    def trial_ended(self, trial: Trial) -> None:
        with self._lock:
            self._lines.pop(trial.folder, None)
            self._done += 1
            self._total = max(self._total, self._done)  # --confirm adds trials
            if not stderr.is_terminal and self._total > 1:
                say(f"[{self._done}/{self._total}] {_label(trial)}")

    def judged(self, result: Result) -> None:
        if self._explain_results:
            # On one screen, go through the live console, or the two would overwrite each other.
            (stderr if stdout.is_terminal and stderr.is_terminal else stdout).print(explain(result))

    def _show(self, key: object, line: str, log: bool) -> None:
        with self._lock:
            self._lines[key] = line
        if log and not stderr.is_terminal:
            say(line)

    def _render(self) -> RenderableType:
        with self._lock:
            count = [f"{self._done} of {self._total} trials done"] if self._total > 1 else []
            return Group(*(plain(line, "dim") for line in (*self._lines.values(), *count)))


def _label(trial: Trial) -> str:
    return " ".join(part for part in trial.folder.parts[-4:] if part != "base")


def explain_all(results: Results, as_json: bool) -> None:
    for result in () if as_json else results.results:
        stdout.print(explain(result))


def finish(results: Results, folder: Path, as_json: bool) -> typer.Exit:
    """Prints the closing lines, and returns the exit for the caller to raise."""
    if as_json:
        typer.echo(results.to_json(), nl=False)
        for result in results.results:
            if result.reason:
                say(f"{result.scenario}: {result.status}: {result.reason}")
    show_tally(results, folder, stderr if as_json else stdout)
    return typer.Exit(exit_status(results.results))


def show_tally(results: Results, folder: Path, console: Console) -> None:
    console.print(tally(results.results) + plain(f". Configs, logs and history: {folder}"), soft_wrap=True)

"""flaplab from Python. The names in `__all__` are the whole public interface."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

from orchestrator.clock.speed import checked_speed
from orchestrator.errors import BadInput, FlaplabError, Unsupported
from orchestrator.observe.transport import Completed
from orchestrator.report.pages import write_pages
from orchestrator.results.result import Result, exit_status
from orchestrator.scenario.load import load_scenarios
from orchestrator.sweep.live import Lab, live_lab
from orchestrator.sweep.run import RunOptions, run_sweep

__all__ = ["BadInput", "Completed", "FlaplabError", "Lab", "Result", "Run", "Unsupported", "lab", "run"]


@dataclass(frozen=True)
class Run:
    folder: Path
    results: tuple[Result, ...]  # one for each variant on each software

    @property
    def passed(self) -> bool:
        """Whether `flaplab run` would exit with 0."""
        return exit_status(self.results) == 0


def run(
    scenario: str | PathLike[str],
    *,
    variant: str | None = None,
    software: str | Sequence[str] = "frr",
    backend: str = "namespace",
    speed: float | Literal["auto"] = "auto",
    repeat: int = 1,
    out: str | PathLike[str] | None = None,
) -> Run:
    """Runs a file, a folder or a bundled name, as `flaplab run` does, and prints nothing."""
    names = (software,) if isinstance(software, str) else tuple(software)
    if not names or repeat < 1:
        raise BadInput("a run needs some software, and a repeat of at least 1")
    options = RunOptions(
        software=names,
        backend=backend,
        speed="auto" if speed == "auto" else checked_speed(speed),
        repeat=repeat,
        out=None if out is None else Path(out),
    )
    done = run_sweep(load_scenarios([Path(scenario)], [variant] if variant else []), options)
    write_pages(done.folder, done.results)
    return Run(done.folder, done.results.results)


def lab(
    scenario: str | PathLike[str],
    *,
    variant: str | None = None,
    software: str = "frr",
    backend: str = "namespace",
    speed: float = 10,
    out: str | PathLike[str] | None = None,
) -> AbstractContextManager[Lab]:
    """For `with`: the network after its steps, once it is quiet or seen to oscillate.

    With no `variant`, the first. The scenario's `expect` is not checked.
    """
    chosen = load_scenarios([Path(scenario)], [variant] if variant else [])[0]
    return live_lab(chosen, software, backend, checked_speed(speed), None if out is None else Path(out))

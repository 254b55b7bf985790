"""Where trials run: on threads here, or on a Dask cluster. Both hand back a concurrent.futures.Future."""

import io
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event

from orchestrator.errors import BadInput, HostTrouble
from orchestrator.images.obtain import find_release, obtain
from orchestrator.software.installation import Software
from orchestrator.sweep.attempts import run_paced
from orchestrator.sweep.scheduler import Pace
from orchestrator.trial.lifecycle import Trial

# The future holds the trial's folder as a zip archive, or None where it was written in place.
Submit = Callable[[Trial, Pace], Future[bytes | None]]

_MOST_LABS = 64


@contextmanager
def on_threads(jobs: int | None, progress: Callable[[Trial, str], None]) -> Iterator[Submit]:
    """Labs mostly wait on timers, so threads suffice, and there can be more of them than cores."""
    stop = Event()
    executor = ThreadPoolExecutor(jobs or _MOST_LABS)
    try:
        yield lambda trial, pace: executor.submit(
            run_paced, trial, pace, lambda text: progress(trial, text), stop
        )
    finally:
        stop.set()
        executor.shutdown(cancel_futures=True)


@contextmanager
def on_cluster(address: str) -> Iterator[Submit]:
    """Dask itself runs the trials of a lost worker again on another."""
    try:
        from orchestrator.sweep.cluster import connected
    except ImportError:
        raise HostTrouble("--cluster needs Dask: install flaplab with its 'cluster' extra") from None
    with connected(address) as cluster:
        yield cluster.submit


def run_on_worker(trial: Trial, pace: Pace, stop: Event | None = None) -> bytes:
    local = {software: _on_this_host(software) for software in set(trial.software.values())}
    with tempfile.TemporaryDirectory(prefix="flaplab-") as scratch:
        folder = Path(scratch)
        here = replace(
            trial, folder=folder, software={name: local[own] for name, own in trial.software.items()}
        )
        run_paced(here, pace, lambda text: None, stop or Event())
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(folder.rglob("*")):
                if path.is_file() and not path.is_symlink():
                    archive.write(path, path.relative_to(folder))
        return packed.getvalue()


def unpack(archive: bytes, folder: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder)


def _on_this_host(software: Software) -> Software:
    try:
        find_release(software.name)
    except BadInput:
        return software  # the user's own, which must be at the same place on every worker
    fetched = obtain(software.name)
    if fetched.version != software.version:
        raise HostTrouble(
            f"a worker's {software.name} is {fetched.version}, and the client's is {software.version}"
        )
    return fetched

"""Where trials run: on threads here, or on a Dask cluster. Both hand back a concurrent.futures.Future."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from orchestrator.errors import HostTrouble
from orchestrator.sweep.scheduler import SchedulePolicy, run_scheduled
from orchestrator.trial.lifecycle import Trial

# The future holds the trial's folder as a zip archive, or None where it was written in place.
Submit = Callable[[Trial, SchedulePolicy], Future[bytes | None]]

_MOST_LABS = 64


@contextmanager
def on_threads(jobs: int | None, progress: Callable[[Trial, str], None]) -> Iterator[Submit]:
    """Labs mostly wait on timers, so threads suffice, and there can be more of them than cores."""
    stop = Event()
    executor = ThreadPoolExecutor(jobs or _MOST_LABS)
    try:
        yield lambda trial, policy: executor.submit(
            run_scheduled, trial, policy, lambda text: progress(trial, text), stop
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

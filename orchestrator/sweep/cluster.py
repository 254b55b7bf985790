"""The client of a Dask cluster. What Dask would wait out in silence, or raise, becomes a cause in words."""

import logging
import pickle
import time
from collections.abc import Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from threading import Event, Lock, Thread
from typing import Any

import dask.config
import distributed
from dask.utils import parse_timedelta
from distributed.comm.addressing import get_address_host_port

from orchestrator.errors import ClusterTrouble, FlaplabError, HostTrouble
from orchestrator.sweep.scheduler import SchedulePolicy
from orchestrator.sweep.worker import FINGERPRINT
from orchestrator.trial.lifecycle import Trial

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 3
_CHECK_SECONDS = 1
_SECONDS_WITHOUT_WORKERS = 30
_NO_WORKERS_SETTING = "DASK_DISTRIBUTED__SCHEDULER__NO_WORKERS_TIMEOUT"
# Sent as text, since a scheduler or worker that cannot unpickle a function gives no usable answer.
_SERVE = (
    "__import__('orchestrator.errors') and "  # every version has this
    "__import__('importlib').import_module('orchestrator.sweep.worker').serve(fingerprint, work)"
)
_OTHER_VERSION = "has another version of flaplab; install this one there, and restart the worker"

_log = logging.getLogger(__name__)
_log.addHandler(logging.NullHandler())  # only the command shows it


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    with ExitStack() as stack:
        # Dask would log the same trouble again, with tracebacks.
        for name, logger in list(logging.root.manager.loggerDict.items()):
            if name.startswith(("distributed", "tornado")) and isinstance(logger, logging.Logger):
                stack.callback(setattr, logger, "disabled", logger.disabled)
                logger.disabled = True
        try:
            get_address_host_port(address)  # a client that is given a malformed one hangs as it closes
            client: Any = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise HostTrouble(f"cannot reach a Dask scheduler at {address}: {error}") from None
        stack.callback(_close, client)
        cluster, ended = Cluster(client, address), Event()
        cluster.check_workers()
        Thread(target=cluster.supervise, args=(ended,), daemon=True).start()
        stack.callback(ended.set)
        yield cluster


def _close(client: Any) -> None:
    """The scheduler cancels the tasks of a client that has gone, however it went."""
    with suppress(OSError):
        client.close(timeout=_CLOSE_SECONDS)


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._address = address
        self._lock = Lock()
        self._pending: set[Future[bytes | None]] = set()
        self._trouble = ""
        self._lost_scheduler = f"the connection to the Dask scheduler at {address} was lost"
        self._no_worker = f"the cluster at {address} has no worker"

    def check_workers(self) -> None:
        """Before any trial. A worker that is slow to answer, or joins later, is checked with its trials."""
        answers = {}
        with suppress(OSError):
            call = {"fingerprint": FINGERPRINT, "work": None}
            answers = self._client.run(
                eval, _SERVE, call, on_error="return", callback_timeout=_CONNECT_SECONDS
            )
        for worker, answer in sorted(answers.items()):
            if unfit := _why_unfit(answer):
                raise HostTrouble(f"the Dask worker at {worker} {unfit}")

    def submit(self, trial: Trial, policy: SchedulePolicy) -> Future[bytes | None]:
        outcome: Future[bytes | None] = Future()
        with self._lock:
            if self._trouble:
                raise ClusterTrouble(self._trouble)
            self._pending.add(outcome)
        call = {"fingerprint": FINGERPRINT, "work": pickle.dumps((trial, policy))}
        try:
            task = self._executor.submit(eval, _SERVE, call)
        except Exception:  # Dask has no class for a closed client
            if self._client.status == "running":
                raise
            raise ClusterTrouble(self._lost_scheduler) from None
        task.add_done_callback(partial(self._pass_on, trial, outcome))
        return outcome

    def supervise(self, ended: Event) -> None:
        """Fails the trials once the scheduler is silent, or has had no worker for too long."""
        silence = parse_timedelta(dask.config.get("distributed.comm.timeouts.tcp"))
        allowed = parse_timedelta(
            dask.config.get("distributed.scheduler.no-workers-timeout", None) or _SECONDS_WITHOUT_WORKERS
        )
        deadline = None
        while not ended.is_set():
            try:
                workers = self._client.sync(self._client.scheduler.ncores, callback_timeout=silence)
            except TimeoutError:
                return self._fail(f"the Dask scheduler at {self._address} gave no answer in {silence:g} s")
            except Exception:  # of any class, while the client closes
                return self._fail(self._lost_scheduler)
            if workers:
                deadline = None
            elif deadline is None:
                deadline = time.monotonic() + allowed
                _log.warning(
                    f"The cluster at {self._address} has no worker. "
                    f"Waiting {allowed:g} s for one; {_NO_WORKERS_SETTING} sets how long."
                )
            elif time.monotonic() > deadline:
                return self._fail(self._no_worker)
            ended.wait(_CHECK_SECONDS)
        return None

    def _pass_on(self, trial: Trial, outcome: Future[bytes | None], task: Future[bytes | None]) -> None:
        if task.cancelled():
            restarted = self._client.status == "running"
            return self._fail(
                "the Dask scheduler cancelled the trials" if restarted else self._lost_scheduler
            )
        error = task.exception()
        if isinstance(error, distributed.KilledWorker):
            lost = error.allowed_failures + 1
            return self._fail(f"{lost} Dask workers were lost while they held the trial {trial.folder}")
        if type(error).__name__ == "NoWorkerError":  # older versions of Dask lack the class
            return self._fail(self._no_worker)
        if isinstance(error, FlaplabError | OSError):
            return self._fail(f"on a Dask worker, {error}")
        if unfit := _why_unfit(error or task.result()):
            return self._fail(f"a Dask worker {unfit}")
        with self._lock:
            self._pending.discard(outcome)
        with suppress(InvalidStateError):  # the run has failed meanwhile
            return outcome.set_exception(error) if error else outcome.set_result(task.result())

    def _fail(self, cause: str) -> None:
        with self._lock:
            self._trouble = self._trouble or cause
            pending, self._pending = self._pending, set()
        for outcome in pending:
            with suppress(InvalidStateError):
                outcome.set_exception(ClusterTrouble(self._trouble))


def _why_unfit(answer: object) -> str:
    """From what a worker returned or raised."""
    if not isinstance(answer, ImportError):
        return _OTHER_VERSION if answer is None else ""
    if answer.name in ("orchestrator", "orchestrator.errors"):
        return "has no flaplab; install this version there, and restart the worker"
    return _OTHER_VERSION if "orchestrator." in str(answer) else f"cannot import flaplab: {answer}"

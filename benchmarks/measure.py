"""Runs a command and measures it from outside: wall time, CPU and memory."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

CORES = len(os.sched_getaffinity(0))
FLAPLAB = [sys.executable, "-m", "orchestrator"]
_TICK_SECONDS = 0.02


@dataclass
class Measured:
    wall: float = 0.0
    cpu: float = 0.0  # of the whole process tree
    own_cpu: float = 0.0  # of flaplab's Python processes: the command, and each lab's keeper and timekeeper
    own_memory: list[tuple[float, int]] = field(default_factory=list)  # seconds, and the command's RSS
    all_memory: int = 0  # the tree's peak, with shared pages counted once
    results: list[dict] = field(default_factory=list)

    @property
    def own_peak(self) -> int:
        return max(rss for _, rss in self.own_memory)


def run_flaplab(*arguments: object, out: Path, every: float = 1.0, memory: bool = False, **how) -> Measured:
    """Samples the process tree `every` so many seconds. `how` goes to Popen."""
    measured, keepers = Measured(), {}
    began = due = time.monotonic()
    command = [*FLAPLAB, *map(str, arguments), "--out", str(out), "--json"]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **how)
    root = psutil.Process(child.pid)
    # Left unreaped at first, so that its own CPU time can still be read.
    while not os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
        measured.own_memory.append((time.monotonic() - began, root.memory_info().rss))
        if time.monotonic() >= due:
            due = time.monotonic() + every
            keepers |= _keeper_cpu(root)
            if memory:
                measured.all_memory = max(measured.all_memory, _tree_memory(root))
        time.sleep(_TICK_SECONDS)
    measured.wall = time.monotonic() - began
    times = root.cpu_times()
    measured.cpu = sum(times[:4])
    measured.own_cpu = times.user + times.system + sum(keepers.values())
    child.wait()
    measured.results = json.loads((out / "result.json").read_text())["results"]
    return measured


def descendants(pid: int) -> list[int]:
    return [process.pid for process in psutil.Process(pid).children(recursive=True)]


def _keeper_cpu(root: psutil.Process) -> dict[int, float]:
    used = {}
    for process in root.children(recursive=True):
        with suppress(psutil.Error):
            if process.name().startswith("python"):
                used[process.pid] = sum(process.cpu_times()[:2])
    return used


def _tree_memory(root: psutil.Process) -> int:
    total = 0
    for pid in (root.pid, *descendants(root.pid)):
        with suppress(psutil.Error):
            total += psutil.Process(pid).memory_full_info().pss
    return total


def seconds_until(condition: Callable[[], bool], began: float) -> float:
    while not condition():
        if time.monotonic() - began > 900:
            raise TimeoutError("it never converged")
        time.sleep(0.1)
    return time.monotonic() - began


def verdicts(results: list[dict]) -> dict[str, tuple[str, list[str]]]:
    return {
        f"{result['scenario']}/{result['variant']} on {result['software']}": (
            result["status"],
            sorted({finding["kind"] for finding in result["findings"]}),
        )
        for result in results
    }

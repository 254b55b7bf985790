"""flaplab beside munet, on the same rendered configs and the same FRR. Needs root, for munet.

Usage: python -m benchmarks.against_munet [RUNS]
"""

import json
import shlex
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median

from benchmarks.measure import FLAPLAB, descendants, run_flaplab, seconds_until
from benchmarks.networks import ring
from orchestrator.images.obtain import obtain
from orchestrator.plan.network import Network, lay_out
from orchestrator.scenario.load import load_scenarios
from orchestrator.software.installation import NODE_FOLDER, SCRATCH_FOLDERS


class Converged:
    """The same probe for both tools: every zebra's kernel has a route to each of some addresses."""

    def __init__(self, root: int, routers: int, wanted: list[str], missing_allowed: int) -> None:
        self._root, self._routers, self._missing_allowed = root, routers, missing_allowed
        self._wanted = [f"\t{socket.inet_aton(address)[::-1].hex().upper()}\t" for address in wanted]
        self._waiting: list[int] | None = None
        self._next_census = 0.0

    def __call__(self) -> bool:
        if self._waiting is None and time.monotonic() >= self._next_census:
            self._next_census = time.monotonic() + self._routers / 100
            zebras = [pid for pid in descendants(self._root) if _read(pid, "comm") == "zebra\n"]
            self._waiting = zebras if len(zebras) == self._routers else None
        while self._waiting and self._has_routes(self._waiting[-1]):
            self._waiting.pop()
        return self._waiting == []

    def _has_routes(self, pid: int) -> bool:
        table = _read(pid, "net/route")
        return sum(route not in table for route in self._wanted) <= self._missing_allowed


def _read(pid: int, name: str) -> str:
    with suppress(OSError):
        return Path(f"/proc/{pid}/{name}").read_text()
    return ""


def munet_config(network: Network, rendered: Path) -> dict:
    root = shlex.quote(str(obtain("frr").root))
    nodes = []
    for name, node in network.nodes.items():
        mounts = [f"mount -t tmpfs tmpfs {root}{folder}" for folder in SCRATCH_FOLDERS]
        mounts += [f"mount --rbind {folder} {root}{folder}" for folder in ("/dev", "/proc")]
        mounts += [f"mount -t tmpfs tmpfs {root}/dev/shm", f"mkdir {root}{NODE_FOLDER}"]
        mounts += [f"mount --bind {shlex.quote(str(rendered / 'routers' / name))} {root}{NODE_FOLDER}"]
        start = f"sh {NODE_FOLDER}/network.sh && sh {NODE_FOLDER}/start.sh && exec sleep infinity"
        ends = (cable.seen_from(name) for cable in node.cables)
        nodes.append(
            {
                "name": name,
                "connections": [
                    {"to": far.router, "name": near.interface, "remote-name": far.interface}
                    for near, far in ends
                ],
                "cmd": " && ".join([*mounts, f"exec chroot {root} sh -c {shlex.quote(start)}"]),
            }
        )
    return {"topology": {"nodes": nodes}}


@contextmanager
def munet(scenario: str | Path, work: Path) -> Iterator[tuple[int, float]]:
    """Yields its process and the time at which it began. Rendering is not charged to it."""
    subprocess.run([*FLAPLAB, "render", str(scenario), "--out", str(work)], check=True, capture_output=True)
    config = work / "munet.json"
    config.write_text(json.dumps(munet_config(lay_out(load_scenarios([scenario])[0]), work)))
    # munet takes PID 1 for the host, so it runs as one, and has no way out to the real host's network.
    sealed = ["unshare", "--pid", "--net", "--mount", "--mount-proc", "--fork", "--kill-child"]
    command = [*sealed, sys.executable, "-m", "munet", "-c", str(config), "-d", str(work / "run"), "--no-cli"]
    began = time.monotonic()
    with (
        (work / "munet.log").open("w") as log,
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, cwd=work) as process,
    ):
        try:
            yield process.pid, began
        finally:
            process.kill()


def four_routers(work: Path, runs: int) -> None:
    ours = [
        run_flaplab("run", "wheel-loop", "--variant", "base", out=work / f"four-{n}") for n in range(runs)
    ]
    assert all(run.results[0]["status"] == "pass" for run in ours)
    window = ours[0].results[0]["trials"][0]["window"]
    with munet("wheel-loop", work / "four-munet") as (pid, began):
        converged = seconds_until(Converged(pid, 4, ["198.51.100.0"], 0), began)
        time.sleep(window)
        theirs = time.monotonic() - began
    what = f"4 routers, start to verdict, window {window:.0f} s (munet converged at {converged:.1f} s)"
    _report(what, [run.wall for run in ours], theirs)


def fifty_routers(work: Path, runs: int) -> None:
    scenario = ring(work, 50)
    loopbacks = [str(node.loopbacks[4]) for node in lay_out(load_scenarios([scenario])[0]).nodes.values()]
    ours = []
    for number in range(runs):
        began = time.monotonic()
        command = [*FLAPLAB, "run", str(scenario), "--out", str(work / f"fifty-{number}")]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            ours.append(seconds_until(Converged(process.pid, 50, loopbacks, 1), began))
        assert process.returncode == 0
    with munet(scenario, work / "fifty-munet") as (pid, began):
        theirs = seconds_until(Converged(pid, 50, loopbacks, 1), began)
    _report("50 routers, start to convergence", ours, theirs)


def _report(what: str, ours: list[float], theirs: float) -> None:
    spread = f"{median(ours):.1f} s ({min(ours):.1f} to {max(ours):.1f})"
    print(f"{what}: flaplab {spread}, munet {theirs:.1f} s, {theirs / median(ours):.1f} times")


if __name__ == "__main__":
    obtain("frr")
    with tempfile.TemporaryDirectory() as scratch:
        for benchmark in (four_routers, fifty_routers):
            benchmark(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 3)

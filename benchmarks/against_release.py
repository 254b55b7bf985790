"""The same work on this checkout and on the first release, one after the other.

Usage: python -m benchmarks.against_release [WORK...]
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.measure import FLAPLAB, run_flaplab
from benchmarks.networks import many_prefixes, ring
from orchestrator.resources import cache_folder

RELEASE = "2650f1e"
WORKS = {  # each with how many times as fast it should be
    "hour": (5, lambda folder: ("run", ring(folder, 4, window=3600))),
    "ring-200": (2, lambda folder: ("run", ring(folder, 200))),
    "prefixes": (3, lambda folder: ("run", many_prefixes(folder, 10_000))),
    "reproduce": (1.3, lambda folder: ("reproduce",)),
    "table-1": (1, lambda folder: ("run", "table-1")),
}


def check_out(folder: Path) -> dict:
    """How to run the release. It has a cache of its own, since it needs libfaketime in its routers."""
    folder.mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return {"cwd": folder, "env": {**os.environ, "FLAPLAB_CACHE": f"{cache_folder()}-{RELEASE}"}}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        sides = {"release": check_out(work / "release"), "now": {}}
        for how in sides.values():
            subprocess.run(
                [*FLAPLAB, "software", "fetch", "frr", "bird"], capture_output=True, check=True, **how
            )
        for name in sys.argv[1:] or WORKS:
            target, arguments = WORKS[name]
            walls = []
            for side, how in sides.items():
                run = run_flaplab(*arguments(work), out=work / f"{name}-{side}", every=5, **how)
                statuses = dict(Counter(result["status"] for result in run.results))
                print(
                    f"{name}, {side}: wall {run.wall:.1f} s; CPU {run.cpu:.0f} s, "
                    f"own {run.own_cpu:.0f} s; {statuses}"
                )
                walls.append(run.wall)
            print(f"{name}: {walls[0] / walls[1]:.2f} times as fast; the target is {target}", flush=True)

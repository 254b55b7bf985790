"""Large networks and large tables: the verdict, and what it costs.

Usage: python -m benchmarks.scale
"""

import tempfile
from pathlib import Path

from benchmarks.measure import run_flaplab
from benchmarks.networks import many_prefixes, ring

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        for scenario in (
            *(ring(work, size) for size in (20, 50, 100, 200, 1000)),
            many_prefixes(work, 10_000),
        ):
            run = run_flaplab("run", scenario, out=work / scenario.stem, every=5, memory=True)
            (result,) = run.results
            (trial,) = result["trials"]
            print(
                f"{scenario.stem}: {result['status']} at {trial['speed']:g}x; "
                f"{len(trial['discarded'])} discarded; "
                f"wall {run.wall:.0f} s; CPU {run.cpu:.0f} s, own {run.own_cpu:.1f} s; "
                f"memory {run.all_memory / 1e6:.0f} MB, own {run.own_peak / 1e6:.0f} MB",
                flush=True,
            )

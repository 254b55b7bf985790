"""Measures what report.html costs, on made-up Histories of growing size.

Run it from the repository's root: .venv/bin/python -m benchmarks.report
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.made_up_runs import convergence, ring, storm, write_run
from orchestrator.results.verdict import analyze

SWEEP_TARGET, SIZE_TARGET = 1.0, 5_000_000


def cpu_seconds() -> float:
    """Graphviz's process counts too."""
    return sum(os.times()[:4])


def main() -> int:
    runs = {
        "24 trials of 4 routers": (ring(4), convergence, 24),
        "50 routers": (ring(50), convergence, 1),
        "200 routers": (ring(200), convergence, 1),
        "1,000 prefixes on 4 routers": (ring(4, 1000), convergence, 1),
        "10,000 prefixes on 4 routers": (ring(4, 10_000), convergence, 1),
        "100,000 events on 10 routers": (ring(10), lambda data: storm(data, 100_000), 1),
        "100,000 events on 200 routers": (ring(200), lambda data: storm(data, 100_000), 1),
    }
    met = True
    for number, (name, (data, events, trials)) in enumerate(runs.items()):
        with tempfile.TemporaryDirectory() as scratch:
            results = analyze(write_run(Path(scratch), data, events(data), trials))
            began = cpu_seconds()
            # The first run pays for the imports and the templates, as a command does.
            from orchestrator.report.html.report import write_report

            size = write_report(Path(scratch), results).stat().st_size
            seconds = cpu_seconds() - began
        met &= size < SIZE_TARGET and (number > 0 or seconds < SWEEP_TARGET)
        print(f"{name:32} {seconds:5.2f} s of CPU  {size / 1e6:5.2f} MB")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

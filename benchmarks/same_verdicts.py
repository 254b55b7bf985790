"""Does the catalogue give the same verdicts, run after run?

Usage: python -m benchmarks.same_verdicts [RUNS [FOLDER]]. With a FOLDER, the runs are kept in it.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.measure import run_flaplab
from orchestrator.catalogue.entries import find_entries


def main(runs: int, work: Path) -> bool:
    verdicts, endings = {}, {}
    for number in range(1, runs + 1):
        run = run_flaplab("reproduce", out=work / str(number), every=30)
        trials = [trial for result in run.results for trial in (*result["trials"], *result["rechecks"])]
        print(
            f"run {number}: {dict(Counter(result['status'] for result in run.results))} in {run.wall:.0f} s; "
            f"{sum(bool(trial['discarded']) for trial in trials)} of {len(trials)} trials were repeated",
            flush=True,
        )
        for result in run.results:
            name = result["scenario"], result["variant"]
            verdicts.setdefault(name, set()).add((result["status"], (result["claim"] or {}).get("agrees")))
            endings.setdefault(name, Counter())[_ending(result)] += 1

    variants = (variant for entry in find_entries() for variant in entry.variants)
    races = {(v.name, v.variant) for v in variants if any(answer.one_of for answer in v.expect.values())}
    unsteady = {name for name, seen in verdicts.items() if len(seen) > 1 or next(iter(seen))[0] != "pass"}
    varying = {name for name, seen in endings.items() if len(seen) > 1}
    others = endings.keys() - races
    print(f"{len(verdicts) - len(unsteady)} of {len(verdicts)} always passed, with one answer to their claim")
    print(f"{len(others - varying)} of the {len(others)} that are no race always ended alike")
    for name in sorted(unsteady | varying | races):
        print(f"  {' / '.join(name)}{' (a race)' * (name in races)}: {verdicts[name]} {dict(endings[name])}")
    return not unsteady and varying <= races


def _ending(result: dict) -> str:
    """Each trial's findings and, unless it oscillates, its next hops."""
    return "; ".join(
        "oscillation"
        if "oscillation" in kinds
        else " ".join(
            [*kinds, *(f"{at}>{','.join(hops)}" for at, hops in trial["next_hops"][prefix].items())]
        )
        for trial in result["trials"]
        for prefix, kinds in trial["findings"].items()
    ) + str(sorted({finding["kind"] for finding in result["findings"]}))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        count = int(sys.argv[1]) if sys.argv[1:] else 5
        sys.exit(not main(count, Path(sys.argv[2] if sys.argv[2:] else scratch)))

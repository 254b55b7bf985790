"""A clock that is too fast may cost a verdict, but never gives a wrong one."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

pytestmark = pytest.mark.lab


def test_a_starved_trial_is_repeated_more_slowly(waiting_lab, descendants, eventually):
    process = waiting_lab(wait=40)
    zebras = eventually(lambda: [pid for pid, name in descendants(process.pid).items() if name == "zebra"])
    with suppress(ProcessLookupError):  # a busy machine may have starved this attempt already
        os.kill(zebras[0], signal.SIGSTOP)
        time.sleep(1.5)  # the stall itself
        os.kill(zebras[0], signal.SIGCONT)
    (result,) = json.loads(process.communicate(timeout=300)[0])["results"]
    (trial,) = result["trials"]
    assert (result["status"], trial["discarded"][0]) == ("pass", "at-80x")
    assert trial["speed"] <= 20
    assert trial["margin"] >= 1


@pytest.fixture
def beside_a_cpu_hog(flaplab):
    """Runs bundled scenarios, and returns each one's status and kinds of finding."""

    def run(names, *pace):
        done = flaplab("run", *names, "--variant", "base", "--json", *pace)
        results = json.loads(done.stdout)["results"]
        assert [result["scenario"] for result in results] == list(names)
        return {
            result["scenario"]: (result["status"], [finding["kind"] for finding in result["findings"]])
            for result in results
        }

    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as hog:
        yield run
        hog.kill()


def test_the_chosen_speed_gives_every_verdict(beside_a_cpu_hog):
    right = {"bgp-over-static": ["order-dependent"], "wheel-loop": ["loop"], "over-ride": ["blackhole"]}
    assert beside_a_cpu_hog(right) == {name: ("pass", kinds) for name, kinds in right.items()}


def test_the_fastest_speed_that_gives_a_verdict_gives_the_right_one(beside_a_cpu_hog):
    """Which speed that is depends on the machine. Just there, a guard that forgave too much would show."""
    right = {"vendor-guideline-flap": ["oscillation"], "wheel-loop": ["loop"], "over-ride": ["blackhole"]}
    verdicts = {}
    for speed in (300, 100, 30, 10, 3):
        if undecided := [name for name in right if name not in verdicts]:
            seen = beside_a_cpu_hog(undecided, "--speed", speed, "--jobs", 2)
            verdicts |= {name: verdict for name, verdict in seen.items() if verdict != ("inconclusive", [])}
    assert verdicts == {name: ("pass", kinds) for name, kinds in right.items()}


def test_confirm_repeats_a_finding_in_real_time(run_yaml):
    (result,) = run_yaml(
        """
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}}
links: [[A, B]]
steps: [{together: [{static: {at: A, prefix: P, via: B}}, {static: {at: B, prefix: P, via: A}}]}]
""",
        confirm=True,
    ).results.results
    assert result.confirmation.confirmed
    assert [finding.kind for finding in result.confirmation.findings] == ["loop"]
    assert result.confirmation.trials[0].speed == 1 < result.trials[0].speed

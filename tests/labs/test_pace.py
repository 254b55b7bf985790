"""A clock that is too fast may cost a verdict, but never gives a wrong one."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.lab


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


def test_the_jumping_clock_gives_every_verdict(beside_a_cpu_hog):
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
    assert [(trial.clock, trial.speed) for trial in result.confirmation.trials] == [("real", 1)]
    assert result.trials[0].clock == "jump"


def test_a_paced_flap_has_its_real_period_on_the_jumping_clock(flaplab):
    """ospfd originates an LSA at most every 5 s, and a period takes four of them. In real time it is 20 s."""
    done = flaplab("run", "vendor-guideline-flap", "--variant", "base", "--json")
    (result,) = json.loads(done.stdout)["results"]
    assert result["findings"][0]["period"] == pytest.approx(20, rel=0.1)
    assert result["trials"][0]["clock"] == "jump"


def test_a_long_window_finds_what_the_refresh_of_an_lsa_sets_off(flaplab):
    done = flaplab("run", Path(__file__).parents[2] / "examples/forwarding-address.yaml", "--json")
    results = json.loads(done.stdout)["results"]
    assert {r["variant"]: (r["status"], [f["kind"] for f in r["findings"]]) for r in results} == {
        "base": ("pass", ["blackhole"]),
        "default-window": ("pass", []),
        "advertised": ("pass", []),
    }

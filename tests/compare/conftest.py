import pytest

from orchestrator.detect.findings import DaemonCrash, Loop, Oscillation
from orchestrator.results.manifest import Case
from orchestrator.results.result import Result, TrialResult
from orchestrator.scenario.load import load_text

P = "198.51.100.0/24"
_EVIDENCE = {
    "loop": lambda **common: Loop(address="198.51.100.1", hops={}, entangled=(), **common),
    "oscillation": lambda **common: Oscillation(
        period=9, speed=1, changes=9, observed=99, states=(), **common
    ),
    "daemon-crash": lambda **common: DaemonCrash(daemon="bgpd", exit_status=139, log="", **common),
}


@pytest.fixture
def result():
    """A result in which R forwards P to each of `via` in turn, one trial each."""

    def make(software, *via, finding=None, status="pass", scenario="s", order=(), **fields):
        found = [_EVIDENCE[finding](prefix=P, routers=("R",), summary=f"A {finding}.")] if finding else []
        trials = [
            TrialResult(
                speed=20,
                seconds=100,
                next_hops={P: {"R": (hop,)}},
                findings={P: (finding,) if finding else ()},
                order=order,
            )
            for hop in via
        ]
        defaults = {"variant": "base", "version": "1.0", "backend": "namespace", "prefix_names": {P: "P"}}
        return Result(
            scenario=scenario,
            software=software,
            status=status,
            findings=found,
            trials=trials,
            **defaults | fields,
        )

    return make


@pytest.fixture
def cases():
    """The manifest's cases for some results, with more lines in their scenario."""

    def make(results, more=""):
        text = f"prefixes: {{P: {P}}}\nrouters: {{R: {{}}, U: {{}}, V: {{}}}}\n{more}"
        return [
            Case(
                scenario=load_text(text)[0].model_copy(update={"name": one.scenario}),
                software=one.software,
                family=one.software.replace("=", "-").partition("-")[0],
                version=one.version,
                backend=one.backend,
            )
            for one in results
        ]

    return make

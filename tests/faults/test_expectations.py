"""An expectation never silently does nothing, and a race is not taken for dependence on order."""

import json
from xml.etree import ElementTree

import pytest

from orchestrator.scenario.load import load_text
from orchestrator.theory.verdict import check
from tests.faults.conftest import INPUTS

P, Q = "198.51.100.0/24", "203.0.113.0/24"


@pytest.mark.parametrize("command", ["run", "check", "render"])
@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("empty-findings-key", ":10: 'findings' has no value; write [] for none"),
        ("misspelt-selector", ":9: there is no router family 'ffr'; did you mean 'frr'?"),
    ],
)
def test_bad_input(command, name, said, flaplab):
    done = flaplab(command, INPUTS / f"{name}.yaml")
    assert (done.returncode, done.stderr.strip()) == (2, f"{INPUTS / name}.yaml{said}")


def test_check_fails_on_a_loop_that_is_ruled_out(flaplab):
    done = flaplab("check", INPUTS / "check-ignores-empty-loop.yaml")
    assert (done.returncode, "P: loop: expected no loop, predicted A → B" in done.stdout) == (1, True)


def test_check_says_what_it_left_unchecked(flaplab):
    done = flaplab("check", INPUTS / "unlisted-prefix-loops.yaml")
    assert (done.returncode, "Q can show loop, which 'expect' leaves unchecked" in done.stdout) == (0, True)


LINE = f"""\
prefixes: {{P: {P}}}
routers: {{O: {{}}, A: {{}}, B: {{}}}}
links: [[O, A], [A, B], [B, O]]
steps:
  - originate: {{at: O, prefix: P}}
  - static: {{at: A, prefix: P, via: O}}
  - static: {{at: B, prefix: P, via: O}}
"""


@pytest.mark.parametrize(
    ("step", "expected", "status"),
    [
        ("each_failure: {links: [[A, B], [O, A]]}", "no_route: []", "fail"),
        ("each_failure: {links: [[A, B], [O, A]]}", "no_route: A", "pass"),
        ("router_down: A", "no_route: A", "fail"),
        ("link_down: [O, A]", "software: {bird: {findings: []}}", "fail"),
        ("link_down: [O, A]", "one_of: [{next_hop: {A: O}}, {no_route: []}]", "fail"),
    ],
)
def test_check_matches_as_run_does(step, expected, status):
    (scenario,) = load_text(f"{LINE}  - {step}\nexpect: {{P: {{{expected}}}}}")
    assert check(scenario).status == status


@pytest.mark.lab
def test_a_selector_that_only_gives_a_reason_leaves_the_expectation(run_yaml):
    (result,) = run_yaml((INPUTS / "selector-wipes-expectation.yaml").read_text()).results.results
    assert result.status == "fail"
    assert [(one.key, one.expected, one.seen) for one in result.mismatches] == [
        ("findings", "none", "blackhole")
    ]


@pytest.mark.lab
def test_a_finding_on_a_prefix_that_is_left_out_is_shown_as_unchecked(flaplab, tmp_path):
    done = flaplab("run", INPUTS / "unlisted-prefix-loops.yaml", "--out", "run", "--junit", "junit.xml")
    said = "Found and not checked, since no expectation speaks of it: Q (loop)."
    assert (done.returncode, said in done.stdout, "what the scenario expects" in done.stdout) == (
        0,
        True,
        False,
    )
    (result,) = json.loads((tmp_path / "run/result.json").read_text())["results"]
    assert result["unchecked"] == [{"prefix": Q, "findings": ["loop"], "when": ""}]
    assert (
        ElementTree.parse(tmp_path / "junit.xml").find(".//property[@name='unchecked']").get("value") == said
    )
    assert f"Q ({Q}): loop" in (tmp_path / "run/report.html").read_text()


@pytest.mark.lab
def test_a_race_before_the_permuted_steps_is_no_finding(run_yaml):
    text = (INPUTS / "race-taken-for-order.yaml").read_text() + "max_orders: 3\n"
    (result,) = run_yaml(text).results.results
    assert (result.status, result.findings) == ("pass", ())
    endings = {trial.next_hops[P]["C"] for trial in result.trials}
    races = [(note.prefix, note.routers) for note in result.notes if note.kind == "race"]
    assert races == [(P, ("C",))] * (len(endings) > 1)

import pytest

from orchestrator.errors import BadInput
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.repair.fix import fix, guideline_named
from tests.theory.networks import (
    BACKUP_STATIC,
    FLAP,
    FOUR_DOMAINS,
    OVER_RIDE,
    SPURIOUS_FLAP,
    THREE_INSTANCES,
    TWO_INSTANCES,
    TWO_REFLECTORS,
    WHEEL,
    kinds,
    load,
)


@pytest.mark.parametrize(
    ("text", "variant", "guideline"),
    [
        (FLAP, "base", "G-2"),
        (THREE_INSTANCES, "base", "G-3"),
        (TWO_INSTANCES, "base", "G-5"),
        (FOUR_DOMAINS, "base", "G-4"),
        (FOUR_DOMAINS, "split-origin", "G-5"),
        (WHEEL, "base", "3.1"),
        (WHEEL, "link-state", "3.1"),
        (WHEEL, "link-state", "3.2"),
        (OVER_RIDE, "base", "B"),
        (SPURIOUS_FLAP, "base", "B"),
    ],
)
def test_an_anomalous_figure_comes_out_clean(text, variant, guideline):
    scenario = load(text, variant)
    assert kinds(Analysis(scenario).predictions["P"])
    repair = fix(scenario, guideline)
    assert (repair.breaches, repair.anomalies, repair.unknown) == ((), (), ())
    assert kinds(Analysis(repair.scenario).predictions["P"]) == {}


def test_g4_turns_figure_6_into_figure_7():
    assert fix(load(FOUR_DOMAINS), "G-4").changes == (
        "instance 3: distance 120 becomes 140",
        "E: no longer redistributes 3 into 4",
        "E: now redistributes 4 into 3",
    )


def test_the_session_guidelines_change_only_what_they_must():
    assert fix(load(OVER_RIDE), "B").changes == ("e: becomes a client of a, in place of a peer",)
    routers = fix(load(TWO_REFLECTORS), "A").scenario.routers
    assert routers["r1"].cluster_id == routers["r2"].cluster_id is not None
    assert fix(load(OVER_RIDE, "without"), "B").changes == ()


def test_what_a_guideline_does_not_cure_is_said():
    repair = fix(load(OVER_RIDE), "G-2")
    assert repair.anomalies == ("P: blackhole at r",)
    assert repair.scenario.expect == {}


def test_a_missing_second_path_is_reported():
    assert fix(load(FLAP), "G-4").breaches == ("P: every redistribution path to A goes through router C",)


def test_steps_that_would_undo_the_repair_are_removed():
    text = FLAP.replace(
        "into: 1}}]", "into: 1}}, {distance: {at: A, of: 4, to: 5}}, {check: {P: {findings: [loop]}}}]"
    )
    repair = fix(load(text), "G-2")
    assert [step.kind for step in repair.scenario.steps] == ["originate", "check"]
    assert "removed a step: a change of 4's distance" in repair.changes


def test_guidelines_are_named_loosely():
    assert [guideline_named(text) for text in ("g2", "G-5", "3.1", "guideline-a")] == [
        "G-2",
        "G-5",
        "3.1",
        "A",
    ]
    with pytest.raises(BadInput, match="unknown guideline 'G-9'"):
        guideline_named("G-9")


def test_is_is_keeps_its_distance():
    text = """
routers: {O: {}, A: {}, T: {}}
instances: {1: {protocol: rip, links: [[O, A]]}, 2: {protocol: isis, links: [[A, T]]}}
redistribute: [{at: A, from: 1, into: 2}]
steps: [{originate: {at: O, prefix: P, into: 1}}]
"""
    assert fix(load(text), "G-2").changes == ("instance 1: distance 120 becomes 105",)


def test_a_fault_of_the_stored_design_is_not_passed_over():
    repair = fix(load(BACKUP_STATIC), "G-2")
    assert [line.partition(",")[0] for line in repair.anomalies] == ["P: order-dependent at R"]

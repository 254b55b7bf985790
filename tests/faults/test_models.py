"""The models judge a network as a lab does, and name a cause only where they know it."""

import pytest

from orchestrator.detect.findings import Blackhole, Drop
from orchestrator.results.prediction import with_prediction
from orchestrator.scenario.load import load_file
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.causes import cause
from orchestrator.theory.summary import summary
from orchestrator.theory.verdict import check
from tests.faults.conftest import INPUTS
from tests.theory.networks import FLAP, load

LINE = "routers: {A: {}, B: {}, C: {}}\ninstances: {igp: {protocol: ospf, links: [[A, B], [B, C]]}}\n"
FROM_A = "{originate: {at: A, prefix: P, into: igp}}"


def text_of(name):
    return (INPUTS / f"{name}.yaml").read_text()


def predicted(text):
    predictions = Analysis(load(text)).predictions
    return {name: [(one.kind, *one.routers) for one in found.findings] for name, found in predictions.items()}


@pytest.mark.parametrize(
    ("name", "status", "findings"),
    [
        ("aggregate-with-discard", "pass", []),
        ("numeric-no-export", "fail", [("blackhole", "C")]),
        ("failure-excuses-all", "fail", [("blackhole", "A", "B", "C")]),
        ("failure-excuses-early-check", "pass", []),
        ("failure-excuses-unlinked", "pass", [("blackhole", "C", "D")]),
        ("flap-hides-loop", "fail", [("oscillation", "A", "B", "C"), ("loop", "D", "E")]),
    ],
)
def test_check_gives_the_right_answer(name, status, findings):
    found = summary(check(load_file(INPUTS / f"{name}.yaml")[0]))
    assert (found["status"], [(f["kind"], *f["routers"]) for f in found["findings"]]) == (status, findings)


def test_an_aggregate_is_judged_on_the_addresses_that_are_left_to_it():
    wider = text_of("aggregate-with-discard").replace("/23", "/22")
    assert predicted(wider) == {"AGG": [("blackhole", "A", "B")], "L": [], "H": []}
    one_half = text_of("aggregate-with-discard").replace("[L,H]", "L")
    assert predicted(one_half) == {"AGG": [], "L": [], "H": [("blackhole", "A", "B")]}


@pytest.mark.parametrize(
    ("steps", "victims"),
    [
        (f"{FROM_A}, {{each_failure: all}}", ""),
        (f"{FROM_A}, {{each_failure: links}}, {{each_failure: links}}", ""),
        (f"{{each_failure: links}}, {FROM_A}", ""),
        (f"{FROM_A}, {{link_down: [B, C]}}, {{each_failure: {{links: [[A, B]]}}}}", "C"),
        (f"{FROM_A}, {{each_failure: {{links: [[A, B]]}}}}, {{link_down: [B, C]}}", "C"),
        (f"{FROM_A}, {{each_failure: {{links: [[A, B]]}}}}, {{withdraw: {{at: A, prefix: P}}}}", "ABC"),
        (f"{{each_failure: {{routers: C}}}}, {FROM_A}, {{each_failure: {{routers: A}}}}", ""),
        ("{each_failure: {routers: C}}, {originate: {at: A, prefix: P}}, {each_failure: {routers: A}}", "B"),
        ("{originate: {at: A, prefix: P}}, {each_failure: {routers: A}}", "BC"),
        (f"{FROM_A}, {{static: {{at: C, prefix: P, discard: true}}}}, {{each_failure: {{routers: A}}}}", "C"),
    ],
)
def test_a_failure_excuses_only_those_whose_route_it_took(steps, victims):
    assert predicted(f"{LINE}steps: [{steps}]")["P"] == [("blackhole", *victims)] * bool(victims)


def test_what_stands_through_an_oscillation_is_a_finding_beside_it():
    flap = ("oscillation", "A", "B", "C")
    assert predicted(text_of("flap-hides-loop"))["P"] == [flap, ("loop", "D", "E")]
    dropping = text_of("flap-hides-loop").replace("via: D", "discard: true")
    assert predicted(dropping)["P"] == [flap, ("blackhole", "D", "E")]


def test_a_prefix_oscillates_with_the_shorter_one_that_it_falls_back_on():
    found = predicted("prefixes: {P: 198.51.100.0/24, S: 198.51.100.0/25}" + FLAP)
    assert found == {name: [("oscillation", "A", "B")] for name in "PS"}


@pytest.mark.parametrize(
    ("community", "victims", "name"),
    [
        ("65535:65281", ("C",), "no-export (65535:65281)"),
        ("65535:65282", ("I", "C"), "no-advertise (65535:65282)"),
        ("65535:65283", ("C",), "no-export-subconfed (65535:65283)"),
    ],
)
@pytest.mark.parametrize("origin", ["A", "B"])
def test_a_well_known_community_is_known_by_its_number(community, victims, name, origin):
    text = f"""
routers: {{A: {{asn: 1}}, B: {{asn: 2}}, I: {{asn: 2}}, C: {{asn: 3}}}}
bgp:
  sessions: [{{peers: [A, B]}}, {{peers: [B, I]}}, {{peers: [B, C]}}]
  policies: [{{at: A, to: B, set: {{community: "{community}"}}}}]
redistribute: [{{at: B, from: connected, into: bgp, set: {{community: "{community}"}}}}]
reach: [I, C]
steps: [{{originate: {{at: {origin}, prefix: P, into: {"bgp" if origin == "A" else []}}}}}]
"""
    (finding,) = Analysis(load(text)).predictions["P"].findings
    assert finding.routers == victims
    assert f"C does not get B's route: the well-known community {name} holds it back" in cause(finding)


def test_a_policy_matches_a_community_by_name_or_number():
    text = text_of("numeric-no-export").replace(
        "policies: [", "policies: [{at: B, from: A, match: {community: no-export}, deny: true}, "
    )
    assert predicted(text)["P"] == [("blackhole", "B", "C")]


@pytest.mark.parametrize(
    ("community", "status"),
    [("65535:666", "inconclusive"), ("65535:0", "inconclusive"), ("65535:100", "fail")],
)
def test_a_community_on_which_daemons_differ_is_not_covered(community, status):
    text = text_of("numeric-no-export").replace("65535:65281", community)
    verdict = check(load(text + "expect: {P: {findings: blackhole}}"))
    assert (verdict.status, community in verdict.reasons[0]) == (status, status == "inconclusive")


def test_check_names_no_cause_beyond_the_models():
    findings = summary(check(load(text_of("wrong-cause-with-raw-lines"))))["findings"]
    unknown = "unknown: the models do not cover the raw config of A and the raw config of M"
    assert {(one["cause"], one["certainty"]) for one in findings} == {(unknown, "may")}


@pytest.mark.lab
def test_a_run_names_no_cause_beyond_the_models(run_yaml):
    (result,) = run_yaml(text_of("wrong-cause-with-raw-lines"), software=("frr-8.4",)).results.results
    causes = {finding.cause for finding in result.findings if finding.prefix == "198.51.100.0/24"}
    assert causes == {"unknown: the models do not cover the raw config of A and the raw config of M"}


@pytest.mark.lab
def test_a_run_gives_the_cause_only_of_the_finding_that_is_predicted(run_yaml):
    (result,) = run_yaml(text_of("numeric-no-export")).results.results
    (finding,) = result.findings
    assert (finding.kind, finding.routers, result.prediction.agrees) == ("blackhole", ("C",), True)
    assert "community no-export (65535:65281)" in finding.cause

    drops = {name: Drop(at=name, why="no route", path=(name,)) for name in "BC"}
    wider = Blackhole(prefix=finding.prefix, routers=("B", "C"), summary="", no_route=("B", "C"), drops=drops)
    other = with_prediction(
        result.model_copy(update={"findings": (wider,)}), load(text_of("numeric-no-export"))
    )
    assert other.findings[0].cause.startswith("unknown: the models do not predict this")

"""`fix` keeps filters, expectations and comments, and says what it could not do."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from orchestrator.cli.main import app
from orchestrator.scenario.load import load_file, load_text
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.verdict import check
from tests.faults.conftest import INPUTS
from tests.theory.networks import FLAP, TWO_INSTANCES, TWO_REFLECTORS

HEAD = "prefixes: {P: 198.51.100.0/24, S: 203.0.113.0/24}\n"
# B is a second border between the two instances, and redistributes nothing.
TWO_BORDERS = f"""{HEAD}
routers: {{O: {{}}, A: {{}}, B: {{}}, R: {{}}}}
instances:
  core: {{protocol: rip, links: [[O, A], [O, B]]}}
  edge: {{protocol: ospf, links: [[A, R], [B, R]]}}
steps:
  - originate: {{at: O, prefix: P, into: core}}
  - originate: {{at: O, prefix: S, into: core, tag: 9}}
"""


@pytest.fixture
def fix(tmp_path):
    def run(source, guideline, *arguments):
        if isinstance(source, str):
            (tmp_path / "mine.yaml").write_text(source, "utf-8")
            source = tmp_path / "mine.yaml"
        done = CliRunner().invoke(app, ["fix", str(source), "--guideline", guideline, *arguments])
        assert isinstance(done.exception, SystemExit | None)
        return done, load_text(done.stdout)[0]

    return run


def routeless(scenario):
    predictions = Analysis(scenario).predictions
    return {
        name: sorted({router for one in found.outcomes for router in scenario.routers - one.routes.keys()})
        for name, found in predictions.items()
    }


def test_a_filter_and_its_expectation_stay(fix):
    (before,) = load_file(path := INPUTS / "fix-drops-filter.yaml")
    done, after = fix(path, "G-2")
    assert (done.exit_code, after.redistribute, after.expect) == (0, before.redistribute, before.expect)


def test_g5_counts_behind_a_filter(fix):
    done, after = fix(INPUTS / "fix-traceback.yaml", "G-5")
    assert [(e.from_, e.match.prefix, e.set.add_to_tag) for e in after.redistribute] == [
        ("core", ("P",), 1),
        ("old", (), 1),
    ]
    assert (done.exit_code, routeless(after)) == (1, {"P": [], "Q": ["R"]})
    assert "Q: blackhole at R, by a filter" in done.stderr


@pytest.mark.parametrize("arguments", [(), ("--verify",)])
def test_a_repair_that_no_family_can_run_is_said_to_be_one(fix, arguments):
    done, _ = fix(INPUTS / "fix-unrunnable.yaml", "G-5", *arguments)
    assert done.exit_code == 3
    assert "No family can run the result" in done.stderr
    assert "bird: BIRD has no IS-IS" in done.stderr


@pytest.mark.parametrize("guideline", ["G-2", "G-3", "G-4", "G-5"])
@pytest.mark.parametrize(
    "keeping_back",
    [
        "redistribute: [{at: A, from: core, into: edge, match: {prefix: P}}]",
        "redistribute: [{at: A, from: core, into: edge, match: {prefix: S}, deny: true}]",
        "redistribute: [{at: A, from: core, into: edge, match: {tag: 9}, deny: true}]",
        "expect: {S: {no_route: R}}",
        "expect: {S: {findings: blackhole}}",
    ],
)
def test_no_new_redistribution_goes_round_a_filter(fix, guideline, keeping_back):
    done, after = fix(TWO_BORDERS + keeping_back, guideline)
    assert routeless(after) == {"P": [], "S": ["R"]}
    assert "could not be met" not in done.stderr


def test_a_redistribution_that_must_stop_keeps_its_filter(fix):
    done, _ = fix("prefixes: {P: 198.51.100.0/24}" + TWO_INSTANCES, "G-2", "--variant", "tags")
    base, tags = load_text(done.stdout)
    assert (done.exit_code, base.distance("C", "2"), tags.distance("C", "2")) == (0, 110, 130)
    assert [(e.at, e.match.prefix, e.match.tag) for e in tags.redistribute if e.deny] == [
        (("C",), ("P",), None),
        (("D",), ("P",), None),
        (("C", "D"), (), 7),
    ]


def test_a_new_session_gets_the_policies_of_its_twin(fix):
    network = TWO_REFLECTORS.partition("steps:")[0].replace("    - {client: e2, reflector: r2}\n", "")
    text = f"""{HEAD}{network}  policies: [{{at: r1, to: e2, match: {{prefix: S}}, deny: true}}]
steps: [{{originate: {{at: e1, prefix: [P, S], into: bgp}}}}]
expect: {{P: {{findings: []}}}}
"""
    done, after = fix(text, "A")
    assert "e2: becomes a client of r2" in done.stderr
    assert (done.exit_code, routeless(after)) == (0, {"P": [], "S": ["e2"]})


def test_a_repair_that_would_go_round_a_policy_is_not_made(fix):
    text = f"""{HEAD}
routers: {{e: {{}}, b: {{}}, a: {{}}, r: {{}}}}
instances: {{igp: {{protocol: ospf, links: [[e, b], [b, a], [a, r]]}}}}
bgp:
  sessions: [{{client: e, reflector: b}}, {{client: b, reflector: a}}, {{peers: [a, r]}}, {{peers: [a, e]}}]
  policies:
    - {{at: b, to: a, match: {{prefix: S}}, deny: true}}
    - {{at: a, from: e, set: {{local_pref: 50}}}}
steps: [{{originate: {{at: e, prefix: [P, S], into: bgp}}}}]
"""
    done, after = fix(text, "B")
    assert (done.exit_code, after.bgp) == (1, load_text(text)[0].bgp)
    assert "would give r a route to S, which the scenario withholds" in done.stderr


def test_only_the_expectation_of_the_repaired_anomaly_changes_and_it_stays_as_a_comment(fix):
    expect = "expect: {P: {findings: oscillation, next_hop: {C: O}}, S: {no_route: [O, A, B, C]}}\n"
    done, after = fix(HEAD + FLAP + expect, "G-2")
    assert (done.exit_code, check(after).status) == (0, "pass")
    assert after.to_data()["expect"] == {
        "P": {"findings": [], "next_hop": {"C": ["O"]}},
        "S": {"no_route": ["O", "A", "B", "C"]},
    }
    assert "#   P: {findings: [oscillation], next_hop: {C: [O]}}\n" in done.stdout


def test_an_expectation_that_the_repair_breaks_stays_and_is_named(fix):
    done, after = fix(Path("two-domain-loop"), "G-2", "--variant", "tag-filter")
    (variant,) = (one for one in load_text(done.stdout) if one.variant == "tag-filter")
    assert (done.exit_code, variant.expect["P"].next_hop["E"]) == (1, ("D",))
    assert "These expectations stay, but by the models they do not hold" in done.stderr
    assert check(after).status == "pass"


def test_comments_and_layout_stay_where_they_were(fix):
    text = """\
# yaml-language-server: $schema=scenario.schema.json
name: mine
about: |  # for the wiki
  # no comment, but text
  Zürich
parameters: {low: 80}
prefixes: {P: 198.51.100.0/24}

routers:
  O: {}  # the origin
  "A": {}
  NO: {}
instances:
  # Ranked by hand.
  one: {protocol: rip, distance: $low, links: [[O, A]]}
  two:
    protocol: ospf
    distance: 70  # too low
    links: [[A, NO]]
redistribute:
  - {at: A, from: one, into: two}  # outward
  # And back.
  - {at: A, from: two, into: one}  # inward
steps:
  - originate: {at: O, prefix: P, into: one}
# The end.
"""
    repaired = text.replace("mine", "mine-fixed").replace("70", "90")
    repaired = repaired.replace("  # And back.\n  - {at: A, from: two, into: one}  #", "# And back.\n#")
    repaired = repaired.replace("about: |  # for the wiki", "# for the wiki\nabout: |")
    assert fix(text, "G-2")[0].stdout == repaired

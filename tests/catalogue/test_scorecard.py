"""Claims, counts of outcomes and the scorecard, on one small run."""

import json

import pytest

from orchestrator.catalogue.scorecard import build_scorecard
from orchestrator.report.scorecard import as_markdown
from orchestrator.results.manifest import read_manifest
from orchestrator.scenario.load import ScenarioError, load_text
from orchestrator.sweep.run import RunOptions, run_sweep

# With static routes alone a lab takes a second or two.
SCENARIO = """
name: statics
source: {paper: "A [red]paper[/red]", figure: Fig. 1}
claim: {says: "B | C <b>loop</b>", findings: loop, loop: [B, C]}
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}, C: {}}
links: [[A, B], [A, C], [B, C]]
steps:
  - together:
      - originate: {at: A, prefix: P}
      - static: {at: B, prefix: P, via: A}
      - static: {at: C, prefix: P, via: B}
expect:
  P: {findings: [], because: B goes straight to A.}
variants:
  detour:
    claim: {says: C takes a detour, next_hop: {C: B}, notes: {suboptimal-path: C}}
    expect: {P: {notes: {suboptimal-path: B}}}
  words:
    claim: {says: Something happens}
  orders:
    claim: {says: The last word counts, findings: [blackhole, order-dependent]}
    reach: B
    steps:
      - originate: {at: A, prefix: P}
      - any_order:
          - static: {at: B, prefix: P, via: A}
          - withdraw: {at: B, prefix: P}
    expect: {P: {findings: [blackhole, order-dependent]}}
  inexpressible:
    instances: {one: {protocol: rip, links: [[A, B]]}, two: {protocol: rip, links: [[A, B]]}}
"""
on_the_run = pytest.mark.xdist_group("scorecard")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_sweep(load_text(SCENARIO), RunOptions(repeat=2, out=tmp_path_factory.mktemp("scorecard")))


@pytest.fixture(scope="module")
def results(run):
    return {result.variant: result for result in run.results.results}


def scores_of(run, results=None, copies=1):
    cases = [case for case in read_manifest(run.folder).cases for _ in range(copies)]
    return build_scorecard(results or run.results.results, cases[: len(results or cases)])


def test_a_variant_replaces_a_claim_whole():
    claims = {scenario.variant: scenario.claim for scenario in load_text(SCENARIO)}
    assert (claims["words"].findings, claims["words"].loop) == (None, None)
    assert claims["inexpressible"] == claims["base"]


def test_a_misspelt_note_is_refused():
    with pytest.raises(ScenarioError, match="did you mean 'suboptimal-path'"):
        load_text(SCENARIO.replace("suboptimal-path: B", "suboptimal: B"))


@on_the_run
@pytest.mark.lab
class TestOnARun:
    def test_a_claim_that_does_not_hold_is_no_failure(self, results):
        base = results["base"]
        assert (base.status, base.claim.agrees, base.claim.because) == (
            "pass",
            False,
            "B goes straight to A.",
        )
        assert [difference.key for difference in base.claim.differences] == ["findings", "loop"]

    def test_a_note_is_expected_at_exactly_the_routers_named(self, results):
        detour = results["detour"]
        assert (detour.status, detour.claim.agrees) == ("fail", True)
        assert {(m.key, m.expected, m.seen) for m in detour.mismatches} == {
            ("note suboptimal-path", "B", "C")
        }

    def test_outcomes_are_counted(self, results):
        assert [(o.summary, o.count, o.of, o.trials) for o in results["orders"].outcomes] == [
            ("no route at B, with B via nobody", 2, 4, (0, 2)),
            ("settled, with B via A", 2, 4, (1, 3)),
        ]
        assert [(o.summary, o.count, o.of) for o in results["base"].outcomes] == [("settled", 2, 2)]

    def test_the_terminal_shows_the_counts_and_a_claim_that_failed(self, run, flaplab):
        shown = " ".join(flaplab("analyze", run.folder).stdout.split())
        assert "2 of 4 settled, with B via A" in shown
        assert "The source says otherwise: B | C <b>loop</b>. B goes straight to A." in shown

    def test_each_variant_is_scored(self, run):
        assert [(s.variant, s.agrees, s.sightings[0].seen) for s in scores_of(run)] == [
            ("base", "no", "no finding"),
            ("detour", "yes", "no finding, C via B, suboptimal-path at C"),
            ("words", "no-claim", "no finding"),
            ("orders", "yes", "no route at B; order-dependent at B"),
            ("inexpressible", "unknown", ""),
        ]

    @pytest.mark.parametrize(
        ("status", "agrees", "score"),
        [
            ("pass", True, "partly"),
            ("pass", False, "no"),
            ("unsupported", None, "no"),
            ("inconclusive", None, "unknown"),
            ("error", None, "unknown"),
        ],
    )
    def test_a_second_software_joins_the_row(self, run, results, status, agrees, score):
        base = results["base"]
        claim = None if agrees is None else base.claim.model_copy(update={"agrees": agrees})
        other = base.model_copy(update={"software": "other", "status": status, "claim": claim})
        (row,) = scores_of(run, [base, other], copies=2)
        assert (row.agrees, [sighting.result for sighting in row.sightings]) == (score, [0, 1])

    def test_markdown_keeps_text_as_text_and_gives_the_reasons(self, run):
        page = as_markdown(scores_of(run), "flaplab reproduce")
        assert r"| Fig. 1 | statics | B \| C \<b\>loop\</b\> | frr-8.4: no finding | **no** |" in page
        assert "- statics, on frr-8.4: B goes straight to A." in page
        assert "NOT AS EXPECTED" in page
        assert "unsupported: FRR runs one RIP instance per router" in page

    def test_a_saved_run_is_scored_again(self, run, flaplab):
        done = flaplab("reproduce", run.folder)
        assert done.returncode == 1
        assert "A [red]paper[/red]" in done.stdout
        assert "2 as claimed, 1 not reproduced, 1 with no verdict, 1 with no claim to check" in done.stdout
        assert len(json.loads(flaplab("reproduce", run.folder, "--json").stdout)["scorecard"]) == 5
        refused = flaplab("reproduce", run.folder, "--software", "bird-2")
        assert (refused.returncode, "--software" in refused.stderr) == (2, True)


def test_named_software_is_not_exchanged_for_another(flaplab):
    done = flaplab("reproduce", "wheel-flap", "--software", "frr", "--software", "frr-8.4", "--json")
    assert done.returncode == 3
    assert [result["status"] for result in json.loads(done.stdout)["results"]] == ["unsupported"] * 2

import itertools
import json
import random

import pytest
from typer.testing import CliRunner

from orchestrator.cli.main import app
from orchestrator.detect.findings import Choice
from orchestrator.detect.judge import PrefixVerdict
from orchestrator.errors import BadInput
from orchestrator.hunt.choose import choose
from orchestrator.hunt.disagreement import compare, could_show, judgeable
from orchestrator.hunt.draw import draw
from orchestrator.hunt.run import Hunt
from orchestrator.hunt.shrink import shrink
from orchestrator.images.obtain import obtain
from orchestrator.results.result import Result
from orchestrator.scenario.load import load_file, load_text
from orchestrator.sweep.run import RunOptions
from orchestrator.theory.writing import to_yaml
from tests.theory.networks import BACKUP_STATIC, load


def test_every_drawn_scenario_is_valid_and_reads_back():
    for seed in range(40):
        scenario = draw(random.Random(seed))
        assert load_text(to_yaml(scenario)) == [scenario]


def test_a_seed_decides_the_scenarios_and_the_software_limits_them():
    def without_bgp(seed):
        return list(itertools.islice(choose(seed, lambda scenario: not scenario.bgp.sessions), 1))

    first = without_bgp(1)
    assert first == without_bgp(1)
    assert first[0].instances != without_bgp(2)[0].instances
    assert not any(scenario.bgp.sessions for scenario in first)


PADDED = """
routers: {R: {distance: {bgp: 50, one: 170}}, U: {asn: 1}, V: {}, W: {}, X: {asn: 2}}
instances: {one: {protocol: ospf, links: [[R, W, 4], [W, X]]}}
links: [[R, V]]
bgp:
  sessions: [{peers: [R, U]}, {peers: [U, X]}]
  policies: [{at: U, to: X, set: {prepend: 2}}, {at: R, from: U, set: {local_pref: 200}}]
redistribute: [{at: R, from: static, into: bgp, metric: 3}, {at: R, from: bgp, into: one}]
steps:
  - any_order:
      - originate: {at: U, prefix: P, into: bgp}
      - static: {at: R, prefix: P, via: V, distance: 150}
  - link_down: [W, X]
"""


def only_a_stored_design_depends_on_order(scenario):
    if not could_show(scenario, "order-dependent"):
        return False
    return any(
        found.kind == "order-dependent" for found in judgeable(scenario).stored_predictions["P"].findings
    )


def test_shrinking_leaves_only_what_the_fault_needs():
    small = shrink(load(PADDED), only_a_stored_design_depends_on_order)
    assert load_text(to_yaml(small)) == [small]
    assert (list(small.routers), len(small.bgp.sessions), len(small.steps)) == (["R", "U", "V"], 1, 1)
    assert (small.instances, small.bgp.policies, small.routers["R"].distance) == ({}, (), {})
    assert [(entry.from_, entry.into, entry.metric) for entry in small.redistribute] == [
        ("static", "bgp", None)
    ]


def test_a_static_route_that_only_feeds_a_protocol_becomes_an_origin():
    drawn = load("""
routers: {A: {}, C: {}, D: {}, E: {distance: {bgp: 103}}}
instances: {one: {protocol: rip, links: [[E, D]]}}
bgp: {sessions: [{peers: [C, E]}, {client: A, reflector: C}]}
redistribute: [{at: C, from: static, into: bgp}, {at: E, from: one, into: bgp}]
steps: [{any_order: [{originate: {at: D, prefix: P, into: one}}, {static: {at: C, prefix: P, via: A}}]}]
""")
    small = shrink(drawn, only_a_stored_design_depends_on_order)
    assert (list(small.routers), len(small.redistribute)) == (["C", "D", "E"], 1)


def judged(*hops_of_r):
    seen = {"U": Choice(next_hops=("U",), source="bgp", distance=50), "": Choice()}
    seen["V"] = Choice(next_hops=("V",), source="static", distance=150)
    result = Result(
        scenario="s", variant="base", software="s", version="1", backend="namespace", status="pass"
    )
    trials = [PrefixVerdict([], [], {"R": seen[hop]}, ["R"]) for hop in hops_of_r]
    return compare(judgeable(load(BACKUP_STATIC)), result, trials)


def test_each_order_is_held_against_its_own_outcomes():
    assert judged("U", "U") is None
    stuck = judged("U", "V")
    assert (stuck.protocols, stuck.stored_design) == (("bgp", "static"), True)
    assert stuck.order[0].startswith("R gets a static route")
    assert (judged("V", "U").stored_design, judged("U", "").protocols) == (False, ("bgp", ""))


def test_a_tie_between_protocols_is_left_to_the_vendor():
    assert judgeable(load(BACKUP_STATIC.replace("distance: 150", "distance: 50"))) is None


@pytest.mark.parametrize("budget", ["0", "soon", "-1m", "5 days"])
def test_a_bad_budget_is_bad_input(budget):
    error = CliRunner().invoke(app, ["hunt", "--budget", budget]).exception
    assert isinstance(error, BadInput)
    assert "--budget is a time" in str(error)


@pytest.mark.lab
def test_a_real_disagreement_is_shrunk_and_written_up(tmp_path):
    padded = load(BACKUP_STATIC.replace("into: bgp}]\n", "into: bgp, metric: 3}]\n"))
    software = obtain("frr-8.4")
    hunt = Hunt(0, {software: "frr-8.4"}, RunOptions(), tmp_path)
    hunt.examine(padded, software)
    (found,) = json.loads((tmp_path / "hunt.json").read_text())["disagreements"]
    assert (found["symptom"], found["protocols"], found["confirmed"]) == (
        "order-dependent",
        ["bgp", "static"],
        None,
    )
    folder = tmp_path / found["folder"]
    (shrunk,) = load_file(folder / "scenario.yaml")
    assert (shrunk.redistribute[0].metric, len(shrunk.steps)) == (None, 1)
    assert shrunk.expect["P"].next_hop["R"] == ("U",)
    assert "+ip route 198.51.100.0/24" in (folder / "report.md").read_text()
    assert (folder / "routers" / "R" / "frr.conf").is_file()

import json

import pytest
from typer.testing import CliRunner

from orchestrator.cli.main import app
from orchestrator.errors import BadInput
from orchestrator.results.prediction import with_prediction
from orchestrator.results.verdict import analyze
from orchestrator.scenario.load import load_text
from tests.theory.networks import BACKUP_STATIC, FLAP, OVER_RIDE, THREE_INSTANCES, TWO_INSTANCES, load

P = "198.51.100.0/24"
HEAD = f"prefixes: {{P: {P}}}\n"


@pytest.fixture
def command(tmp_path):
    """Runs a command on a scenario's text, in this process."""

    def run(name, text, *arguments):
        (path := tmp_path / "mine.yaml").write_text(HEAD + text)
        return CliRunner().invoke(app, [name, str(path), *arguments], env={"COLUMNS": "200"})

    return run


def test_check_has_the_outline_of_a_result(command):
    done = command("check", OVER_RIDE, "--json", "--variant", "base")
    data = json.loads(done.stdout)
    (result,) = data["results"]
    assert (done.exit_code, data["schema"], result["status"], result["trials"]) == (1, 1, "fail", [])
    (finding,) = result["findings"]
    assert (finding["kind"], finding["prefix"], finding["routers"]) == ("blackhole", P, ["r"])
    assert finding["certainty"] == "must"
    assert finding["witness"][0]["next_hops"] == {"e": [], "b": ["e"], "a": ["b"], "r": []}
    assert {"name": "no-spurious-over", "asn": 65000, "holds": False}.items() <= next(
        one for one in result["properties"] if one["name"] == "no-spurious-over"
    ).items()


@pytest.mark.parametrize(
    ("text", "arguments", "status"),
    [
        (FLAP, (), 1),
        (FLAP + "expect: {P: {findings: oscillation}}", (), 0),
        (FLAP + "expect: {P: {findings: []}}", (), 1),
        (FLAP.replace("O: {}", "O: {config: {frr: ip forwarding}}"), (), 3),
        (THREE_INSTANCES, ("--variant", "ninety"), 0),
        (THREE_INSTANCES, ("--variant", "ninety", "--budget", "1"), 3),
        (THREE_INSTANCES + "expect: {P: {next_hop: {E: C}}}", ("--variant", "ninety"), 1),
        (TWO_INSTANCES + "expect: {P: {findings: loop, loop: [B, C, E, D]}}", ("--variant", "base"), 0),
        (TWO_INSTANCES + "expect: {P: {findings: []}}", ("--variant", "base"), 1),
        (BACKUP_STATIC + "expect: {P: {findings: order-dependent}}", (), 0),
        (BACKUP_STATIC + "  - check: {P: {next_hop: {R: U}}}", (), 0),
        (BACKUP_STATIC + "  - check: {P: {findings: loop}}", (), 1),
        (OVER_RIDE, ("--variant", "without", "--add-session", "r,e"), 0),
        (OVER_RIDE, ("--variant", "without", "--add-session", "a,e"), 1),
    ],
)
def test_the_exit_status_of_check(command, text, arguments, status):
    done = command("check", text, *arguments)
    assert isinstance(done.exception, SystemExit | None)
    assert done.exit_code == status


def test_check_replays_a_sequence(command):
    done = command("check", THREE_INSTANCES, "--variant", "base", "--replay", "C+D,E,C,D", "--json")
    frames = json.loads(done.stdout)["results"][0]["replays"][P]
    assert [frame["candidates"] for frame in frames] == [["C", "D"], ["E"], ["C"], ["D"], []]
    assert (
        "C: 2 into 1" in command("check", THREE_INSTANCES, "--variant", "base", "--replay", "C+D,E,C").stdout
    )


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("check", ("--replay", "e"), "redistributes nothing"),
        ("check", ("--add-session", "a"), "takes two routers"),
        ("fix", ("--guideline", "C"), "unknown guideline"),
        ("fix", ("--guideline", "B", "--software", "bird"), "belong to --verify"),
    ],
)
def test_bad_options_are_bad_input(command, name, arguments, message):
    error = command(name, OVER_RIDE, *arguments).exception
    assert isinstance(error, BadInput)
    assert message in str(error)


def test_fix_prints_only_the_scenario_on_standard_output(command):
    done = command("fix", FLAP, "--guideline", "G-5")
    (repaired,) = load_text(done.stdout)
    assert (done.exit_code, repaired.name) == (0, "mine-fixed")
    assert all(instance.distance_from_tag for instance in repaired.instances.values())
    assert "instance 1: now adds the tag to its distance" in done.stderr
    assert "--software bird" in done.stderr
    assert command("fix", FLAP, "--guideline", "B").exit_code == 1


@pytest.mark.lab
def test_fix_verifies_on_real_daemons(flaplab):
    done = flaplab("fix", "over-ride", "--guideline", "B", "--verify", "--out", "run")
    before, after = (line for line in done.stderr.splitlines() if line.startswith(("Before", "After")))
    assert ("blackhole" in before, after.endswith("no finding"), done.returncode) == (True, True, 0)


@pytest.mark.lab
def test_a_run_is_explained_but_not_judged_by_the_models(flaplab, tmp_path):
    done = flaplab(
        "compare", "bgp-over-static", "--variant", "base", "--software", "frr-8.4", "--json", "--out", "run"
    )
    data = json.loads(done.stdout)
    (result,), (row,) = data["results"], data["matrix"]["rows"]
    assert (result["status"], result["prediction"]["findings"], result["prediction"]["agrees"]) == (
        "pass",
        [],
        False,
    )
    assert "its own copy wins inside BGP" in result["findings"][0]["cause"]
    assert [row["cells"][name]["findings"] for name in ("frr-8.4", "reference")] == [["order-dependent"], []]

    (saved,) = analyze(tmp_path / "run").results
    misled = with_prediction(saved, load(FLAP))
    assert [finding.kind for finding in misled.prediction.findings] == ["oscillation"]
    assert (misled.status, misled.findings[0].kind) == ("pass", "order-dependent")
    assert "software departs" in misled.findings[0].cause

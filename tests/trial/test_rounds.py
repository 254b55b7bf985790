"""Lockstep on real daemons. That it keeps routers in step is shown by the catalogue."""

import pytest

from orchestrator.backends.kept import kept_labs
from orchestrator.history import events as ev
from orchestrator.history.store import read_history
from orchestrator.trial.lockstep.rounds import Lockstep

pytestmark = pytest.mark.lab
P, Q = "198.51.100.0/24", "2001:db8::/32"
ROUND = 30
PAIR = f"""
prefixes: {{P: {P}}}
routers: {{A: {{asn: 1}}, B: {{asn: 2}}}}
bgp: {{sessions: [{{peers: [A, B]}}]}}
lockstep: {ROUND}
steps: [{{originate: {{at: A, prefix: P, into: bgp}}}}]
"""


def verdict_and_arrivals(run):
    """Also when each router first had a route to each prefix, in seconds from the last step."""
    (result,) = run.results.results
    assert result.status == "pass", (result.reason, result.findings, result.mismatches)
    events = list(read_history(run.folder / result.trials[0].folder).events)
    step = max(event.t for event in events if isinstance(event, ev.StepStarted))
    changes = (event for event in reversed(events) if isinstance(event, ev.FibChanged) and event.entry)
    return result, {(change.router, change.prefix): change.t - step for change in changes}


@pytest.mark.parametrize(
    ("software", "network"),
    [
        ("frr", "instances: {x: {protocol: isis, links: [[O, A], [A, B]]}}"),
        ("bird", "instances: {x: {protocol: ospf, links: [[O, A], [A, B]]}}"),
        ("bird", "instances: {x: {protocol: rip, links: [[O, A], [A, B]]}}"),
        ("frr", "bgp: {sessions: [{peers: [O, A]}, {peers: [A, B]}]}"),
    ],
    ids=["isis", "ospf", "rip", "bgp"],
)
def test_news_crosses_one_link_in_a_round(software, network, run_yaml):
    run = run_yaml(
        f"""
prefixes: {{P: {P}, Q: "{Q}"}}
routers: {{O: {{asn: 1}}, A: {{asn: 2}}, B: {{asn: 3}}}}
{network}
lockstep: {ROUND}
steps: [{{originate: {{at: O, prefix: [P, Q], into: {"bgp" if "bgp" in network else "x"}}}}}]
""",
        software=(software,),
    )
    result, arrivals = verdict_and_arrivals(run)
    assert result.trials[0].next_hops == {prefix: {"A": ("O",), "B": ("A",)} for prefix in (P, Q)}
    assert min(arrivals["A", P], arrivals["A", Q]) >= ROUND
    assert min(arrivals["B", P], arrivals["B", Q]) >= 2 * ROUND
    assert f"every {ROUND} s" in next(note.summary for note in result.notes if note.kind == "lockstep")


def test_news_that_changes_no_route_on_its_way_is_waited_for(run_yaml):
    """It takes four rounds to reach D, and OSPF's own window is over in less than three."""
    run = run_yaml(f"""
prefixes: {{P: {P}}}
routers: {{O: {{}}, A: {{}}, B: {{}}, C: {{}}, D: {{}}}}
instances: {{igp: {{protocol: ospf, links: [[O, A], [A, B], [B, C], [C, D]]}}}}
lockstep: {ROUND}
steps:
  - together:
      - originate: {{at: O, prefix: P, into: igp}}
      - static: {{at: A, prefix: P, via: O}}
      - static: {{at: B, prefix: P, via: A}}
      - static: {{at: C, prefix: P, via: B}}
""")
    result, arrivals = verdict_and_arrivals(run)
    assert result.trials[0].next_hops[P]["D"] == ("C",)
    assert arrivals["D", P] >= 4 * ROUND


def test_a_round_that_overruns_gives_no_verdict(run_yaml, monkeypatch):
    """The window counts on the rounds' length, so news could still be on its way when it ends."""
    monkeypatch.setattr(Lockstep, "_await_pause", lambda self: self._clock.sleep(ROUND))
    run = run_yaml(PAIR, speed=20)
    (result,) = run.results.results
    assert (result.status, result.findings) == ("inconclusive", ())
    assert "stalled" in result.reason


def test_a_router_can_fail_and_return_and_probes_are_not_held(run_yaml):
    run = run_yaml(f"""
prefixes: {{P: {P}}}
routers: {{O: {{}}, A: {{}}}}
instances: {{igp: {{protocol: ospf, links: [[O, A]]}}}}
lockstep: {ROUND}
steps:
  - router_down: A
  - together: [{{static: {{at: O, prefix: P, via: A}}}}, {{static: {{at: A, prefix: P, via: O}}}}]
  - router_up: A
expect: {{P: {{findings: [loop]}}}}
""")
    result, _ = verdict_and_arrivals(run)
    assert result.findings[0].confirmed


def test_a_lab_that_is_left_up_runs_free(flaplab, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (tmp_path / "s.yaml").write_text(PAIR)
    reach_p = "until ping -c1 -w1 198.51.100.1; do sleep 0.1; done"
    try:
        assert "runs free" in flaplab("up", "s.yaml").stderr
        assert flaplab("shell", "B", "--", "timeout", "100", "sh", "-c", reach_p).returncode == 0
        interfaces = flaplab("shell", "B", "--", "ip", "link").stdout
        assert ("eth1" in interfaces, "held" in interfaces) == (True, False)
    finally:
        for lab in kept_labs():
            lab.take_down()

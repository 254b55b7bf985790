"""Verdicts that rest on reading the kernel as the kernel does, and on real packets."""

import json
import re
from collections import Counter

import pytest

from orchestrator.backends import node_files
from orchestrator.backends.namespace.client import KeeperClient
from orchestrator.errors import HostTrouble
from orchestrator.history import events as ev
from orchestrator.history.store import read_history
from tests.faults.conftest import INPUTS, found

pytestmark = pytest.mark.lab
P = "198.51.100.0/24"


@pytest.mark.parametrize(
    "name",
    ["local-address-false-loop", "local-address-no-verdict", "reached-by-two-halves", "hub-with-21-spokes"],
)
def test_a_healthy_network_is_clean_and_packets_confirm_it(name, result_of):
    result = result_of(name)
    assert (result.status, result.findings) == ("pass", ())
    assert result.trials[0].packets >= 2 * len(result.trials[0].next_hops[P])


def test_a_loop_through_the_origin_names_its_half(result_of):
    (loop,) = result_of("loop-through-origin").findings
    assert (loop.within, loop.without, loop.confirmed) == (("198.51.100.0/25",), ("198.51.100.1/32",), True)
    assert loop.summary == "Traffic to 198.51.100.0/25 (except 198.51.100.1/32) loops A → B → A."


def test_one_discarded_host_is_named_with_its_route(result_of):
    (hole,) = result_of("one-host-discarded").findings
    assert hole.summary == "Traffic from B and C to 198.51.100.77/32 is dropped at B."
    assert (hole.drops["C"].why, hole.drops["C"].choice.source) == ("discard route", "static")


def test_a_gateway_that_nobody_answers(result_of):
    (hole,) = result_of("gateway-that-nobody-answers").findings
    assert (hole.routers, hole.within, hole.drops["S"].why) == (("S",), (P,), "nobody answers")


def test_forwarding_turned_off_loses_only_what_passes_through(result_of):
    (hole,) = result_of(f"""
prefixes: {{P: {P}}}
routers: {{S: {{}}, M: {{config: {{frr: no ip forwarding}}}}, O: {{}}}}
instances: {{igp: {{protocol: ospf, links: [[S, M], [M, O]]}}}}
steps: [{{originate: {{at: O, prefix: P, into: igp}}}}]
""").findings
    assert (hole.routers, hole.drops["S"].path, hole.drops["S"].why) == (("S",), ("S", "M"), "forwarding off")


def test_a_route_for_other_sources_is_no_route(result_of):
    result = result_of("""
prefixes: {P: "2001:db8:1::/48"}
routers:
  O: {}
  S: {software: frr-10.3, config: {frr: "ipv6 route 2001:db8:1::/48 from 2001:db8:9::/48 fdf1:a91a:b::1"}}
links: [[O, S]]
steps: [{originate: {at: O, prefix: P}}]
expect: {P: {findings: [blackhole], no_route: [S], notes: {conditional-route: [S]}}}
""")
    assert result.mismatches == ()


@pytest.mark.parametrize(
    ("router", "line", "reason"),
    [
        (
            "S",
            f"ip rule add to {P} blackhole",
            r"the FIBs lead from S to \S+, but real packets did not arrive",
        ),
        (
            "M",
            "ip neighbour add 100.64.0.6 lladdr 02:00:00:00:00:99 dev eth2",
            "the FIBs lead from M and S to",
        ),
        ("O", f"ip rule add to {P} blackhole", f"O has the policy rule 'from all to {P} blackhole'"),
    ],
    ids=["a-rule", "a-wrong-mac", "a-rule-at-the-origin"],
)
def test_what_the_fibs_do_not_show_leaves_no_verdict(router, line, reason, run_yaml, monkeypatch):
    """FRR has no line for these, so they go into the router's network script."""

    def with_line(spec, *more):
        files = original(spec, *more)
        return files | {"network.sh": files["network.sh"] + f"{line}\n" * (spec.name == router)}

    original = node_files.scripts
    monkeypatch.setattr(node_files, "scripts", with_line)
    (result,) = run_yaml(f"""
prefixes: {{P: {P}}}
routers: {{S: {{}}, M: {{}}, O: {{config: {{frr: hostname O}}}}}}
links: [[S, M], [M, O]]
steps:
  - together:
      - originate: {{at: O, prefix: P}}
      - static: {{at: M, prefix: P, via: O}}
      - static: {{at: S, prefix: P, via: M}}
""").results.results
    assert result.status == "inconclusive"
    assert re.match(reason, result.reason)


def test_a_backend_that_gives_no_sockets_says_that_no_packets_were_sent(result_of, monkeypatch):
    async def refuse(*arguments):
        raise HostTrouble("not root")

    monkeypatch.setattr(KeeperClient, "open_socket", refuse)
    result = result_of("reached-by-two-halves")
    assert (result.status, result.trials[0].packets) == ("pass", 0)
    assert [(note.kind, "not root" in note.summary) for note in result.notes] == [("no-packets", True)]


def test_many_prefixes_are_sampled_and_the_result_says_so(result_of):
    prefixes = {f"p{number}": f"10.0.{number}.0/24" for number in range(100)}
    scenario = {
        "prefixes": prefixes,
        "routers": {"A": {}, "B": {}},
        "instances": {"igp": {"protocol": "ospf", "links": [["A", "B"]]}},
        "steps": [{"originate": {"at": "A", "prefix": list(prefixes), "into": "igp"}}],
    }
    result = result_of(json.dumps(scenario, indent=1))
    (note,) = result.notes
    assert (result.status, result.trials[0].packets, note.kind) == ("pass", 128, "sampled-packets")
    assert "128 of the 200" in note.summary


def test_a_lasting_loop_is_not_hidden_by_a_flap(result_of):
    result = result_of("flap-hides-loop")
    assert (result.status, found(result)) == (
        "fail",
        [("oscillation", ("A", "B", "C")), ("loop", ("D", "E"))],
    )
    assert result.findings[1].confirmed


@pytest.mark.parametrize(
    ("name", "status", "findings"),
    [
        ("failure-excuses-all", "fail", [("blackhole", ("A", "B", "C"))]),
        ("failure-excuses-early-check", "pass", []),
        ("failure-excuses-unlinked", "pass", [("blackhole", ("C", "D"))]),
    ],
)
def test_a_failure_excuses_only_what_it_cut_off(name, status, findings, result_of):
    result = result_of(name)
    assert (result.status, found(result)) == (status, findings)


def test_a_link_that_raw_lines_shut_is_no_path_round_a_failure(result_of):
    result = result_of(f"""
prefixes: {{P: {P}}}
routers: {{A: {{}}, B: {{}}, C: {{config: {{frr: [interface eth2, " shutdown"]}}}}}}
instances: {{igp: {{protocol: ospf, links: [[A, B], [B, C], [A, C]]}}}}
steps: [{{originate: {{at: A, prefix: P, into: igp}}}}, {{each_failure: {{links: [[B, C]]}}}}]
""")
    assert (result.findings, result.trials[0].next_hops[P]) == ((), {"B": ("A",), "C": ()})


def test_a_router_that_had_no_route_is_not_excused_by_being_cut_off(result_of):
    result = result_of(f"""
prefixes: {{P: {P}}}
routers: {{A: {{}}, B: {{}}, C: {{}}}}
instances: {{igp: {{protocol: ospf, links: [[A, B]]}}}}
links: [[B, C]]
steps: [{{originate: {{at: A, prefix: P, into: igp}}}}, {{each_failure: {{routers: [A]}}}}]
""")
    assert found(result) == [("blackhole", ("C",))]


def test_a_storm_never_ends_as_routes_settled(run_yaml):
    """The storm is a race in FRR 7.5, so the verdict is held against the kernel's own events."""
    run = run_yaml((INPUTS / "storm-that-ends.yaml").read_text(), software=("frr-7.5",))
    (result,) = run.results.results
    events = read_history(run.folder / result.trials[0].folder).events
    changes = Counter(event.router for event in events if isinstance(event, ev.FibChanged))
    reported = {one.kind for one in (*result.findings, *result.notes)} & {"oscillation", "many-changes"}
    assert result.status in ("pass", "fail"), result.reason
    # Near the limit of 25, changes in the other steps and in the RIB can tip it.
    assert bool(reported) == (changes["R"] > 25) or 15 < changes["R"] < 35, changes


def test_a_neighbour_that_the_kernel_still_remembers_is_no_doubt(result_of):
    result = result_of(f"""
prefixes: {{P: {P}}}
routers:
  S: {{config: {{frr: [interface eth1, " ip address 192.0.2.1/29", exit, "ip route {P} 192.0.2.2"]}}}}
  O: {{config: {{frr: [interface eth1, " ip address 192.0.2.2/29"]}}}}
links: [[S, O]]
steps:
  - originate: {{at: O, prefix: P}}
  - check: {{P: {{findings: []}}}}
  - command: {{at: O, frr: [interface eth1, no ip address 192.0.2.2/29]}}
""")
    assert (result.mismatches, found(result)) == ((), [("blackhole", ("S",))])

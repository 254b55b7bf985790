"""Written-out histories, for timings that no daemon produces on demand."""

from contextlib import closing
from dataclasses import replace

import pytest

from orchestrator.detect.judge import judge
from orchestrator.history import events as ev
from orchestrator.history.routes import FibEntry, Hop, Path, Route
from orchestrator.history.store import History, HistoryWriter, read_history

P = "198.51.100.0/24"
PATIENCE = ev.Thresholds(window=80, horizon=300)
WIRES = tuple(ev.Wire(a, f"to-{b}", b, f"to-{a}") for a, b in ("OA", "OB", "AB"))
INTENT = ev.Intent(
    reach=("O", "A", "B"), required=(("A", "ospf eth1"),), distances={"A": {"igp": 110, "ibgp": 50}}
)


def fib(t, router, hop, prefix=P):
    return ev.FibChanged(t, router, prefix, hop and FibEntry("forward", (Hop(hop, "eth"),)))


def rib(t, router, hop, source="igp", metric=0):
    return ev.RibChanged(t, router, P, (Route(source, source, 110, True, metric, (Hop(hop, "eth"),)),))


def judged(events, until, finished=True, lockstep=0):
    return judge(written(events, until, finished, lockstep))


def written(events, until, finished=True, lockstep=0):
    start = [ev.AdjacencyChanged(0, "A", "ospf eth1", True), ev.Ready(0, INTENT)]
    start += [ev.FibChanged(0, "O", P, FibEntry("attached"))]
    start += [event for router in "AB" for event in (fib(0, router, "O"), rib(0, router, "O"))]
    end = [ev.Checkpoint(until, PATIENCE, final=True), ev.Finished(until)] if finished else []
    ordered = sorted(events, key=lambda event: event.t)
    header = ev.Header(ev.FORMAT, 10, ("O", "A", "B"), (P,), WIRES, lockstep, sources={"A": ("100.127.0.2",)})
    return History(header, [*start, *ordered, *end])


def kinds(judgement):
    assert not judgement.doubts
    return [finding.kind for finding in judgement.final[P].findings]


def notes(judgement):
    return {note.kind: note.routers for note in (*judgement.final[P].notes, *judgement.notes)}


def flap(half_period, until):
    return [fib(t, "A", "B" if t // half_period % 2 else "O") for t in range(half_period, until, half_period)]


def test_a_steady_network_has_nothing_to_report():
    judgement = judged([], 80)
    assert (kinds(judgement), notes(judgement)) == ([], {})


@pytest.mark.parametrize("half_period", [1, 10, 75])
def test_a_flap_and_its_period(half_period):
    (finding,) = judged(flap(half_period, 900), 900).final[P].findings
    assert (finding.kind, finding.routers, finding.period) == ("oscillation", ("A",), 2 * half_period)
    assert sorted(state.choices["A"].next_hops for state in finding.states) == [("B",), ("O",)]


def test_a_flap_that_dies_out_is_no_oscillation():
    assert kinds(judged(flap(10, 280), 400)) == []


def test_a_flap_that_has_only_just_stopped_is_undecided():
    assert "had neither stayed quiet" in judged(flap(10, 280), 310).doubts[0]


def test_a_pause_as_long_as_the_last_ones_is_not_quiet():
    assert "had neither stayed quiet" in judged(flap(70, 290), 280 + 90).doubts[0]


def test_counting_to_infinity_is_no_oscillation_though_next_hops_recur():
    counting = [*flap(10, 600), *(rib(t, "A", "B", metric=t) for t in range(30, 600, 30))]
    assert judged(counting, 600).final[P].findings == []
    assert kinds(judged(counting, 700)) == []


def test_a_flap_of_the_best_path_alone_is_an_oscillation():
    paths = [(Path(best=True, local=False, peer=peer, exit="O"),) for peer in "OB"]
    (finding,) = (
        judged([ev.TableChanged(t, "A", "bgp", P, paths[t % 2]) for t in range(1, 400)], 400)
        .final[P]
        .findings
    )
    assert {state.choices["A"].best_path for state in finding.states} == {
        "exit O, heard from O",
        "exit O, heard from B",
    }


def test_unseen_churn_ends_quiet_but_proves_nothing():
    judgement = judged([ev.Churned(t, "A", P) for t in range(1, 900, 5)], 900)
    assert "had neither stayed quiet" in judgement.doubts[0]
    assert judgement.final[P].findings == []


def test_a_covering_route_flaps_the_prefix_only_where_it_is_used():
    covering = [fib(t, "A", "B" if t % 20 else "O", "198.51.0.0/16") for t in range(10, 900, 10)]
    assert kinds(judged(covering, 900)) == []
    assert kinds(judged([fib(1, "A", None), *covering], 900)) == ["oscillation"]


@pytest.mark.parametrize(
    ("events", "doubt"),
    [
        ([ev.Lagged(5, "A", 16)], "starved of CPU"),
        ([ev.AdjacencyChanged(5, "A", "ospf eth1", up) for up in (False, True)], "which no step touched"),
        ([ev.Gap(5, "A", "fib", True, "gone")], "A was not being observed: gone"),
        ([ev.Gap(5, "A", "fib", True), ev.Gap(150, "A", "fib", False)], "had neither stayed quiet"),
    ],
)
def test_what_cannot_be_trusted_is_doubted(events, doubt):
    assert doubt in judged(events, 200).doubts[0]


@pytest.mark.parametrize(("lockstep", "doubted"), [(0, False), (30, False), (24, True)])
def test_a_stall_for_a_third_of_a_round_is_doubted(lockstep, doubted):
    assert bool(judged([ev.Lagged(5, "A", 9)], 200, lockstep=lockstep).doubts) is doubted


def test_a_history_with_no_end_is_doubted():
    assert judged([], 200, finished=False).doubts == ["the run was cut short before its last window ended"]


def test_a_loop_that_real_packets_do_not_take_is_doubted():
    loop = [fib(1, "A", "B"), fib(1, "B", "A"), ev.Checkpoint(100, PATIENCE, final=True)]
    probed = ev.Probed(101, "198.51.100.1", "A", 4, {"A": 0, "B": 4}, {})
    assert "real packets did not go round" in judged([*loop, probed], 0, finished=False).doubts[0]


def test_notes_on_a_detour_through_another_protocol():
    found = notes(judged([fib(1, "A", "B"), rib(1, "A", "B", "static")], 100))
    assert found == {"inter-router-deflection": ("B",), "suboptimal-path": ("A",)}


def test_notes_on_a_better_bgp_path_that_is_advertised_but_not_used():
    heard = ev.TableChanged(1, "A", "bgp", P, (Path(best=True, local=False, advertised=True),))
    assert notes(judged([heard], 100)) == {"not-lowest-distance": ("A",), "advertised-not-active": ("A",)}


def test_note_on_a_rib_that_the_fib_does_not_follow():
    assert notes(judged([rib(1, "A", "B")], 100)) == {"rib-fib-mismatch": ("A",)}


@pytest.mark.parametrize(("seconds", "expected"), [(3, {"transient-loop": ("B", "A")}), (0.01, {})])
def test_a_passing_loop_is_a_note_unless_it_could_be_the_order_of_reading(seconds, expected):
    events = [fib(1, "A", "B"), fib(2, "B", "A"), fib(2 + seconds, "B", "O"), fib(6, "A", "O")]
    assert notes(judged(events, 100)) == expected


@pytest.mark.parametrize(
    ("events", "arrived", "doubt"),
    [
        ([], 4, None),
        ([], 3, "the FIBs lead from A to 198.51.100.1, but real packets did not arrive"),
        ([fib(1, "A", None)], 0, None),
        ([fib(1, "A", None)], 1, "the FIBs show no way from A to 198.51.100.1, but real packets arrived"),
    ],
)
def test_packets_that_contradict_the_fibs_leave_no_verdict(events, arrived, doubt):
    packets = ev.Delivered(101, P, P, "198.51.100.1", {"A": 4}, {"A": arrived})
    end = [ev.Checkpoint(100, PATIENCE, final=True), packets, ev.Finished(102)]
    doubts = judged([*events, *end], 0, finished=False).doubts
    assert [text.partition(";")[0] for text in doubts] == ([doubt] if doubt else [])


def test_a_storm_that_ends_is_noted_with_its_count_and_duration():
    judgement = judged(flap(1, 101), 400)
    (note,) = (note for note in judgement.final[P].notes if note.kind == "many-changes")
    assert (kinds(judgement), note.routers) == ([], ("A",))
    assert note.summary.startswith("The route changed 103 times in 100.0 s")


def best_paths(every):
    paths = [(Path(best=True, local=False, peer=peer, exit="O"),) for peer in "OB"]
    return [ev.TableChanged(t, "A", "bgp", P, paths[t // every % 2]) for t in range(every, 600, every)]


@pytest.mark.parametrize(
    ("events", "period"),
    [(best_paths(15), 30), (best_paths(3), 0), ([*best_paths(15), ev.Churned(550, "A", P)], 0)],
    ids=["slow", "as-fast-as-the-polls", "the-counter-shows-more"],
)
def test_no_period_is_made_of_samples(events, period):
    (finding,) = judged(events, 600).final[P].findings
    assert (finding.period, finding.sampled, "about every" in finding.summary) == (
        period,
        not period,
        bool(period),
    )


def test_kernel_events_that_come_in_batches_give_no_period():
    batches = [fib(t + n / 1000, "A", "OB"[n % 2]) for t in range(1, 400) for n in range(10)]
    (finding,) = judged(batches, 400).final[P].findings
    assert (finding.period, finding.sampled) == (0, True)
    assert sorted((state.choices["A"].next_hops, state.seconds) for state in finding.states) == [
        (("B",), 0),
        (("O",), 0),
    ]


def test_a_black_hole_that_stands_beside_a_flap_is_reported_and_one_in_passing_is_not():
    passing = [fib(t, "A", "O" if t % 20 else None) for t in range(10, 900, 10)]
    assert kinds(judged(passing, 900)) == ["oscillation"]
    _, hole = judged([*passing, fib(1, "B", None)], 900).final[P].findings
    assert (hole.kind, hole.routers) == ("blackhole", ("B",))


@pytest.mark.parametrize(
    ("changes", "short_timers", "doubt"),
    [
        ([False], (), None),
        ([False, True], (), None),
        ([False], ("A",), None),
        ([False, True], ("A",), "its timers are short for this speed"),
    ],
)
def test_raw_lines_explain_a_lost_adjacency_unless_a_stall_could(changes, short_timers, doubt):
    intent = replace(INTENT, optional=INTENT.required, short_timers=short_timers)
    events = [
        ev.StepStarted(1, "step", intent),
        *(ev.AdjacencyChanged(5, "A", "ospf eth1", up) for up in changes),
    ]
    assert [doubt in text for text in judged(events, 200).doubts] == ([True] if doubt else [])


def test_a_loop_stands_though_one_of_its_routers_gains_and_loses_another_branch():
    both = FibEntry("forward", (Hop("B", "eth"), Hop("O", "eth")))
    flaps = [ev.FibChanged(t, "A", P, both) if t % 20 else fib(t, "A", "B") for t in range(10, 900, 10)]
    assert kinds(judged([*flaps, fib(1, "B", "A")], 900)) == ["oscillation", "loop"]
    assert kinds(judged([*flap(10, 900), fib(1, "B", "A")], 900)) == ["oscillation"]


@pytest.mark.parametrize(
    ("version", "rule", "doubted"),
    [
        (4, "from all to 198.51.100.128/25 prohibit", True),
        (4, "from 100.127.0.0/16 iif eth1 lookup 7", True),
        (4, "not from all fwmark 0x1 lookup 7", True),
        (4, "from all to 203.0.113.0/24 lookup 7", False),
        (4, "from 192.0.2.9 lookup 7", False),
        (4, "from all fwmark 0x1 lookup 7", False),
        (6, "from all lookup 7", False),
    ],
)
def test_a_policy_rule_that_may_catch_the_traffic_leaves_no_verdict(version, rule, doubted):
    doubts = judged([ev.PolicyRule(1, "A", version, rule)], 100).doubts
    assert doubts == [f"A has the policy rule '{rule}', which flaplab does not follow"] * doubted


def test_a_failure_in_format_1_still_excuses_what_it_cut_off(tmp_path):
    failed = ev.StepStarted(5, "failure", replace(INTENT, cut=(0, 2), excuse_cut_off=True))
    history = written([failed, fib(6, "A", None)], 100)
    with closing(HistoryWriter(tmp_path, replace(history.header, format=1))) as writer:
        for event in history.events:
            writer.write(event)
    assert (kinds(judge(history)), kinds(judge(read_history(tmp_path)))) == (["blackhole"], [])

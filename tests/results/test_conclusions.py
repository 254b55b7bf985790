"""From saved histories to a result, for endings that no daemon gives on demand."""

from contextlib import closing
from itertools import chain, repeat

import pytest

from orchestrator.history import events as ev
from orchestrator.history.routes import FibEntry, Hop
from orchestrator.history.store import HistoryWriter
from orchestrator.results.manifest import Case, PlannedTrial
from orchestrator.results.verdict import assess
from orchestrator.scenario.load import load_text

P = "198.51.100.0/24"
NETWORK = f"prefixes: {{P: {P}}}\nrouters: {{O: {{}}, A: {{}}, B: {{}}}}\n"


def route(t, at, to):
    return ev.FibChanged(t, at, P, FibEntry("forward", (Hop(to, "eth"),)) if to else None)


def save(folder, hop, before=None):
    """A trial in which B goes to O, and A by way of `hop`, or has no route. With None it is cut short."""
    intent = ev.Intent(("O", "A", "B"))
    events = [ev.Ready(0, intent), ev.FibChanged(0, "O", P, FibEntry("attached")), route(0, "B", "O")]
    events += [route(0, "A", before), ev.StepStarted(1, "x", intent, permuted=True), ev.StepTookEffect(1)]
    events += [route(2, "A", hop)]
    if hop is not None:
        events += [ev.Checkpoint(100, ev.Thresholds(80, 300), True), ev.Finished(100)]
    write(folder, events)


def write(folder, events):
    folder.mkdir(parents=True)
    with closing(HistoryWriter(folder, ev.Header(ev.FORMAT, 10, ("O", "A", "B"), (P,)))) as writer:
        for event in events:
            writer.write(event)


def case_of(expect="", repeats=1, **fields):
    orders = [("x", "y"), ("y", "x")] * repeats
    trials = [PlannedTrial(folder=str(n), order=order) for n, order in enumerate(orders, start=1)]
    software = {"software": "frr-8.4", "family": "frr", "version": "8.4.4", "backend": "namespace"}
    return Case(scenario=load_text(NETWORK + expect)[0], trials=trials, **software, **fields)


def swept(folder, first, second, case=None, inherited=False):
    """Gives each order its endings in turn, the last for ever, until no more runs are asked for."""
    case = case or case_of()
    endings = [chain(hops, repeat(hops[-1])) for hops in (first, second)]
    wanted = [(number, "") for number in range(len(case.trials))]
    while wanted:
        for number, name in wanted:
            hop = next(endings[number % 2])
            save(folder / str(number + 1) / name, hop, hop if inherited else None)
        result, further = assess(folder, case)
        wanted = [(n, name) for n, name in further if not (folder / str(n + 1) / name).exists()]
    return result


def kinds(found):
    return [one.kind for one in found if one.kind != "rib-fib-mismatch"]  # these histories have no RIB


def test_orders_that_end_alike_need_no_more_runs(tmp_path):
    result = swept(tmp_path, "O", "O")
    assert (result.status, result.rechecks) == ("pass", ())


def test_orders_that_differ_once_are_not_yet_a_finding(tmp_path):
    save(tmp_path / "1", "O")
    save(tmp_path / "2", "B")
    result, further = assess(tmp_path, case_of())
    assert (result.status, result.findings) == ("inconclusive", ())
    assert further == [(0, "again-1"), (1, "again-1")]


@pytest.mark.parametrize(("repeats", "rechecks"), [(1, 10), (4, 4), (6, 0)])
def test_a_dependence_takes_five_more_runs_of_each_order(repeats, rechecks, tmp_path):
    result = swept(tmp_path, "O", "B", case_of(repeats=repeats))
    assert (kinds(result.findings), kinds(result.notes)) == (["order-dependent"], [])
    assert (result.findings[0].routers, result.findings[0].trials) == (("A",), (0, 1))
    assert len(result.rechecks) == rechecks


@pytest.mark.parametrize(("second", "rechecks"), [("BO", 2), ("BBO", 6), ("BBBBBO", 10)])
def test_one_run_that_contradicts_makes_it_a_race(second, rechecks, tmp_path):
    result = swept(tmp_path, "O", second)
    assert (result.status, kinds(result.notes), len(result.rechecks)) == ("pass", ["race"], rechecks)


def test_a_difference_from_before_the_permuted_steps_is_a_race_however_often_it_recurs(tmp_path):
    result = swept(tmp_path, "O", "B", inherited=True)
    races = [note.routers for note in result.notes if note.kind == "race"]
    assert (result.status, races) == ("pass", [("A",)])


def test_an_inconclusive_further_run_is_replaced_and_is_no_evidence(tmp_path):
    result = swept(tmp_path, "O", ["B", "B", None, "B"])
    assert kinds(result.findings) == ["order-dependent"]
    assert sorted(bool(run.doubts) for run in result.rechecks) == [False] * 10 + [True]


def test_an_order_whose_further_runs_are_all_inconclusive_gives_no_verdict(tmp_path):
    result = swept(tmp_path, "O", ["B", None])
    assert (result.status, result.findings, len(result.rechecks)) == ("inconclusive", (), 4)


def test_a_fault_that_only_a_further_run_shows_is_found(tmp_path):
    result = swept(tmp_path, ["O", ""], "BO", case_of("expect: {P: {findings: []}}"))
    assert (result.status, kinds(result.findings)) == ("fail", ["blackhole"])


@pytest.mark.parametrize(("in_real_time", "status"), [("B", "fail"), ("O", "inconclusive")])
def test_one_run_of_each_order_in_real_time_confirms_a_dependence(in_real_time, status, tmp_path):
    result = swept(tmp_path, "O", "B" * 6 + in_real_time, case_of(confirm=True))
    assert (result.status, result.confirmation.confirmed) == (status, status == "fail")
    assert (len(result.rechecks), len(result.confirmation.trials)) == (10, 2)


def test_a_run_of_format_1_is_judged_on_three_samples(tmp_path):
    result = swept(tmp_path, "O", "B", case_of(format=1))
    assert (kinds(result.findings), len(result.rechecks)) == (["order-dependent"], 4)


@pytest.mark.parametrize(
    ("expected", "second", "status"),
    [
        ("no_route: [A]", [""], "pass"),
        ("no_route: []", [""], "fail"),
        ("notes: {race: A}", "BO", "pass"),
        ("notes: {race: []}", "BO", "fail"),
        ("notes: {race: []}", "B", "pass"),
        ("one_of: [{findings: order-dependent}]", "B", "pass"),
        ("one_of: [{findings: order-dependent}]", "O", "fail"),
    ],
)
def test_expectations_across_orders(expected, second, status, tmp_path):
    assert swept(tmp_path, "O", second, case_of(f"expect: {{P: {{{expected}}}}}")).status == status


@pytest.mark.parametrize(
    ("first", "second", "last", "missed"),
    [
        ("[]", "[A, B]", "[B, A]", []),
        ("[A, B]", "[A, B]", "[A, B]", [("check 1", "none")]),
        ("[]", "[]", "[]", [("", "A, B"), ("check 2", "A, B")]),
    ],
)
def test_a_loop_in_passing_counts_from_then_on(first, second, last, missed, tmp_path):
    intent, thresholds = ev.Intent(("O", "A", "B")), ev.Thresholds(80, 300)
    events = [ev.Ready(0, intent), ev.FibChanged(0, "O", P, FibEntry("attached"))]
    events += [route(0, "A", "O"), route(0, "B", "A"), ev.Checkpoint(100, thresholds, False)]
    events += [ev.StepStarted(101, "x", intent), ev.StepTookEffect(101)]
    events += [route(102, "A", "B"), route(110, "B", "O"), ev.Checkpoint(300, thresholds, False)]
    write(tmp_path / "1", [*events, ev.Checkpoint(400, thresholds, True), ev.Finished(400)])
    one, two, three = (
        f"{{P: {{notes: {{transient-loop: {routers}}}}}}}" for routers in (first, second, last)
    )
    case = case_of(f"steps: [check: {one}, check: {two}]\nexpect: {three}")
    result, _ = assess(tmp_path, case.model_copy(update={"trials": case.trials[:1]}))
    assert result.status == ("fail" if missed else "pass")
    assert [(mismatch.when, mismatch.seen) for mismatch in result.mismatches] == missed


@pytest.mark.parametrize(
    ("check", "expect", "status", "unchecked"),
    [
        ("loop: []", "next_hop: {B: O}", "pass", [("", ("blackhole",)), ("check 1", ("blackhole",))]),
        ("no_route: A", "loop: []", "pass", [("", ("blackhole",))]),
        ("findings: blackhole", "one_of: [{no_route: A}]", "pass", []),
        ("findings: blackhole", "software: {bird: {findings: blackhole}}", "fail", []),
    ],
)
def test_a_finding_of_which_no_key_speaks_is_unchecked(check, expect, status, unchecked, tmp_path):
    events = [ev.Ready(0, ev.Intent(("O", "A", "B"))), ev.FibChanged(0, "O", P, FibEntry("attached"))]
    events += [
        route(0, "B", "O"),
        *(ev.Checkpoint(100, ev.Thresholds(80, 300), end) for end in (False, True)),
    ]
    write(tmp_path / "1", [*events, ev.Finished(100)])
    case = case_of(f"steps: [check: {{P: {{{check}}}}}]\nexpect: {{P: {{{expect}}}}}")
    result, _ = assess(tmp_path, case.model_copy(update={"trials": case.trials[:1]}))
    assert (result.status, [(one.when, one.findings) for one in result.unchecked]) == (status, unchecked)

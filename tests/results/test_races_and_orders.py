"""The test for dependence on order, on seeded made-up endings. The benchmark does the same at length."""

import random

import pytest

from benchmarks import races_and_orders as made_up
from orchestrator.detect.dependence import find_dependences
from orchestrator.detect.findings import Choice, Oscillation
from orchestrator.detect.judge import PrefixVerdict
from orchestrator.detect.order import Attempt, find_races

P = made_up.PREFIX


def simulated(network, orders, times):
    chance = random.Random(orders)
    return [made_up.simulate(network, orders, chance) for _ in range(times)]


@pytest.mark.parametrize(("orders", "times"), [(2, 6000), (6, 1000), (24, 100), (120, 10)])
def test_a_fair_race_is_a_finding_less_than_once_in_a_thousand(orders, times):
    runs = simulated(made_up.race(1, 1), orders, times)
    assert sum(bool(run.findings) for run in runs) <= times / 1000
    assert sum(run.further_runs for run in runs) < 3 * orders * times


@pytest.mark.parametrize(("orders", "further"), [(2, 10), (6, 14), (24, 18), (120, 22)])
def test_a_dependence_is_found_by_running_two_orders_again(orders, further):
    (run,) = simulated(made_up.dependence, orders, 1)
    assert ([finding.routers for finding in run.findings], run.further_runs, run.rounds) == (
        [("R0",)],
        further,
        3,
    )


@pytest.mark.parametrize("orders", [2, 6, 24])
def test_no_race_hides_a_dependence(orders):
    for network, router in (
        (made_up.dependence_beside_a_race, "R1"),
        (made_up.dependence_after_a_race, "R0"),
        (made_up.dependence_in_two_orders(orders), "R0"),
    ):
        found = [[finding.routers for finding in run.findings] for run in simulated(network, orders, 20)]
        assert found == [[(router,)]] * 20


def test_an_order_that_races_between_two_endings_can_still_differ_from_another():
    runs = simulated(lambda order, chance: ("", chance.choice(("AB", "CD")[order])), 2, 20)
    assert all(run.findings for run in runs)


def test_endings_that_are_never_the_same_twice_prove_nothing():
    runs = simulated(lambda order, chance: ("", chr(100 + chance.randrange(200))), 2, 50)
    assert not any(run.findings for run in runs)


def test_a_race_before_the_permuted_steps_costs_no_further_run():
    assert {(len(run.findings), run.further_runs) for run in simulated(made_up.earlier_race, 24, 20)} == {
        (0, 0)
    }


def attempts(*endings, failure=""):
    """For each order, A's next hop in each of its runs. With '~' it flaps."""
    flap = Oscillation(
        prefix=P, routers=("B",), summary="", period=1, speed=1, changes=9, observed=9, states=()
    )
    return [
        Attempt(
            n,
            (str(n),),
            failure,
            PrefixVerdict([flap] * (hop == "~"), [], {"A": Choice(next_hops=(hop,))}, []),
        )
        for n, hops in enumerate(endings)
        for hop in hops
    ]


def test_each_prefix_that_differs_raises_the_proof_that_all_need():
    subject = (P, attempts("X" * 6, "Y" * 6))
    assert [len(found) for found in find_dependences([subject, (P, attempts("X", "X"))]).findings] == [1, 0]
    assert find_dependences([subject] * 2) == ([[], []], {0: 1, 1: 1})
    assert find_dependences([subject] * 100).wanted == {0: 4, 1: 4}


def test_only_trials_with_one_failure_are_compared():
    assert find_dependences([(P, attempts("X", "X", failure="a") + attempts("Y", "Y", failure="b"))]) == (
        [[]],
        {},
    )


def test_where_only_one_order_settles_the_routers_that_flap_are_named():
    ((finding,),), wanted = find_dependences([(P, attempts("X" * 6, "~" * 6))])
    assert (finding.routers, [order.oscillates for order in finding.orders], wanted) == (
        ("B",),
        [False, True],
        {},
    )


def test_an_ending_that_both_orders_reach_is_a_race():
    tried = attempts("XY", "YY")
    assert find_dependences([(P, tried)]) == ([[]], {})
    assert [note.routers for note in find_races(P, tried)] == [("A",)]

"""How often is a race taken for dependence on order, and how often is a true dependence found?

Made-up endings go through the code that decides a real run, and get the further runs that it asks for.

Usage: python -m benchmarks.races_and_orders [SIMULATIONS]
"""

import random
import sys
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from orchestrator.detect.dependence import find_dependences
from orchestrator.detect.findings import Choice, OrderDependence
from orchestrator.detect.judge import PrefixVerdict
from orchestrator.detect.order import Attempt

PREFIX = "198.51.100.0/24"
ORDERS = (2, 6, 24, 120)

# One run of an order: a letter for each router's next hop, before the permuted steps and after them.
Network = Callable[[int, random.Random], tuple[str, str]]


class Simulated(NamedTuple):
    findings: list[OrderDependence]
    further_runs: int
    rounds: int


def simulate(network: Network, orders: int, chance: random.Random) -> Simulated:
    attempts: list[Attempt] = []
    wanted, rounds = dict.fromkeys(range(orders), 1), -1
    while wanted:
        for order in (order for order, more in wanted.items() for _ in range(more)):
            before, after = network(order, chance)
            stood = {f"R{n}": (hop,) for n, hop in enumerate(before)}
            attempts.append(Attempt(order, (str(order),), "", _verdict(after), stood))
        (findings,), wanted = find_dependences([(PREFIX, attempts)])
        rounds += 1
    return Simulated(findings, len(attempts) - orders, rounds)


@cache
def _verdict(hops: str) -> PrefixVerdict:
    choices = {f"R{n}": Choice(next_hops=(hop,), source="rip") for n, hop in enumerate(hops)}
    return PrefixVerdict([], [], choices, [])


def race(*odds: int, routers: int = 1) -> Network:
    return lambda order, chance: ("", "".join(chance.choices("ABCDEFGH"[: len(odds)], odds, k=routers)))


def earlier_race(order: int, chance: random.Random) -> tuple[str, str]:
    hop = chance.choice("AB")
    return hop, hop


def dependence(order: int, chance: random.Random) -> tuple[str, str]:
    return "", "AB"[order % 2]


def dependence_beside_a_race(order: int, chance: random.Random) -> tuple[str, str]:
    return "", chance.choice("AB") + "AB"[order % 2]


def dependence_after_a_race(order: int, chance: random.Random) -> tuple[str, str]:
    return chance.choice("AB"), "AB"[order % 2]


def dependence_in_two_orders(orders: int) -> Network:
    """All orders race but the last two."""
    return lambda order, chance: ("", "AB"[order % 2] if order >= orders - 2 else chance.choice("AB"))


def _row(name: str, network_of: Callable[[int], Network], simulations: int) -> None:
    cells = []
    for orders in ORDERS:
        chance, count = random.Random(f"{name} {orders}"), max(1, simulations * 2 // orders)
        runs = [simulate(network_of(orders), orders, chance) for _ in range(count)]
        found = sum(bool(run.findings) for run in runs)
        further, rounds = sum(run.further_runs for run in runs), sum(run.rounds for run in runs)
        cells.append(f"{found}/{count} = {found / count:.3%}, {further / count:.0f} in {rounds / count:.0f}")
    print(f"{name:26}", *(f"{cell:32}" for cell in cells), flush=True)


def _always(network: Network) -> Callable[[int], Network]:
    return lambda orders: network


if __name__ == "__main__":
    simulations = int(sys.argv[1]) if sys.argv[1:] else 60_000
    print("Results with a finding, and the mean further runs in how many rounds.")
    print(" " * 26, *(f"{f'{orders} orders':32}" for orders in ORDERS))
    for name, network in {
        "race 50:50": race(50, 50),
        "race 70:30": race(70, 30),
        "race 95:5": race(95, 5),
        "race of three endings": race(1, 1, 1),
        "races at three routers": race(1, 1, routers=3),
        "race before the steps": earlier_race,
    }.items():
        _row(name, _always(network), simulations)
    for network in (dependence, dependence_beside_a_race, dependence_after_a_race):
        _row(network.__name__.replace("_", " "), _always(network), simulations // 10)
    _row("dependence in two orders", dependence_in_two_orders, simulations // 10)

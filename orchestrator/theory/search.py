"""Searches the activation sequences of a system of routers, concurrent ones too.

A sequence is fair if no router waits for ever. Every fair sequence ends in a stable state, or stays in
one strongly connected set of states: those are the endings.
"""

import itertools
import random
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import networkx as nx

from orchestrator.detect.graphs import path_back
from orchestrator.theory.budget import Budget

Snapshot = tuple[int, ...]  # a number per node, which only the system can read
Activation = tuple[str, ...]  # the routers that act at once


class System(Protocol):
    @property
    def nodes(self) -> Sequence[str]: ...

    @property
    def neighbours(self) -> Sequence[frozenset[int]]:
        """Per node, those that it hears or that hear it."""

    def options(self, snapshot: Snapshot, node: int) -> tuple[int, ...]:
        """What a node may become when activated; nothing if it would not change."""


@dataclass(frozen=True)
class Ending:
    start: Snapshot
    lead_in: tuple[Activation, ...]  # from `start` to the first of `shown`
    shown: tuple[Snapshot, ...]  # the stable state, or one turn of an oscillation
    cycle: tuple[Activation, ...] = ()
    others: frozenset[Snapshot] = frozenset()  # every state that the oscillation can pass through
    escapable: bool = False  # some other timing leaves the oscillation


def explore(system: System, starts: Iterable[Snapshot], budget: Budget) -> list[Ending]:
    """Every ending, each with a shortest sequence that leads to it."""
    parents: dict[Snapshot, Snapshot | None] = dict.fromkeys(starts)
    successors: dict[Snapshot, list[Snapshot]] = {}
    pending: dict[Snapshot, frozenset[int]] = {}
    groups: dict[frozenset[int], list[tuple[int, ...]]] = {}
    queue = deque(parents)
    while queue:
        snapshot = queue.popleft()
        budget.spend(len(snapshot) // 4 + 1)
        moves = {at: options for at in range(len(snapshot)) if (options := system.options(snapshot, at))}
        ready = pending[snapshot] = frozenset(moves)
        if ready not in groups:
            groups[ready] = _connected_groups(ready, system.neighbours, budget)
        successors[snapshot] = list(_successors(snapshot, moves, groups[ready], budget))
        for successor in successors[snapshot]:
            if successor not in parents:
                parents[successor] = snapshot
                queue.append(successor)

    def ending(shown: list[Snapshot], members: frozenset[Snapshot] = frozenset()) -> Ending:
        path = path_back(parents, shown[0])
        escapable = any(after not in members for state in members for after in successors[state])
        cycle = activations(system, [*shown, shown[0]]) if members else ()
        return Ending(path[-1], activations(system, path[::-1]), tuple(shown), cycle, members, escapable)

    endings = [ending([snapshot]) for snapshot, ready in pending.items() if not ready]
    depth = {snapshot: index for index, snapshot in enumerate(parents)}
    for members in sorted(_components(successors), key=lambda states: min(map(depth.__getitem__, states))):
        first = min(members, key=depth.__getitem__)
        if turn := _fair_turn(first, members, successors, pending):
            endings.append(ending(turn, members))
    return endings


def sample(system: System, start: Snapshot, seed: int, budget: Budget) -> Ending:
    """One fair sequence: in written order for seed 0, all in step for seed 1, else in a seeded order."""
    chance = random.Random(seed)
    order = list(range(len(start)))
    if seed > 1:
        chance.shuffle(order)
    turns = [order] if seed == 1 else [[node] for node in order]
    path, moved = [start], list[Activation]()
    seen: dict[Snapshot, int] = {}
    while path[-1] not in seen:
        seen[path[-1]] = len(moved)
        budget.spend(len(start) + 1)
        for turn in turns:
            moves = {at: chance.choice(options) for at in turn if (options := system.options(path[-1], at))}
            if moves:
                path.append(_changed(path[-1], moves.items()))
                moved.append(tuple(system.nodes[at] for at in moves))
    first = seen[path[-1]]
    lead_in, turn_of_cycle = tuple(moved[:first]), tuple(path[first:-1])
    if not turn_of_cycle:
        return Ending(start, lead_in, (path[-1],))
    return Ending(start, lead_in, turn_of_cycle, tuple(moved[first:]), frozenset(turn_of_cycle), True)


def _changed(snapshot: Snapshot, changes: Iterable[tuple[int, int]]) -> Snapshot:
    values = list(snapshot)
    for node, value in changes:
        values[node] = value
    return tuple(values)


def activations(system: System, path: Sequence[Snapshot]) -> tuple[Activation, ...]:
    return tuple(
        tuple(system.nodes[node] for node in _moved(before, after))
        for before, after in itertools.pairwise(path)
    )


def _moved(before: Snapshot, after: Snapshot) -> list[int]:
    return [node for node, (old, new) in enumerate(zip(before, after, strict=True)) if old != new]


def _connected_groups(
    ready: frozenset[int], neighbours: Sequence[frozenset[int]], budget: Budget
) -> list[tuple[int, ...]]:
    """Routers that do not hear each other gain nothing by acting at once: one after the other is the same."""
    found = dict.fromkeys(frozenset([node]) for node in sorted(ready))
    queue = deque(found)
    while queue:
        group = queue.popleft()
        for node in sorted(ready - group):
            if not neighbours[node].isdisjoint(group) and (larger := group | {node}) not in found:
                budget.spend(2)
                found[larger] = None
                queue.append(larger)
    return [tuple(sorted(group)) for group in found]


def _successors(
    snapshot: Snapshot, moves: dict[int, tuple[int, ...]], groups: list[tuple[int, ...]], budget: Budget
) -> Iterator[Snapshot]:
    for group in groups:
        for values in itertools.product(*[moves[node] for node in group]):
            budget.spend(len(snapshot) // 64 + 1)
            yield _changed(snapshot, zip(group, values, strict=True))


def _components(successors: dict[Snapshot, list[Snapshot]]) -> list[frozenset[Snapshot]]:
    states = list(successors)
    number = {state: index for index, state in enumerate(states)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_edges_from((number[state], number[after]) for state in states for after in successors[state])
    found = nx.strongly_connected_components(graph)
    return [frozenset(states[index] for index in members) for members in found if len(members) > 1]


def _fair_turn(
    first: Snapshot,
    members: frozenset[Snapshot],
    successors: dict[Snapshot, list[Snapshot]],
    pending: dict[Snapshot, frozenset[int]],
) -> list[Snapshot]:
    """A closed walk on which every router acts or is not pending at some point; empty if there is none."""

    def walk(start: Snapshot, is_goal: Callable[[Snapshot, Snapshot], bool]) -> list[Snapshot]:
        paths = {start: [start]}
        queue = deque([start])
        while queue:
            state = queue.popleft()
            for after in successors[state]:
                if after in members and is_goal(state, after):
                    return [*paths[state][1:], after]
                if after in members and after not in paths:
                    paths[after] = [*paths[state], after]
                    queue.append(after)
        return []

    def serves(node: int) -> Callable[[Snapshot, Snapshot], bool]:
        return lambda before, after: before[node] != after[node] or node not in pending[after]

    path = [first]
    for node in sorted(pending[first]):
        if not any(itertools.starmap(serves(node), itertools.pairwise(path))):
            if not (onward := walk(path[-1], serves(node))):
                return []
            path += onward
    if path[-1] != first:
        path += walk(path[-1], lambda _, after: after == first)
    return path[:-1]

"""Where the routes of one prefix make traffic loop, and who loses it."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from orchestrator.scenario.values import CONNECTED
from orchestrator.theory.routes import ModelRoute

LOOP, BLACKHOLE = "loop", "blackhole"
_MOST_LOOPS = 16

Routes = Mapping[str, ModelRoute]  # by router, of those that have one


class Fault(NamedTuple):
    kind: str
    routers: tuple[str, ...]  # a loop's in the order of travel
    dropped_at: tuple[str, ...] = ()


class Traffic(NamedTuple):
    """One state of the network."""

    routes: Routes  # by longest-prefix match
    origins: set[str]

    @classmethod
    def by(cls, layers: Sequence[Routes]) -> "Traffic":
        """From the routes to the prefix itself, and then to each shorter one that contains it."""
        routes = {name: route for layer in reversed(layers) for name, route in layer.items()}
        return cls(routes, _attached(layers[0]) or _attached(routes))

    def graph(self, senders: Iterable[str]) -> "nx.DiGraph[str]":
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_edges_from((name, hop) for name, route in self.routes.items() for hop in route.via)
        graph.add_nodes_from(senders)
        return graph

    def dead_ends(self, graph: "nx.DiGraph[str]") -> list[str]:
        return [name for name in graph if not graph.out_degree(name) and name not in self.origins]

    def lost(self, senders: Sequence[str]) -> set[str]:
        """Those of whose traffic some is dropped, or goes round a loop."""
        graph = self.graph(senders)
        looping = (name for part in nx.strongly_connected_components(graph) if len(part) > 1 for name in part)
        return _upstream(graph, [*self.dead_ends(graph), *looping]).intersection(senders)


def standing_faults(states: Iterable[Traffic], in_need: Sequence[str]) -> Iterator[Fault]:
    """The loops and the black hole that every one of these states has."""
    first = next(states := iter(states))
    shown = first.graph(in_need)
    rings, victims = shown.copy(), _upstream(shown, first.dead_ends(shown)).intersection(in_need)
    for state in states:
        if not victims and nx.is_directed_acyclic_graph(rings):
            return
        graph = state.graph(in_need)
        rings.remove_edges_from([edge for edge in rings.edges if not graph.has_edge(*edge)])
        victims &= _upstream(graph, state.dead_ends(graph))
    if not nx.is_directed_acyclic_graph(rings):
        cycles = itertools.islice(nx.simple_cycles(rings), _MOST_LOOPS)
        yield from sorted(Fault(LOOP, rotated(cycle)) for cycle in cycles)
    if victims:
        met = {name for layer in nx.bfs_layers(shown, list(victims)) for name in layer}
        dropped_at = tuple(sorted(met.intersection(first.dead_ends(shown))))
        yield Fault(BLACKHOLE, tuple(name for name in in_need if name in victims), dropped_at)


def rotated(cycle: Sequence[str]) -> tuple[str, ...]:
    """The same cycle, from its first name in the alphabet."""
    first = cycle.index(min(cycle))
    return (*cycle[first:], *cycle[:first])


def _attached(routes: Routes) -> set[str]:
    return {name for name, route in routes.items() if route.source == CONNECTED}


def _upstream(graph: "nx.DiGraph[str]", ends: list[str]) -> set[str]:
    return {name for layer in nx.bfs_layers(graph.reverse(copy=False), ends) for name in layer}

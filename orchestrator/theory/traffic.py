"""Where the routes of one prefix make traffic loop, and who loses it."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from orchestrator.detect.graphs import cycles, downstream, upstream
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
        return cls(routes, attached(layers[0]) or attached(routes))

    @property
    def graph(self) -> dict[str, tuple[str, ...]]:
        return {name: route.via for name, route in self.routes.items()}

    def dead_ends(self, senders: Iterable[str]) -> set[str]:
        """Where traffic from these routers is dropped."""
        graph = self.graph
        return {name for name in downstream(graph, senders) if not graph.get(name)} - self.origins

    def dropped(self, senders: Collection[str]) -> set[str]:
        return upstream(self.graph, self.dead_ends(senders)).keys() & senders

    def lost(self, senders: Collection[str]) -> set[str]:
        """Those of whose traffic some is dropped, or goes round a loop."""
        looping = (name for _, entangled in cycles(self.graph) for name in entangled)
        return upstream(self.graph, [*self.dead_ends(senders), *looping]).keys() & senders


def standing_faults(states: Iterable[Traffic], in_need: Sequence[str]) -> Iterator[Fault]:
    """The loops and the black hole that every one of these states has."""
    first = next(states := iter(states))
    rings: nx.DiGraph[str] = nx.DiGraph()
    rings.add_edges_from((name, hop) for name, hops in first.graph.items() for hop in hops)
    victims = first.dropped(in_need)
    for state in states:
        if not victims and nx.is_directed_acyclic_graph(rings):
            return
        graph = state.graph
        rings.remove_edges_from([(name, hop) for name, hop in rings.edges if hop not in graph.get(name, ())])
        victims = state.dropped(victims)
    if not nx.is_directed_acyclic_graph(rings):
        loops = itertools.islice(nx.simple_cycles(rings), _MOST_LOOPS)
        yield from sorted(Fault(LOOP, rotated(loop)) for loop in loops)
    if victims:
        dropped_at = tuple(sorted(first.dead_ends(victims)))
        yield Fault(BLACKHOLE, tuple(name for name in in_need if name in victims), dropped_at)


def rotated(cycle: Sequence[str]) -> tuple[str, ...]:
    """The same cycle, from its first name in the alphabet."""
    first = cycle.index(min(cycle))
    return (*cycle[first:], *cycle[:first])


def attached(routes: Routes) -> set[str]:
    return {name for name, route in routes.items() if route.source == CONNECTED}

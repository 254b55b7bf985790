"""Turns the interfaces and addresses that routers report into router names."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from ipaddress import ip_network

from orchestrator.history.routes import Hop
from orchestrator.prefix_index import PrefixIndex
from orchestrator.topology.model import Topology


@dataclass(frozen=True)
class Addressing:
    owners: dict[str, str] = field(default_factory=dict)  # address to router
    far_ends: dict[tuple[str, str], str] = field(default_factory=dict)  # router and interface to router
    ports: dict[tuple[str, str], str] = field(default_factory=dict)  # router and gateway to interface

    def interface_toward(self, router: str, address: str) -> str:
        return self.ports.get((router, address), address)

    def hop(self, router: str, interface: str, gateway: str | None) -> Hop:
        return Hop(self.far_ends.get((router, interface)) or self.owners.get(gateway or "", ""), interface)

    def is_management(self, router: str, interface: str) -> bool:
        """A route out of such an interface is no route in the network under test."""
        return False

    def name(self, address: str) -> str:
        return self.owners.get(address, address)


def addressing_of(topology: Topology) -> Addressing:
    """Of a sealed lab, where nobody else is on a segment and no two nodes have one address."""
    addressing = Addressing()
    for end, interface in topology.interfaces.items():
        if interface.kind != "stub":
            addressing.owners.update({str(address.ip): end.node for address in interface.addresses})
    for name, neighbours in topology.neighbours.items():
        others = Counter(near for near, _ in neighbours)
        for near, far in neighbours:
            if others[near] == 1:
                addressing.far_ends[near] = far.node
            for address in topology.interfaces[far].addresses:
                addressing.ports[name, str(address.ip)] = near.interface
    return addressing


class Scope:
    """The routes that matter: those that overlap a judged prefix and are not the lab's plumbing."""

    def __init__(self, prefixes: Iterable[str], plumbing: Iterable[str] = ()) -> None:
        self.prefixes = tuple(prefixes)
        self.judged = frozenset(self.prefixes)
        self._index = PrefixIndex(self.prefixes)
        self._plumbing = PrefixIndex([*plumbing, "fe80::/10", "ff00::/8", "127.0.0.0/8", "::1/128"])
        self.relevant = cache(self._relevant)

    def _relevant(self, destination: str) -> str | None:
        """The destination as canonical CIDR, if it matters."""
        try:
            prefix = str(ip_network(destination))
        except ValueError:
            return None
        overlaps = self._index.covering(prefix) or self._index.inside(prefix)
        return prefix if overlaps and not self._plumbing.covering(prefix) else None

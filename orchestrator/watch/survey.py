"""Learns a network from its routers' kernels: their addresses, who is adjacent, and their prefixes."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from ipaddress import ip_interface, ip_network
from itertools import permutations
from typing import Any, NamedTuple

from orchestrator.errors import HostTrouble
from orchestrator.history.routes import Hop
from orchestrator.observe.addressing import Addressing
from orchestrator.observe.transport import Transport
from orchestrator.scenario.values import Prefix
from orchestrator.topology.model import Endpoint, Interface, InterfaceAddress, Node, Segment, Topology

_QUESTIONS = (("address",), ("neighbour",), ("-4", "route"), ("-6", "route"))


class NoIproute(HostTrouble):
    """The node lacks the `ip` of iproute2."""


@dataclass
class Kernel:
    """What one router's kernel says, with its management interface left out."""

    management: str
    addresses: list[tuple[str, str, Prefix]] = field(default_factory=list)  # interface, address, subnet
    macs: dict[str, str] = field(default_factory=dict)  # by interface
    neighbours: list[tuple[str, str, str]] = field(default_factory=list)  # interface, address, MAC
    prefixes: set[str] = field(default_factory=set)

    def node(self, name: str) -> Node:
        own: dict[str, list[InterfaceAddress]] = {interface: [] for interface in self.macs}
        for interface, address, subnet in self.addresses:
            own.setdefault(interface, []).append(ip_interface(f"{address}/{subnet.prefixlen}"))
        return Node(
            name, tuple(Interface(interface, tuple(addresses)) for interface, addresses in own.items())
        )

    @property
    def sources(self) -> tuple[str, ...]:
        """The address that its own IPv6 traffic is taken to come from: the loopback's, if it has one."""
        own = [
            (port != "lo", address)
            for port, address, net in self.addresses
            if net.version == 6 and not net.is_link_local
        ]
        return (min(own)[1],) if own else ()


async def read_kernel(transport: Transport, management: str) -> Kernel:
    answers = []
    for question in _QUESTIONS:
        done = await transport.run(["ip", "-json", *question])
        try:
            answers.append(
                json.loads(done.output or "[]") if done.status == 0 or "-6" not in question else []
            )
        except ValueError:
            raise NoIproute("it lacks the 'ip' of iproute2 5.3 or later") from None
    return parse_kernel(answers, management)


def parse_kernel(answers: list[list[dict[str, Any]]], management: str) -> Kernel:
    links, neighbours, *routes = answers
    kernel = Kernel(management)
    for link in (link for link in links if link.get("ifname", management) != management):
        if link.get("link_type") == "ether":
            kernel.macs[link["ifname"]] = link["address"]
        for own in link.get("addr_info", []):
            if own.get("scope") != "host":
                subnet = ip_network((own.get("address", own["local"]), own["prefixlen"]), strict=False)
                kernel.addresses.append((link["ifname"], own["local"], subnet))
                if link.get("link_type") == "loopback":
                    kernel.prefixes.add(str(subnet))
    kernel.neighbours = [
        (entry["dev"], entry["dst"], entry["lladdr"])
        for entry in neighbours
        if "lladdr" in entry and entry["dev"] != management
    ]
    for default, table in zip(("0.0.0.0/0", "::/0"), routes, strict=True):
        for route in table:
            prefix = ip_network(default if route["dst"] == "default" else route["dst"])
            plumbing = prefix.is_link_local or prefix.is_multicast or prefix.is_loopback
            if route.get("dev") != management and not plumbing:
                kernel.prefixes.add(str(prefix))
    return kernel


@dataclass(frozen=True)
class SurveyedAddressing(Addressing):
    """A link may also hold routers that are not watched, so a hop goes by its gateway, not its interface."""

    gateways: dict[tuple[str, str, str], str] = field(default_factory=dict)  # by router, interface, address
    management: dict[str, str] = field(default_factory=dict)  # an interface, by router

    def is_management(self, router: str, interface: str) -> bool:
        return self.management.get(router) == interface

    def hop(self, router: str, interface: str, gateway: str | None) -> Hop:
        if gateway is None:
            return Hop(self.far_ends.get((router, interface), ""), interface)
        owner = self.gateways.get((router, interface, gateway)) or self.owners.get(gateway, "")
        return Hop("" if owner == router else owner, interface)


class _Gateway(NamedTuple):
    """An address of `far` that `near` can send to."""

    near: Endpoint
    far: Endpoint
    address: str
    point_to_point: bool  # the link can hold only these two
    subnet: Prefix | None = None  # which has all the ends of their segment, if they share one


def map_network(kernels: Mapping[str, Kernel]) -> tuple[SurveyedAddressing, Topology]:
    """An address that several routers have names none of them, except on a link where it is unique."""
    holders: dict[str, set[Endpoint]] = {}
    for router, kernel in kernels.items():
        for interface, address, _ in kernel.addresses:
            holders.setdefault(address, set()).add(Endpoint(router, interface))
    addressing = SurveyedAddressing(management={name: kernel.management for name, kernel in kernels.items()})
    for address, ends in holders.items():
        routers = {end.node for end in ends}
        # A link-local address means something on one link only, unless it was made from a MAC.
        if len(routers) == 1 and (not ip_network(address).is_link_local or "ff:fe" in address):
            addressing.owners[address] = routers.pop()
    segments: dict[object, set[Endpoint]] = {}
    for near, far, address, point_to_point, subnet in _gateways(kernels, holders):
        addressing.gateways[(*near, address)] = far.node
        addressing.ports[near.node, address] = near.interface
        if point_to_point:
            addressing.far_ends[near] = far.node
        if subnet or not any({near, far} <= ends for ends in segments.values()):
            segments.setdefault(subnet or (near, far), set()).update((near, far))
    topology = Topology(
        {name: kernel.node(name) for name, kernel in kernels.items()},
        tuple(map(Segment, sorted({tuple(sorted(ends)) for ends in segments.values()}))),
    )
    for near, far in (pair for pairs in topology.neighbours.values() for pair in pairs):
        own = (str(address.ip) for address in topology.interfaces[far].addresses)
        for address in (address for address in own if near not in holders[address]):
            addressing.gateways.setdefault((*near, address), far.node)
    return addressing, topology


def _gateways(kernels: Mapping[str, Kernel], holders: Mapping[str, set[Endpoint]]) -> Iterator[_Gateway]:
    members: dict[Prefix, list[tuple[Endpoint, str]]] = {}
    for router, kernel in kernels.items():
        for interface, address, subnet in kernel.addresses:
            near = Endpoint(router, interface)
            if interface == "lo" or subnet.is_link_local:
                continue
            if subnet.num_addresses > 1 and len(holders[address]) == 1:
                members.setdefault(subnet, []).append((near, address))
            elif (peer := str(subnet[0])) != address and len(holders.get(peer, ())) == 1:
                yield from (_Gateway(near, far, peer, True) for far in holders[peer] if far.node != router)
    for subnet, ends in members.items():
        only_two = subnet.num_addresses <= (4 if subnet.version == 4 else 2)
        for (near, _), (far, address) in permutations(ends, 2):
            if near.node != far.node:
                yield _Gateway(near, far, address, only_two, subnet)
    # Unnumbered links share no subnet, and show only in the neighbour table.
    by_mac: dict[str, list[Endpoint]] = {}
    for router, kernel in kernels.items():
        for interface, mac in kernel.macs.items():
            by_mac.setdefault(mac, []).append(Endpoint(router, interface))
    for router, kernel in kernels.items():
        for interface, address, mac in kernel.neighbours:
            if len({end.node for end in by_mac.get(mac, ())}) == 1 and by_mac[mac][0].node != router:
                yield _Gateway(Endpoint(router, interface), by_mac[mac][0], address, False)

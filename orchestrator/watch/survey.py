"""Learns a network from its routers' kernels: their addresses, who is adjacent, and their prefixes."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from ipaddress import ip_network
from itertools import combinations
from typing import Any

from orchestrator.errors import HostTrouble
from orchestrator.history.events import Wire
from orchestrator.history.routes import Hop
from orchestrator.observe.addressing import Addressing
from orchestrator.observe.transport import Transport
from orchestrator.scenario.values import Prefix

Port = tuple[str, str]  # router and interface
_UNKNOWN_COST = 0  # with which no path is called longer than another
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


def map_network(kernels: Mapping[str, Kernel]) -> tuple[SurveyedAddressing, tuple[Wire, ...]]:
    """An address that several routers have names none of them, except on a link where it is unique."""
    holders: dict[str, set[Port]] = {}
    for router, kernel in kernels.items():
        for interface, address, _ in kernel.addresses:
            holders.setdefault(address, set()).add((router, interface))
    addressing = SurveyedAddressing(management={name: kernel.management for name, kernel in kernels.items()})
    for address, ports in holders.items():
        routers = {router for router, _ in ports}
        # A link-local address means something on one link only, unless it was made from a MAC.
        if len(routers) == 1 and (not ip_network(address).is_link_local or "ff:fe" in address):
            addressing.owners[address] = routers.pop()
    pairs = set()
    for near, far, address, point_to_point in _sightings(kernels, holders):
        addressing.gateways[(*near, address)] = far[0]
        addressing.ports[near[0], address] = near[1]
        if point_to_point:
            addressing.far_ends[near] = far[0]
        pairs.add((min(near, far), max(near, far)))
    for a, b in pairs:
        for near, far in ((a, b), (b, a)):
            own = (address for port, address, _ in kernels[far[0]].addresses if port == far[1])
            for address in (address for address in own if near not in holders[address]):
                addressing.gateways.setdefault((*near, address), far[0])
    return addressing, tuple(Wire(*a, *b, None, _UNKNOWN_COST) for a, b in sorted(pairs))


def _sightings(
    kernels: Mapping[str, Kernel], holders: Mapping[str, set[Port]]
) -> Iterator[tuple[Port, Port, str, bool]]:
    """A port, a port next to it, an address of that one, and whether the link can hold only these two."""
    members: dict[Prefix, list[tuple[Port, str]]] = {}
    for router, kernel in kernels.items():
        for interface, address, subnet in kernel.addresses:
            if interface == "lo" or subnet.is_link_local:
                continue
            if subnet.num_addresses > 1 and len(holders[address]) == 1:
                members.setdefault(subnet, []).append(((router, interface), address))
            elif (peer := str(subnet[0])) != address and len(holders.get(peer, ())) == 1:
                yield from (
                    ((router, interface), far, peer, True) for far in holders[peer] if far[0] != router
                )
    for subnet, ports in members.items():
        only_two = subnet.num_addresses <= (4 if subnet.version == 4 else 2)
        for (a, a_address), (b, b_address) in combinations(ports, 2):
            if a[0] != b[0]:
                yield a, b, b_address, only_two
                yield b, a, a_address, only_two
    # Unnumbered links share no subnet, and show only in the neighbour table.
    by_mac: dict[str, list[Port]] = {}
    for router, kernel in kernels.items():
        for interface, mac in kernel.macs.items():
            by_mac.setdefault(mac, []).append((router, interface))
    for router, kernel in kernels.items():
        for interface, address, mac in kernel.neighbours:
            if len({name for name, _ in by_mac.get(mac, ())}) == 1 and by_mac[mac][0][0] != router:
                yield (router, interface), by_mac[mac][0], address, False

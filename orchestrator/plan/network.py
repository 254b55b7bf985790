"""Numbers a scenario's links, interfaces and loopbacks."""

from dataclasses import dataclass
from functools import cached_property
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_interface, ip_network

from orchestrator.prefix_index import PrefixIndex
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.routing import LinkChoice
from orchestrator.scenario.state import State, initial_state
from orchestrator.scenario.steps import Step, single_steps
from orchestrator.scenario.steps.originate import Originate
from orchestrator.scenario.values import Prefix
from orchestrator.scenario.wiring import NumberedLink, Wiring
from orchestrator.topology.model import Endpoint, InterfaceAddress, Segment

Address = IPv4Address | IPv6Address

LINK_ADDRESSES: dict[int, Prefix] = {4: IPv4Network("100.64.0.0/11"), 6: IPv6Network("fdf1:a91a:b::/49")}
LOOPBACKS: dict[int, Prefix] = {4: IPv4Network("100.127.0.0/16"), 6: IPv6Network("fdf1:a91a:b:ffff::/64")}
_LINK_LENGTH = {4: 30, 6: 64}


@dataclass(frozen=True)
class Port:
    router: str
    interface: str
    addresses: dict[int, InterfaceAddress]  # by IP version
    link_local: IPv6Address


@dataclass(frozen=True)
class Cable(NumberedLink):
    ends: tuple[Port, Port]

    @property
    def segment(self) -> Segment:
        return Segment(tuple(Endpoint(port.router, port.interface) for port in self.ends))

    def seen_from(self, router: str) -> tuple[Port, Port]:
        """The near end, then the far end."""
        return self.ends if self.ends[0].router == router else (self.ends[1], self.ends[0])


@dataclass(frozen=True)
class Peering:
    """A BGP session. With no cable it runs between loopbacks."""

    routers: tuple[str, str]
    external: bool
    client: str | None
    cable: Cable | None


@dataclass(frozen=True)
class NumberedRouter:
    name: str
    number: int
    router_id: IPv4Address
    loopbacks: dict[int, Address]  # by IP version
    cables: tuple[Cable, ...]
    peerings: tuple[Peering, ...]

    def loopback_prefix(self, version: int) -> Prefix:
        return ip_network(self.loopbacks[version])


@dataclass(frozen=True)
class Network:
    scenario: Scenario
    wiring: Wiring
    ip_versions: tuple[int, ...]
    nodes: dict[str, NumberedRouter]
    cables: tuple[Cable, ...]
    peerings: tuple[Peering, ...]

    def after(self, state: State, step: Step) -> State:
        return step.after(state, self.wiring)

    def touched(self, before: State, state: State) -> list[str]:
        """The routers whose plans may differ between two states."""
        changed = [name for name, router in state.routers.items() if router is not before.routers[name]]
        cables = [cable for name in changed for cable in self.nodes[name].cables]
        cables += (self.cables[index] for index in sorted(before.cut_cables ^ state.cut_cables))
        ends = (name for c in cables if before.carries(c) != state.carries(c) for name in c.routers)
        peers = (name for pair in before.shut_sessions ^ state.shut_sessions for name in sorted(pair))
        return list(dict.fromkeys((*changed, *ends, *peers)))

    def cables_between(self, link: LinkChoice) -> list[Cable]:
        return [self.cables[one.index] for one in self.wiring.between(link)]

    def session_addresses(self, peering: Peering, router: str, version: int) -> tuple[Address, Address]:
        """The router's own address on a BGP session, then its peer's."""
        if peering.cable:
            near, far = peering.cable.seen_from(router)
            return near.addresses[version].ip, far.addresses[version].ip
        peer = next(name for name in peering.routers if name != router)
        return self.nodes[router].loopbacks[version], self.nodes[peer].loopbacks[version]

    @cached_property
    def host_addresses(self) -> dict[str, InterfaceAddress]:
        """By prefix name, the address that a router takes when it attaches the prefix."""
        prefixes = self.scenario.prefixes
        index = PrefixIndex(map(str, prefixes.values()))
        return {
            name: ip_interface(f"{index.own_address(str(prefix)) or prefix[-1]}/{prefix.prefixlen}")
            for name, prefix in prefixes.items()
        }

    @cached_property
    def initial_state(self) -> State:
        return initial_state(self.wiring)

    @cached_property
    def steps_at(self) -> dict[str, list[Step]]:
        """By router, the single steps whose `at` is that router alone."""
        steps: dict[str, list[Step]] = {name: [] for name in self.nodes}
        for step in single_steps(self.scenario.steps):
            steps.get(getattr(step, "at", ""), []).append(step)
        return steps

    @cached_property
    def export_targets(self) -> frozenset[str]:
        """The instances, and bgp, into which some router ever puts a route."""
        originated = (target for step in self.scenario.steps_of(Originate) for target in step.into)
        return frozenset((*originated, *(entry.into for entry in self.scenario.redistributions())))

    @cached_property
    def bgp_needs_loopbacks(self) -> bool:
        return any(peering.cable is None for peering in self.peerings)


def lay_out(scenario: Scenario) -> Network:
    versions: tuple[int, ...] = tuple(sorted({prefix.version for prefix in scenario.prefixes.values()}))
    wiring = Wiring(scenario)
    positions = {(r, link.index): n for r, own in wiring.links_at.items() for n, link in enumerate(own, 1)}

    def port(link: NumberedLink, host: int) -> Port:
        router = link.routers[host - 1]
        addresses = {version: _link_address(version, link.index, host) for version in versions}
        link_local = IPv6Address("fe80::") + ((link.index + 1) << 16) + host
        return Port(router, f"eth{positions[router, link.index]}", addresses, link_local)

    cables = tuple(Cable(**vars(link), ends=(port(link, 1), port(link, 2))) for link in wiring.links)
    peerings: list[Peering] = []
    peerings_at: dict[str, list[Peering]] = {name: [] for name in scenario.routers}
    for session in scenario.bgp.sessions:
        a, b = session.ends
        link = wiring.session_links[frozenset((a, b))]
        cable = cables[link.index] if link else None
        peering = Peering((a, b), scenario.routers[a].asn != scenario.routers[b].asn, session.client, cable)
        for collection in (peerings, peerings_at[a], peerings_at[b]):
            collection.append(peering)

    nodes = {
        name: NumberedRouter(
            name,
            number,
            router.router_id or IPv4Address(LOOPBACKS[4][number]),
            {version: LOOPBACKS[version][number] for version in versions},
            tuple(cables[link.index] for link in wiring.links_at[name]),
            tuple(peerings_at[name]),
        )
        for number, (name, router) in enumerate(scenario.routers.items(), start=1)
    }
    return Network(scenario, wiring, versions, nodes, cables, tuple(peerings))


def _link_address(version: int, link: int, host: int) -> InterfaceAddress:
    pool, length = LINK_ADDRESSES[version], _LINK_LENGTH[version]
    return ip_interface(f"{pool[(link << (pool.max_prefixlen - length)) + host]}/{length}")

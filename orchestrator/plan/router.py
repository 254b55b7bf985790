"""All that one router must be told in one state of the network, in no family's words."""

from collections.abc import Iterator
from dataclasses import dataclass
from ipaddress import IPv4Address

from orchestrator.plan.filters import Export, Filter, exports, policy_filter
from orchestrator.plan.network import Address, Network, NumberedRouter, Peering, Port
from orchestrator.scenario.routing import BgpOptions, LinkChoice
from orchestrator.scenario.state import RouterState, State
from orchestrator.scenario.steps.command import Command
from orchestrator.scenario.steps.distance import DistanceChange
from orchestrator.scenario.steps.originate import Originate
from orchestrator.scenario.steps.static import Static
from orchestrator.scenario.values import BGP, Prefix
from orchestrator.topology.model import InterfaceAddress

EXTERNAL_STUB = "stub0"


@dataclass(frozen=True)
class LinkEnd:
    near: Port
    far: Port
    instance: str | None
    cost: int
    up: bool

    @property
    def name(self) -> str:
        return self.near.interface


Interface = LinkEnd  # its released name


@dataclass(frozen=True)
class Stub:
    """A dead-end interface that holds attached prefixes. In an instance, they are internal routes."""

    name: str
    instance: str | None
    addresses: tuple[InterfaceAddress, ...]


@dataclass(frozen=True)
class Process:
    """A router's part in one instance."""

    instance: str
    protocol: str
    number: int  # the instance's place in the scenario, from 1
    distance: int
    distance_will_change: bool
    distance_from_tag: bool
    interfaces: tuple[LinkEnd, ...]
    stub: Stub | None
    has_loopback: bool  # an interface joins one process per protocol; the others may get an export
    carries_prefixes: bool  # False where it only ever has the lab's own addresses


@dataclass(frozen=True)
class Neighbor:
    """One end of a BGP session. There is a session per IP version."""

    peer: str
    asn: int
    version: int
    address: Address
    local_address: Address
    external: bool
    over_loopbacks: bool
    is_client: bool
    shut: bool
    allow_own_as: int | str  # a count, or "origin"
    inbound: Filter | None
    outbound: Filter | None


@dataclass(frozen=True)
class Speaker:
    asn: int
    cluster_id: IPv4Address | None
    external_distance: int
    internal_distance: int
    options: BgpOptions
    neighbors: tuple[Neighbor, ...]
    distance_will_change: bool


@dataclass(frozen=True)
class StaticEntry:
    prefix: Prefix
    gateway: Address | None  # None discards
    distance: int
    tag: int | None


@dataclass(frozen=True)
class RouterPlan:
    name: str
    number: int
    up: bool
    router_id: IPv4Address
    ip_versions: tuple[int, ...]
    loopbacks: dict[int, Address]
    interfaces: tuple[LinkEnd, ...]
    stubs: tuple[Stub, ...]
    processes: tuple[Process, ...]
    bgp: Speaker | None
    statics: tuple[StaticEntry, ...]
    will_have_statics: bool
    exports: tuple[Export, ...]
    raw_config: dict[str, tuple[str, ...]]  # by family
    raw_commands: tuple[dict[str, tuple[str, ...]], ...]  # of every `command` step at this router

    def running(self, protocol: str) -> list[Process]:
        return [process for process in self.processes if process.protocol == protocol]

    def protocol_of(self, source: str) -> str:
        """An instance's protocol; bgp, static and connected stand for themselves."""
        return next((process.protocol for process in self.processes if process.instance == source), source)

    def exports_into(self, target: str, version: int) -> list[Export]:
        return [one for one in self.exports if one.target == target and one.filter.version == version]

    def raw_lines(self, family: str) -> list[str]:
        return [line for lines in (self.raw_config, *self.raw_commands) for line in lines.get(family, ())]

    @property
    def has_raw_lines(self) -> bool:
        return bool(self.raw_config or self.raw_commands)

    @property
    def filters(self) -> list[Filter]:
        policies = (f for n in (self.bgp.neighbors if self.bgp else ()) for f in (n.inbound, n.outbound) if f)
        return [*(export.filter for export in self.exports), *policies]

    feeds, feeds_into = property(lambda self: self.exports), exports_into  # their released names


def plan_router(network: Network, state: State, name: str) -> RouterPlan:
    node, router = network.nodes[name], state.routers[name]
    interfaces = tuple(LinkEnd(*c.seen_from(name), c.instance, c.cost, state.carries(c)) for c in node.cables)
    stubs = tuple(_stubs(network, name, router))
    processes = tuple(_processes(network, router, interfaces, stubs))
    loopback_into = [p.instance for p in processes if p.protocol == "ospf" and not p.has_loopback]
    steps = network.steps_at[name]
    return RouterPlan(
        name=name,
        number=node.number,
        up=router.up,
        router_id=node.router_id,
        ip_versions=network.ip_versions,
        loopbacks=node.loopbacks,
        interfaces=interfaces,
        stubs=stubs,
        processes=processes,
        bgp=_speaker(network, state, node) if node.peerings else None,
        statics=tuple(_statics(network, name, router)),
        will_have_statics=any(isinstance(step, Static) for step in steps),
        exports=tuple(exports(network, name, router, loopback_into if network.bgp_needs_loopbacks else [])),
        raw_config=network.scenario.routers[name].config,
        raw_commands=tuple(step.lines for step in steps if isinstance(step, Command)),
    )


def _stubs(network: Network, name: str, router: RouterState) -> Iterator[Stub]:
    """Every stub that any step will need exists from the start, so that no step restarts a protocol."""
    originations = [step for step in network.steps_at[name] if isinstance(step, Originate)]
    if not originations:
        return
    internal = {key for key, announcement in router.announcements.items() if announcement.internal}
    attached = sorted(router.attached)
    addresses, inside = network.host_addresses, {prefix for prefix, _ in internal}
    yield Stub(EXTERNAL_STUB, None, tuple(addresses[prefix] for prefix in attached if prefix not in inside))
    instances = (target for step in originations if step.internal for target in step.into if target != BGP)
    for number, instance in enumerate(dict.fromkeys(instances), start=1):
        yield Stub(
            f"stub{number}", instance, tuple(addresses[p] for p in attached if (p, instance) in internal)
        )


def _processes(
    network: Network, router: RouterState, interfaces: tuple[LinkEnd, ...], stubs: tuple[Stub, ...]
) -> Iterator[Process]:
    protocols_seen: set[str] = set()
    for number, (name, instance) in enumerate(network.scenario.instances.items(), start=1):
        if own := tuple(interface for interface in interfaces if interface.instance == name):
            yield Process(
                instance=name,
                protocol=instance.protocol,
                number=number,
                distance=router.distances[name],
                distance_will_change=_distance_will_change(network, own[0].near.router, name),
                distance_from_tag=instance.distance_from_tag,
                interfaces=own,
                stub=next((stub for stub in stubs if stub.instance == name), None),
                has_loopback=instance.protocol not in protocols_seen,
                carries_prefixes=name in network.export_targets,
            )
            protocols_seen.add(instance.protocol)


def _distance_will_change(network: Network, router: str, source: str) -> bool:
    return any(isinstance(step, DistanceChange) and step.of == source for step in network.steps_at[router])


def _speaker(network: Network, state: State, node: NumberedRouter) -> Speaker:
    spec, router = network.scenario.routers[node.name], state.routers[node.name]
    neighbors = (_neighbor(network, state, node, p, v) for p in node.peerings for v in network.ip_versions)
    distances = router.bgp_distance(external=True), router.bgp_distance(external=False)
    will_change = _distance_will_change(network, node.name, BGP)
    return Speaker(
        spec.asn, spec.cluster_id, *distances, network.scenario.bgp.options, tuple(neighbors), will_change
    )


def _neighbor(
    network: Network, state: State, node: NumberedRouter, peering: Peering, version: int
) -> Neighbor:
    scenario = network.scenario
    peer = next(router for router in peering.routers if router != node.name)
    local_address, address = network.session_addresses(peering, node.name, version)
    inbound = [policy for policy in scenario.bgp.policies if policy.at == node.name and peer in policy.from_]
    outbound = [policy for policy in scenario.bgp.policies if policy.at == node.name and peer in policy.to]
    return Neighbor(
        peer=peer,
        asn=scenario.routers[peer].asn,
        version=version,
        address=address,
        local_address=local_address,
        external=peering.external,
        over_loopbacks=peering.cable is None,
        is_client=peering.client == peer,
        shut=state.is_shut(peering.routers),
        allow_own_as=next((policy.allow_own_as for policy in inbound if policy.allow_own_as), 0),
        inbound=policy_filter(network, inbound, f"from-{peer}", version, scenario.routers[peer].asn),
        outbound=policy_filter(network, outbound, f"to-{peer}", version, scenario.routers[node.name].asn),
    )


def _statics(network: Network, name: str, router: RouterState) -> Iterator[StaticEntry]:
    for (prefix_name, via), route in router.statics.items():
        prefix = network.scenario.prefixes[prefix_name]
        gateway = None
        if via is not None:
            _, far = network.cables_between(LinkChoice(name, via))[0].seen_from(name)
            gateway = far.addresses[prefix.version].ip
        yield StaticEntry(prefix, gateway, route.distance, route.tag)

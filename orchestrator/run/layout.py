"""What the pollers and detectors may know of a network: its wiring, and nothing of its story."""

from collections.abc import Set

from orchestrator.history.events import FORMAT, Header, Situation, Wire
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.plan.adjacencies import Adjacency
from orchestrator.plan.network import Network
from orchestrator.plan.state import State
from orchestrator.scenario.values import BGP, LAB_ADDRESSES


def header_of(network: Network, speed: float) -> Header:
    wires = []
    for cable in network.cables:
        a, b = cable.ends
        wires.append(Wire(a.router, a.interface, b.router, b.interface, cable.instance, cable.cost))
    prefixes = tuple(map(str, network.scenario.prefixes.values()))
    return Header(FORMAT, speed, tuple(network.nodes), prefixes, tuple(wires), network.scenario.lockstep or 0)


def scope_of(network: Network) -> Scope:
    return Scope(map(str, network.scenario.prefixes.values()), map(str, LAB_ADDRESSES.values()))


def addressing_of(network: Network) -> Addressing:
    addressing = Addressing()
    for node in network.nodes.values():
        addressing.owners.update({str(address): node.name for address in node.loopbacks.values()})
        for cable in node.cables:
            near, far = cable.seen_from(node.name)
            addressing.far_ends[node.name, near.interface] = far.router
            for address in (far.link_local, *(address.ip for address in far.addresses.values())):
                addressing.owners[str(address)] = far.router
                addressing.ports[node.name, str(address)] = near.interface
    return addressing


def situation_of(
    network: Network, state: State, required: Set[Adjacency], disturbed: Set[Adjacency], excuse_cut_off: bool
) -> Situation:
    reach = network.scenario.reach
    distances = {}
    for name, router in state.routers.items():
        distances[name] = {source: distance for source, distance in router.distances.items() if source != BGP}
        if network.nodes[name].peerings:
            distances[name] |= {"ebgp": router.bgp_distance(True), "ibgp": router.bgp_distance(False)}
    redistributions = (
        (name, entry.from_, entry.into)
        for name, router in state.routers.items()
        for entry in router.redistributions
    )
    return Situation(
        reach=tuple(network.nodes if reach is None else dict.fromkeys(reach)),
        required=tuple(sorted(required)),
        disturbed=tuple(sorted(disturbed)),
        down=tuple(name for name, router in state.routers.items() if not router.up),
        cut=tuple(sorted(state.cut_cables)),
        excuse_cut_off=excuse_cut_off,
        distances=distances,
        redistributions=tuple(dict.fromkeys(redistributions)),
    )

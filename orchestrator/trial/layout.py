"""What the pollers and detectors may know of a network: its wiring, and nothing of its story."""

from orchestrator.clock.speed import Speed
from orchestrator.history.events import FORMAT, Header, Intent, Wire
from orchestrator.observe.addressing import Scope
from orchestrator.plan import adjacencies
from orchestrator.plan.network import Network
from orchestrator.scenario.state import State
from orchestrator.scenario.values import BGP, LAB_ADDRESSES


def header_of(network: Network, speed: Speed) -> Header:
    wires = (Wire(*a, *b, c.instance, c.cost) for c in network.cables for a, b in c.segment.pairs())
    prefixes = tuple(map(str, network.scenario.prefixes.values()))
    sources = {name: tuple(map(str, node.loopbacks.values())) for name, node in network.nodes.items()}
    lockstep = network.scenario.lockstep or 0
    rate, jumps = (1, True) if speed == "jump" else (speed, False)
    return Header(FORMAT, rate, tuple(network.nodes), prefixes, tuple(wires), lockstep, True, sources, jumps)


def scope_of(network: Network) -> Scope:
    return Scope(map(str, network.scenario.prefixes.values()), map(str, LAB_ADDRESSES.values()))


def intent_of(network: Network, state: State, unfailed: State) -> Intent:
    """`unfailed` is the state without the failures of `each_failure`."""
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
    return Intent(
        reach=tuple(network.nodes if reach is None else dict.fromkeys(reach)),
        required=tuple(sorted(adjacencies.required(network, state))),
        down=tuple(name for name, router in state.routers.items() if not router.up),
        cut=tuple(sorted(state.cut_cables)),
        failed_routers=tuple(
            n for n, router in state.routers.items() if unfailed.routers[n].up and not router.up
        ),
        failed_wires=tuple(sorted(state.cut_cables - unfailed.cut_cables)),
        distances=distances,
        redistributions=tuple(dict.fromkeys(redistributions)),
    )

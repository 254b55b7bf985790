"""What must be seen on the routers before a step counts as having happened."""

import re
from collections.abc import Iterator

from orchestrator.detect.replay import Replay
from orchestrator.history.routes import InterfaceState
from orchestrator.plan.network import Network
from orchestrator.plan.state import State
from orchestrator.scenario.steps import LinkChoice, Step, single_steps
from orchestrator.scenario.values import CONNECTED, STATIC


def awaited_effects(network: Network, state: State, step: Step, replay: Replay) -> Iterator[tuple[str, str]]:
    """Each effect that is still missing, as a router and a complaint. `state` is that after the step."""
    for inner in single_steps([step]):
        if action := inner.originate or inner.withdraw or inner.static:
            if state.routers[action.at].up:
                for name in action.prefix:
                    complaints = _missing(network, state, action.at, name, replay)
                    yield from ((action.at, f"{action.at} {complaint}") for complaint in complaints)
        elif (change := inner.distance) and not _may_differ(network, change.at, change.of):
            wanted = state.routers[change.at].distances[change.of]
            for prefix in replay.header.prefixes:
                routes = replay.rib[change.at].get(prefix, ())
                if any(route.source == change.of and route.distance != wanted for route in routes):
                    yield (
                        change.at,
                        f"{change.at} keeps the old distance on its {change.of} route to {prefix}",
                    )


def _may_differ(network: Network, router: str, source: str) -> bool:
    """Whether a route can have another distance than its source."""
    instance = network.scenario.instances.get(source)
    return bool(instance and instance.distance_from_tag) or _has_raw(network, router, "distance|preference")


def _has_raw(network: Network, router: str, words: str) -> bool:
    commands = (step.command for step in network.single_steps if step.command and step.command.at == router)
    by_family = (network.scenario.routers[router].config, *(command.lines for command in commands))
    return any(re.search(words, line) for raw in by_family for lines in raw.values() for line in lines)


def _missing(network: Network, state: State, router: str, name: str, replay: Replay) -> Iterator[str]:
    prefix, wanted = str(network.scenario.prefixes[name]), state.routers[router]
    entry = replay.fib[router].get(prefix)
    sources = {route.source for route in replay.rib[router].get(prefix, ())}
    attached = name in wanted.attached
    seen = (entry is not None and entry.action == "attached", CONNECTED in sources)
    if attached and not all(seen):
        yield f"does not have {prefix} attached"
    elif not attached and any(seen) and not _has_raw(network, router, r"\b(ip|ipv6) address "):
        yield f"still has {prefix} attached"
    for target in wanted.distances.keys() | {"bgp"} if attached else ():
        announcement = wanted.announcements.get((name, target))
        announced = any(path.local for path in replay.paths(router, target, prefix))
        if announcement and not announcement.internal and not announced:
            yield f"does not announce {prefix} into {target}"
    if _has_live_static(network, state, router, name, replay) and STATIC not in sources:
        yield f"has no static route to {prefix}"


def _has_live_static(network: Network, state: State, router: str, name: str, replay: Replay) -> bool:
    """A static route at distance 255 need not appear, nor one over a link that a step or raw lines cut."""

    def is_live(via: str) -> bool:
        cable = network.cables_between(LinkChoice(router, via))[0]
        near = cable.seen_from(router)[0]
        interface = replay.interfaces.get(router, {}).get(near.interface, InterfaceState())
        address = near.addresses[network.scenario.prefixes[name].version].ip
        return state.carries(cable) and interface.carrier and str(address) in interface.addresses

    statics = state.routers[router].statics
    vias = (
        (None, *{end for cable in network.nodes[router].cables for end in cable.routers}) if statics else ()
    )
    return any(
        (route := statics.get((name, via))) and route.distance < 255 and (via is None or is_live(via))
        for via in vias
    )

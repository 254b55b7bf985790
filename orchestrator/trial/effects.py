"""What must be seen on the routers before a step counts as having happened."""

import re
from collections.abc import Iterator

from orchestrator.detect.replay import Replay
from orchestrator.history.routes import InterfaceState
from orchestrator.plan.network import Network
from orchestrator.scenario.routing import LinkChoice
from orchestrator.scenario.state import State
from orchestrator.scenario.steps import Step, single_steps
from orchestrator.scenario.steps.base import DistanceShown, PrefixShown
from orchestrator.scenario.steps.command import Command
from orchestrator.scenario.values import CONNECTED, STATIC


def awaited_effects(network: Network, state: State, step: Step, replay: Replay) -> Iterator[tuple[str, str]]:
    """Each effect that is still missing, as a router and a complaint. `state` is that after the step."""
    for effect in (effect for inner in single_steps([step]) for effect in inner.effects()):
        match effect:
            case PrefixShown(router, _) if state.routers[router].up:
                yield from ((router, f"{router} {why}") for why in _missing(network, state, *effect, replay))
            case DistanceShown(router, source) if not _may_differ(network, router, source):
                wanted = state.routers[router].distances[source]
                for prefix in replay.header.prefixes:
                    routes = replay.rib[router].get(prefix, ())
                    if any(route.source == source and route.distance != wanted for route in routes):
                        yield router, f"{router} keeps the old distance on its {source} route to {prefix}"


def _may_differ(network: Network, router: str, source: str) -> bool:
    """Whether a route can have another distance than its source."""
    instance = network.scenario.instances.get(source)
    return bool(instance and instance.distance_from_tag) or _has_raw(network, router, "distance|preference")


def _has_raw(network: Network, router: str, words: str) -> bool:
    commands = (step for step in network.steps_at[router] if isinstance(step, Command))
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

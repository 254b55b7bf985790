"""What must be seen on the routers before a step counts as having happened."""

from collections.abc import Iterator

from orchestrator.detect.replay import Replay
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
        elif (change := inner.distance) and not _follows_tag(network, change.of):
            wanted = state.routers[change.at].distances[change.of]
            for prefix, routes in replay.rib[change.at].items():
                if any(route.source == change.of and route.distance != wanted for route in routes):
                    yield (
                        change.at,
                        f"{change.at} keeps the old distance on its {change.of} route to {prefix}",
                    )


def _follows_tag(network: Network, source: str) -> bool:
    return source in network.scenario.instances and network.scenario.instances[source].distance_from_tag


def _missing(network: Network, state: State, router: str, name: str, replay: Replay) -> Iterator[str]:
    prefix, wanted = str(network.scenario.prefixes[name]), state.routers[router]
    entry = replay.fib[router].get(prefix)
    sources = {route.source for route in replay.rib[router].get(prefix, ())}
    attached = name in wanted.attached
    if attached != (entry is not None and entry.action == "attached") or attached != (CONNECTED in sources):
        yield f"{'does not have' if attached else 'still has'} {prefix} attached"
    for target in wanted.distances.keys() | {"bgp"} if attached else ():
        announcement = wanted.announcements.get((name, target))
        announced = any(path.local for path in replay.paths(router, target, prefix))
        if announcement and not announcement.internal and not announced:
            yield f"does not announce {prefix} into {target}"
    if _has_live_static(network, state, router, name) and STATIC not in sources:
        yield f"has no static route to {prefix}"


def _has_live_static(network: Network, state: State, router: str, name: str) -> bool:
    """A static route over a dead link, or at distance 255, need not appear."""
    statics = state.routers[router].statics
    if not statics:
        return False
    neighbours = {end for cable in network.nodes[router].cables for end in cable.routers} - {router}
    live = [via for via in neighbours if state.carries(network.cables_between(LinkChoice(router, via))[0])]
    return any((route := statics.get((name, via))) and route.distance < 255 for via in (None, *live))

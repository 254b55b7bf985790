"""What each router does with a prefix, and why."""

from collections.abc import Sequence

from orchestrator.detect.findings import Choice
from orchestrator.detect.forwarding import Forwarding, ForwardingPlane
from orchestrator.detect.replay import Replay
from orchestrator.history.routes import selected_route


def choice_of(replay: Replay, forwarding: Forwarding, router: str) -> Choice:
    if router not in forwarding.matches:
        return Choice()
    route, entry = forwarding.matches[router]
    selected = selected_route(replay.rib[router].get(route, ()))
    return Choice(
        next_hops=entry.next_hops,
        source=selected.source if selected else "connected" if entry.action == "attached" else "kernel",
        protocol=selected.protocol if selected else "",
        distance=selected.distance if selected else None,
        route="" if route == forwarding.prefix else route,
    )


def choices_for(
    replay: Replay, plane: ForwardingPlane, prefix: str, blocks: Sequence[Forwarding]
) -> dict[str, Choice]:
    """Of every router that is up and is not an origin. `blocks` are the prefix's own.

    It is the route for the prefix as a whole, unless more specific ones leave nothing to that.
    """
    parts = blocks or list(plane.blocks(prefix, with_judged=True))
    general = {r: one for one in parts if one.block == prefix for r in one.senders}
    whole = None if general else plane.of(prefix)
    choices = {}
    for router in replay.routers_up:
        own = [general[router]] if whole is None else _in_use(router, whole, parts, bool(blocks))
        if remote := [one for one in own if router not in one.origins]:
            first, *others = (choice_of(replay, one, router) for one in remote)
            if others:
                hops = tuple(sorted({hop for choice in (first, *others) for hop in choice.next_hops}))
                routes = ", ".join(dict.fromkeys(choice.route for choice in (first, *others)))
                first = first.model_copy(update={"next_hops": hops, "route": routes})
            choices[router] = first
    return choices


def _in_use(router: str, whole: Forwarding, parts: Sequence[Forwarding], are_own: bool) -> list[Forwarding]:
    """For a prefix that the routes of all routers together split up completely."""
    parts = [part for part in parts if router in part.senders]
    match = whole.matches.get(router)
    if not parts or (match and not are_own):
        return [whole]
    return [part for part in parts if part.matches.get(router) == match][:1] or parts

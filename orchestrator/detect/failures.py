"""Which routers need a route, and which ones a failure of `each_failure` has cut off."""

from collections.abc import Iterable, Iterator

from orchestrator.detect.activity import REVISITS
from orchestrator.detect.forwarding import Forwarding, ForwardingPlane
from orchestrator.detect.graphs import Graph, downstream, graph_of
from orchestrator.detect.links import live_links
from orchestrator.detect.replay import Replay
from orchestrator.history.events import Intent


class Failures:
    def __init__(self) -> None:
        self._before: ForwardingPlane | None = None
        self._are_last = False  # no other step has followed them

    def begin_step(self, replay: Replay, new: Intent) -> None:
        """To be called before the step is folded into `replay`."""
        routers, wires = set(replay.intent.failed_routers), set(replay.intent.failed_wires)
        fails = set(new.failed_routers) > routers or set(new.failed_wires) > wires
        if fails and not self._are_last:
            revisits = {p: max(one.revisits.values(), default=0) for p, one in replay.activities.items()}
            self._before = ForwardingPlane(replay, (p for p in revisits if revisits[p] >= REVISITS))
        self._are_last = fails

    def must_reach(self, plane: ForwardingPlane, forwarding: Forwarding) -> list[str]:
        senders = set(forwarding.senders)
        wanted = [router for router in plane.intent.reach if router in senders]
        if self._before is None or not forwarding.routers:
            return wanted
        excused = self._cut_off(plane, self._before, forwarding)
        return [router for router in wanted if router not in excused]

    def _cut_off(self, plane: ForwardingPlane, before: ForwardingPlane, forwarding: Forwarding) -> set[str]:
        now, prefix, block = plane.intent, forwarding.prefix, forwarding.block
        down, cut = set(now.down) - set(now.failed_routers), set(now.cut) - set(now.failed_wires)
        earlier = before.of(prefix, block, forwarding.senders)
        origins = list(plane.holders(prefix, block, set(plane.header.routers) - down))
        # A failure may take away the very link that the prefix is on.
        origins += earlier.origins if self._are_last else ()
        excused = downstream(_wiring(plane, cut, down), origins)
        excused -= downstream(_wiring(plane, now.cut, now.down), forwarding.origins)
        if self._are_last:
            wired = downstream(_wiring(plane, before.intent.cut, before.intent.down), earlier.origins)
            excused -= earlier.may_be_lost & wired
        return excused


def _wiring(plane: ForwardingPlane, cut: Iterable[int], down: Iterable[str]) -> Graph:
    links = live_links(plane.header.wires, [*cut, *_shut_by_raw_lines(plane)], down)
    return graph_of((a, b) for a, b, _ in links)


def _shut_by_raw_lines(plane: ForwardingPlane) -> Iterator[int]:
    cut, down = set(plane.intent.cut), set(plane.intent.down)
    for index, wire in enumerate(plane.header.wires):
        if index not in cut and not down & {wire.a, wire.b} and not plane.links.has_carrier(wire):
            yield index

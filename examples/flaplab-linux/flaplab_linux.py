"""The smallest router family: plain Linux with static routes. A route's metric is its distance."""

import json
from collections.abc import AsyncIterator, Mapping, Sequence, Set

from orchestrator.history.routes import Route
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.observe.reader import Reader, Table
from orchestrator.plan.features import Feature
from orchestrator.plan.router import RouterPlan
from orchestrator.software.family import Family, LabNode, Release, Startup, Timers
from orchestrator.software.installation import NODE_FOLDER, Software


class Linux(Family):
    name = "linux"
    releases = (Release("linux-6", suite="bookworm", package="iproute2", version="6.1"),)
    default_release = "linux-6"
    why_lacking: Mapping[Feature, str] = {
        Feature.LINK_DOWN: "plain Linux forgets the routes of a link that goes down"
    }

    def supported_features(self, software: Software) -> Set[Feature]:
        return {Feature.STATIC_ROUTES, Feature.RAW_CONFIG, Feature.RAW_COMMANDS}

    def render(self, plan: RouterPlan, software: Software) -> dict[str, str]:
        lines = [*(f"route append {route}" for route in routes(plan)), *plan.raw_config.get(self.name, ())]
        return {"routes.ip": "".join(f"{line}\n" for line in lines)}

    def startup(self, plan: RouterPlan, software: Software) -> Startup:
        return Startup(daemons=(), load=("ip", "-batch", f"{NODE_FOLDER}/routes.ip"))

    def timers(self, plan: RouterPlan, software: Software) -> Timers:
        return Timers(short_window=1, window=5)

    def reader(self, node: LabNode, plan: RouterPlan, scope: Scope, addressing: Addressing) -> Reader:
        return KernelReader(node, scope, addressing)

    async def reconfigure(self, node: LabNode, old: RouterPlan, new: RouterPlan, label: str) -> None:
        lines = [f"route delete {route}" for route in routes(old) if route not in routes(new)]
        lines += [f"route append {route}" for route in routes(new) if route not in routes(old)]
        (node.folder / f"{label}.ip").write_text("\n".join(lines))
        await self.command(node, lines)

    async def command(self, node: LabNode, lines: Sequence[str]) -> str:
        done = await node.transport.run(["ip", "-batch", "-"], "".join(f"{line}\n" for line in lines))
        if done.status != 0:
            raise node.refusal(done.output)
        return done.output


def routes(plan: RouterPlan) -> list[str]:
    return [
        (f"{route.prefix} via {route.gateway}" if route.gateway else f"blackhole {route.prefix}")
        + f" metric {route.distance} proto static"
        for route in plan.statics
    ]


class KernelReader(Reader):
    def __init__(self, node: LabNode, scope: Scope, addressing: Addressing) -> None:
        self.consoles = {}
        self._node, self._scope, self._addressing = node, scope, addressing

    async def rib(self) -> dict[str, tuple[Route, ...]]:
        return {
            prefix: tuple([route async for route in self._offers(prefix)]) for prefix in self._scope.prefixes
        }

    async def _offers(self, prefix: str) -> AsyncIterator[Route]:
        listing = await self._node.transport.run(["ip", "-json", "route", "show", "exact", prefix])
        for position, entry in enumerate(json.loads(listing.output)):  # the best comes first
            source = "connected" if entry.get("protocol") == "kernel" else "static"
            gateway = entry.get("gateway")
            hops = (self._addressing.hop(self._node.name, entry["dev"], gateway),) if gateway else ()
            yield Route(source, source, entry.get("metric", 0), selected=position == 0, hops=hops)

    async def tables(self, thorough: bool) -> dict[str, Table]:
        return {}

    async def adjacencies(self) -> dict[str, int]:
        return {}


FAMILY = Linux()

"""The smallest router family: plain Linux with static routes. A route's metric is its distance."""

import json
from collections.abc import AsyncIterator, Iterator, Sequence

from orchestrator.errors import ConfigRefused
from orchestrator.history.routes import Route
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.observe.reader import Reader, Table
from orchestrator.plan.router import RouterPlan
from orchestrator.software.family import Family, Release, Site, Startup, Timers
from orchestrator.software.installation import NODE_FOLDER, Software


class Linux(Family):
    name = "linux"
    releases = (Release("linux-6", suite="bookworm", package="iproute2", version="6.1"),)
    default_release = "linux-6"

    def unsupported(self, plan: RouterPlan, software: Software) -> Iterator[str]:
        if plan.processes or plan.bgp:
            yield "plain Linux speaks no routing protocol"
        if 6 in plan.ip_versions:
            yield "this family is IPv4 only"
        if not all(interface.up for interface in plan.interfaces):
            yield "plain Linux forgets the routes of a link that goes down"

    def render(self, plan: RouterPlan, software: Software) -> dict[str, str]:
        lines = [*(f"route append {route}" for route in routes(plan)), *plan.raw_config.get(self.name, ())]
        return {"routes.ip": "".join(f"{line}\n" for line in lines)}

    def startup(self, plan: RouterPlan, software: Software) -> Startup:
        return Startup(daemons=(), load=("ip", "-batch", f"{NODE_FOLDER}/routes.ip"))

    def timers(self, plan: RouterPlan, software: Software) -> Timers:
        return Timers(lull=1, window=5)

    def reader(self, site: Site, plan: RouterPlan, scope: Scope, addressing: Addressing) -> Reader:
        return KernelReader(site, scope, addressing)

    async def reconfigure(self, site: Site, old: RouterPlan, new: RouterPlan, label: str) -> None:
        lines = [f"route delete {route}" for route in routes(old) if route not in routes(new)]
        lines += [f"route append {route}" for route in routes(new) if route not in routes(old)]
        (site.folder / f"{label}.ip").write_text("\n".join(lines))
        await self.command(site, lines)

    async def command(self, site: Site, lines: Sequence[str]) -> str:
        done = await site.transport.run(["ip", "-batch", "-"], "".join(f"{line}\n" for line in lines))
        if done.status != 0:
            raise ConfigRefused(f"{site.name}: {done.output}")
        return done.output


def routes(plan: RouterPlan) -> list[str]:
    return [
        (f"{route.prefix} via {route.gateway}" if route.gateway else f"blackhole {route.prefix}")
        + f" metric {route.distance} proto static"
        for route in plan.statics
    ]


class KernelReader(Reader):
    def __init__(self, site: Site, scope: Scope, addressing: Addressing) -> None:
        self.consoles = {}
        self._site, self._scope, self._addressing = site, scope, addressing

    async def rib(self) -> dict[str, tuple[Route, ...]]:
        return {
            prefix: tuple([route async for route in self._offers(prefix)]) for prefix in self._scope.prefixes
        }

    async def _offers(self, prefix: str) -> AsyncIterator[Route]:
        listing = await self._site.transport.run(["ip", "-json", "route", "show", "exact", prefix])
        for position, entry in enumerate(json.loads(listing.output)):  # the best comes first
            source = "connected" if entry.get("protocol") == "kernel" else "static"
            gateway = entry.get("gateway")
            hops = (self._addressing.hop(self._site.name, entry["dev"], gateway),) if gateway else ()
            yield Route(source, source, entry.get("metric", 0), selected=position == 0, hops=hops)

    async def tables(self, thorough: bool) -> dict[str, Table]:
        return {}

    async def adjacencies(self) -> dict[str, int]:
        return {}


FAMILY = Linux()

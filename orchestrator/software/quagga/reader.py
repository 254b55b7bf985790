"""Reads Quagga's daemons over their vty sockets. Its IGPs answer as FRR's do; zebra and bgpd do not."""

from collections.abc import AsyncIterator
from functools import partial

from orchestrator.history.routes import Route
from orchestrator.observe.reader import Table
from orchestrator.plan.adjacencies import bgp_adjacency
from orchestrator.software.frr.daemons import Role
from orchestrator.software.frr.reader import FrrReader
from orchestrator.software.quagga import parse


class QuaggaReader(FrrReader):
    async def rib(self) -> dict[str, tuple[Route, ...]]:
        rib: dict[str, tuple[Route, ...]] = {}
        for version in self._versions:  # a route is one line here, so the whole table costs little
            rib |= parse.rib_routes(
                await self._text("zebra", f"show {'ipv6' if version == 6 else 'ip'} route"),
                partial(self._addressing.hop, self._router),
                lambda protocol: self._tables.get((protocol, 0)) or protocol,
            )
        return {prefix: routes for prefix, routes in rib.items() if self._scope.relevant(prefix)}

    async def _bgp(self) -> Table:
        table = Table({})
        for prefix in self._scope.prefixes:
            detail = await self._text("bgpd", f"show {'bgp ipv6' if ':' in prefix else 'ip bgp'} {prefix}")
            table.paths[prefix] = parse.bgp_paths(detail, self._addressing)
        return table

    async def _adjacencies(self, role: Role) -> AsyncIterator[tuple[str, int]]:
        if role.program == "bgpd":
            for address, epoch in parse.bgp_sessions(await self._text("bgpd", "show ip bgp neighbors")):
                yield bgp_adjacency(address), epoch
        else:
            async for adjacency in super()._adjacencies(role):
                yield adjacency

"""Reads a BIRD that flaplab did not configure: its default tables, and its BGP sessions."""

import re
from contextlib import closing, suppress
from functools import partial

from orchestrator.errors import ContactLost
from orchestrator.history.routes import Path, Route
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.observe.console import Console
from orchestrator.observe.reader import Reader, Table
from orchestrator.observe.transport import Transport
from orchestrator.software.as_paths import as_numbers, is_cut
from orchestrator.software.bird import parse
from orchestrator.software.bird.parse import Entry
from orchestrator.software.bird.reader import ask_bird, read_bird
from orchestrator.software.family import Running
from orchestrator.software.timers import ANY_PROTOCOL, timers_of

_SOCKETS = ("/run/bird/bird.ctl", "/run/bird.ctl", "/usr/local/var/run/bird.ctl")
_MOST_IN_A_QUESTION = 16
_HIGHEST_PREFERENCE = 256  # which is distance 0, as in flaplab's own configs


async def recognise(
    router: str, transport: Transport, scope: Scope, addressing: Addressing
) -> Running | None:
    present = (await transport.run(["ls", *_SOCKETS])).output.splitlines()
    for socket in (socket for socket in _SOCKETS if socket in present):
        console = Console("bird", partial(transport.connect, socket), parse.is_complete, b"")
        with suppress(ContactLost), closing(console):
            if version := re.match(r"BIRD v?([2-9]\S*)", (await ask_bird(console, "show status"))[1]):
                # BIRD does not show its config. Of its timers, only a session's hold time can be seen.
                holds = re.findall(r"Hold timer: +\S+/(\d+)", await read_bird(console, "show protocols all"))
                timers = ANY_PROTOCOL | timers_of({"bgp"}, [f"hold time {hold}" for hold in holds])
                return Running("bird", version[1], _Reader(router, console, scope, addressing), timers)
    return None


class _Reader(Reader):
    def __init__(self, router: str, console: Console, scope: Scope, addressing: Addressing) -> None:
        self.consoles = {"bird": console}
        self._router = router
        self._scope = scope
        self._addressing = addressing
        self._entries: dict[str, list[Entry]] = {}

    async def rib(self) -> dict[str, tuple[Route, ...]]:
        self._entries = {}
        for version, bits in ((4, 32), (6, 128)):
            if prefixes := [prefix for prefix in self._scope.prefixes if (":" in prefix) == (version == 6)]:
                where = f"net.type = NET_IP{version}"
                if len(prefixes) <= _MOST_IN_A_QUESTION:  # these patterns match longer and shorter prefixes
                    where += f" && net ~ [{', '.join(f'{prefix}{{0,{bits}}}' for prefix in prefixes)}]"
                for entry in parse.entries(await self._ask(f"show route all where {where}")):
                    if self._scope.relevant(entry.prefix):
                        self._entries.setdefault(entry.prefix, []).append(entry)
        return {
            prefix: tuple(sorted(map(self._route, entries), key=lambda r: (r.distance, r.source, r.hops)))
            for prefix, entries in self._entries.items()
        }

    async def tables(self, thorough: bool) -> dict[str, Table]:
        """From what `rib`, which each poll calls first, has read."""
        paths = {
            prefix: tuple(self._path(entry) for entry in entries if entry.word("source") == "BGP")
            for prefix, entries in self._entries.items()
            if prefix in self._scope.judged
        }
        return {"bgp": Table(paths)}

    async def adjacencies(self) -> dict[str, int]:
        return {f"bgp {name}": 0 for name in parse.established(await self._ask("show protocols"))}

    def _route(self, entry: Entry) -> Route:
        protocol = entry.word("source").partition("-")[0].lower().replace("device", "connected")
        hops = () if protocol == "connected" else entry.hops
        return Route(
            source=protocol if protocol in ("bgp", "static", "connected") else entry.protocol,
            protocol=protocol,
            distance=max(_HIGHEST_PREFERENCE - entry.preference, 0),
            selected=entry.primary,
            metric=entry.number("ospf_metric2", "ospf_metric1", "rip_metric", "bgp_med") or 0,
            hops=tuple(sorted({self._addressing.hop(self._router, *hop) for hop in hops})),
            usable=protocol != "bgp" or entry.destination == "unicast",
        )

    def _path(self, entry: Entry) -> Path:
        return Path(
            best=entry.primary,
            local=False,
            metric=entry.number("bgp_med"),
            peer=entry.protocol,
            exit=self._addressing.name(entry.word("bgp_next_hop")),
            as_path=as_numbers(entry.as_path),
            as_path_cut=is_cut(entry.as_path),
            local_pref=entry.number("bgp_local_pref"),
        )

    async def _ask(self, command: str) -> str:
        return await read_bird(self.consoles["bird"], command)

"""Reads BIRD over its control socket."""

from collections.abc import Iterator
from functools import partial

from orchestrator.errors import ContactLost
from orchestrator.history.routes import Path, Route
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.observe.console import Console
from orchestrator.observe.reader import Reader, Table
from orchestrator.observe.transport import Transport
from orchestrator.plan.adjacencies import bgp_adjacency, igp_adjacency
from orchestrator.plan.router import RouterPlan
from orchestrator.scenario.values import BGP, CONNECTED, LAB_ADDRESSES
from orchestrator.software.adjacency_log import AdjacencyLog
from orchestrator.software.as_paths import as_numbers, is_cut
from orchestrator.software.bird import parse
from orchestrator.software.bird.parse import Entry
from orchestrator.software.bird.preference import Preferences
from orchestrator.software.bird.protocols import LOG, SOCKET, Igp, igps, sessions
from orchestrator.software.churn import Churn
from orchestrator.software.family import LabNode

_ATTEMPTS = 5
_PROTOCOL_IS_DOWN = ("No valid tables", "Requested 'show route export' to protocols which aren't accepting")


def control_console(transport: Transport) -> Console:
    return Console("bird", partial(transport.connect, SOCKET), parse.is_complete, b"")


async def ask_bird(console: Console, command: str) -> tuple[bool, str]:
    for _ in range(_ATTEMPTS):
        if not parse.was_cut_off(answer := await console.ask(command.encode() + b"\n")):
            break
    return parse.reply(answer)


async def read_bird(console: Console, command: str, nothing: tuple[str, ...] = ()) -> str:
    """`nothing` is how the refusals begin that mean an empty answer to this command."""
    succeeded, text = await ask_bird(console, command)
    if succeeded:
        return text
    last_words = text.strip().rpartition("\n")[2]
    if last_words.startswith(nothing):
        return ""
    raise ContactLost(f"bird answered '{command}' with: {last_words[:200]}")


class BirdReader(Reader):
    def __init__(self, node: LabNode, plan: RouterPlan, scope: Scope, addressing: Addressing) -> None:
        self.consoles = {"bird": control_console(node.transport)}
        self._plan = plan
        self._scope = scope
        self._addressing = addressing
        self._preferences = Preferences(plan)
        self._igps = {igp.name: igp for igp in igps(plan)}
        self._neighbors = {session.name: session.neighbor for session in sessions(plan)}
        self._log = AdjacencyLog(node.folder / LOG, parse.CAME_UP)
        self._churn = Churn()
        self._just_read: list[Entry] | None = None

    async def rib(self) -> dict[str, tuple[Route, ...]]:
        entries = self._just_read = await self._all_entries()
        merged = await self._merged()
        routes: dict[str, list[Route]] = {}
        paths_seen = set()
        for entry in entries:
            route = self._route(entry, merged.get(entry.prefix, entry) if entry.primary else entry)
            # BGP offers the RIB one path. BIRD lists the rest too, in an order that means nothing.
            if route.source != BGP or entry.prefix not in paths_seen:
                routes.setdefault(entry.prefix, []).append(route)
            if route.source == BGP:
                paths_seen.add(entry.prefix)
        return {
            prefix: tuple(sorted(offers, key=lambda r: (r.distance, r.source, r.metric, r.hops)))
            for prefix, offers in routes.items()
        }

    async def tables(self, thorough: bool) -> dict[str, Table]:
        entries, self._just_read = self._just_read, None
        if entries is None:
            entries = await self._all_entries()
        tables = {BGP: await self._bgp(entries)} if self._plan.bgp else {}
        for igp in self._igps.values() if thorough else ():
            paths = tables.setdefault(igp.process.instance, Table({})).paths
            exported = self._judged(await self._exported(f"{igp.name} all"))
            paths |= {entry.prefix: (self._igp_path(igp, entry),) for entry in exported}
        return tables

    async def adjacencies(self) -> dict[str, int]:
        table = await self._ask("show protocols")
        states = parse.protocol_states(table)
        up = {
            bgp_adjacency(self._neighbors[name].address): (name, "")
            for name in parse.established(table)
            if name in self._neighbors
        }
        for name, igp in self._igps.items():
            if states.get(name) == "up":
                protocol = igp.process.protocol
                listed = parse.ospf_neighbors if protocol == "ospf" else parse.rip_neighbors
                for interface in listed(await self._ask(f"show {protocol} neighbors {name}")):
                    up[igp_adjacency(protocol, igp.version, interface)] = (name, interface)
        formed = self._log.counts()
        return {adjacency: formed[key] for adjacency, key in up.items()}

    async def _all_entries(self, condition: str = "", options: str = "") -> list[Entry]:
        found: list[Entry] = []
        for version in self._plan.ip_versions:
            where = f"net !~ [{LAB_ADDRESSES[version]}+]{condition.format(version=version)}"
            found += self._relevant(
                await self._ask(f"show route table master{version} all {options} where {where}")
            )
        return found

    async def _merged(self) -> dict[str, Entry]:
        """BGP's equal paths become one route only on their way to the kernel."""
        merged: dict[str, Entry] = {}
        for version in self._plan.ip_versions if self._plan.bgp and self._plan.bgp.options.multipath else ():
            merged |= {entry.prefix: entry for entry in await self._exported(f"kernel{version}")}
        return merged

    async def _exported(self, protocol: str) -> list[Entry]:
        """The question is refused while the protocol is down, when it exports nothing."""
        command = f"show route export {protocol}"
        return self._relevant(await read_bird(self.consoles["bird"], command, nothing=_PROTOCOL_IS_DOWN))

    async def _bgp(self, entries: list[Entry]) -> Table:
        paths: dict[str, list[Path]] = {}
        for entry in self._judged(await self._all_entries(" && into_bgp{version}()", "primary")):
            paths[entry.prefix] = [Path(best=True, local=True, metric=entry.number("bgp_med"))]
        for entry in self._judged(entries):
            if entry.word("source") == "BGP":
                paths.setdefault(entry.prefix, []).append(self._bgp_path(entry))
        ordered = {
            prefix: tuple(sorted(each, key=lambda path: (not path.best, path.peer, path.exit, path.as_path)))
            for prefix, each in paths.items()
        }
        changes = parse.changes_imported(await self._ask('show protocols all "bgp*"'))
        return Table(ordered, self._churn.revisions(ordered, changes))

    def _route(self, entry: Entry, forwarding: Entry) -> Route:
        kind = entry.word("source").partition("-")[0].lower()
        protocol = CONNECTED if kind == "device" else kind
        igp, neighbor = self._igps.get(entry.protocol), self._neighbors.get(entry.protocol)
        hops = () if protocol == CONNECTED else forwarding.hops
        return Route(
            source=igp.process.instance if igp else protocol,
            protocol=protocol,
            distance=self._preferences.distance(entry.preference),
            selected=entry.primary,
            metric=entry.number("ospf_metric2", "ospf_metric1", "rip_metric", "bgp_med") or 0,
            hops=tuple(sorted({self._addressing.hop(self._plan.name, *hop) for hop in hops})),
            usable=protocol != BGP or entry.destination == "unicast",
            recursive=bool(neighbor and neighbor.over_loopbacks and entry.destination == "unicast"),
            tag=entry.number("ospf_tag", "rip_tag", "static_tag") or 0,
        )

    def _bgp_path(self, entry: Entry) -> Path:
        neighbor = self._neighbors.get(entry.protocol)
        return Path(
            best=entry.primary,
            local=False,
            metric=entry.number("bgp_med"),
            usable=entry.destination == "unicast",
            peer=neighbor.peer if neighbor else entry.protocol,
            exit=self._addressing.name(entry.word("bgp_next_hop")),
            as_path=as_numbers(entry.as_path),
            as_path_cut=is_cut(entry.as_path),
            local_pref=entry.number("bgp_local_pref"),
            external=bool(neighbor and neighbor.external),
        )

    def _igp_path(self, igp: Igp, entry: Entry) -> Path:
        local = entry.protocol != igp.name
        peer = "" if local or not entry.hops else self._addressing.hop(self._plan.name, *entry.hops[0]).router
        metric = entry.number("rip_metric") if igp.process.protocol == "rip" else None
        return Path(True, local, metric, peer=peer, exit=peer, advertised=True)

    def _relevant(self, text: str) -> list[Entry]:
        return [entry for entry in parse.entries(text) if self._scope.relevant(entry.prefix)]

    def _judged(self, entries: list[Entry]) -> Iterator[Entry]:
        return (entry for entry in entries if entry.prefix in self._scope.judged)

    async def _ask(self, command: str) -> str:
        return await read_bird(self.consoles["bird"], command)

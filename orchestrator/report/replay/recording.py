"""One pass over a History, keeping what each router knew of a few prefixes, and when."""

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from orchestrator.history import events as ev
from orchestrator.history.routes import FibEntry, Path, Route, selected_route
from orchestrator.history.store import History
from orchestrator.prefix_index import PrefixIndex, length_of


class View(NamedTuple):
    """All that one router holds for one destination."""

    router: str
    route: str = ""  # the longest match in the FIB; failing that, the prefix itself
    entry: FibEntry | None = None
    routes: tuple[Route, ...] = ()
    tables: tuple[tuple[str, tuple[Path, ...]], ...] = ()

    @property
    def source(self) -> str:
        selected = selected_route(self.routes)
        return selected.source if selected else ""

    @property
    def in_step(self) -> bool:
        """FIB changes arrive as events, but the RIB is polled, and so may still tell of an earlier route."""
        selected = selected_route(self.routes)
        if selected is None or self.entry is None:
            return selected is None and self.entry is None
        return {hop.router for hop in selected.hops} == set(self.entry.next_hops) and all(
            hop in self.entry.hops for hop in selected.hops
        )

    def paths(self, table: str) -> tuple[Path, ...]:
        return next((paths for name, paths in self.tables if name == table), ())

    def exports_into(self, table: str) -> bool:
        return any(path.local and path.usable for path in self.paths(table))


class TimedStep(NamedTuple):
    t: float
    text: str
    intent: ev.Intent


@dataclass
class PrefixTrace:
    """The changes for one prefix. Equal views are one object, so a storm costs 16 bytes a change."""

    times: "array[float]" = field(default_factory=lambda: array("d"))
    views: list[View] = field(default_factory=list)
    distinct: dict[View, View] = field(default_factory=dict)
    latest: dict[str, View] = field(default_factory=dict)

    def add(self, t: float, view: View) -> None:
        if self.latest.get(view.router) != view:
            self.latest[view.router] = view = self.distinct.setdefault(view, view)
            self.times.append(t)
            self.views.append(view)

    def source_of(self, view: View) -> str:
        """Whose route the FIB holds. While the RIB lags: the one source that ever gave this same entry."""
        if view.in_step:
            return view.source
        sources = self._sources.get((view.router, view.route, view.entry), ())
        return next(iter(sources)) if len(sources) == 1 else ""

    @cached_property
    def _sources(self) -> dict[tuple[str, str, FibEntry | None], set[str]]:
        sources: dict[tuple[str, str, FibEntry | None], set[str]] = {}
        for view in self.distinct:
            if view.in_step:
                sources.setdefault((view.router, view.route, view.entry), set()).add(view.source)
        return sources


@dataclass
class Recording:
    header: ev.Header
    traces: dict[str, PrefixTrace]
    steps: list[TimedStep]  # the first is the start-up
    incidents: list[tuple[float, str]] = field(default_factory=list)
    tables_seen: set[str] = field(default_factory=set)
    end: float = 0.0


def record(history: History, blocks: Mapping[str, str]) -> Recording:
    """`blocks` gives, for each prefix to follow, the addresses to follow: mostly the prefix itself."""
    header = history.header
    start = TimedStep(0.0, "start-up", ev.Intent(reach=header.routers))
    recording = Recording(header, {prefix: PrefixTrace() for prefix in blocks}, [start])
    tables = _Tables(blocks)
    ready: float | None = None
    for event in history.events:
        # Channels stamp their own events, so file order and time order can differ by a hair.
        t = recording.end = max(recording.end, round(event.t, 4))
        match event:
            case ev.FibChanged() | ev.RibChanged() | ev.TableChanged():
                if isinstance(event, ev.TableChanged):
                    recording.tables_seen.add(event.table)
                for prefix in tables.apply(event):
                    recording.traces[prefix].add(t, tables.view(event.router, prefix))
            case ev.Ready():
                ready = t
                recording.steps[0] = start._replace(intent=event.intent)
            case ev.StepStarted():
                recording.steps.append(TimedStep(t, event.text, event.intent))
            case ev.DaemonExited():
                recording.incidents.append((t, f"{event.daemon} on {event.router} died"))
            case ev.Gap() if ready is not None:
                recording.incidents.append(
                    (t, f"contact with {event.router} {'was lost' if event.open else 'is back'}")
                )
    if ready is not None and len(recording.steps) == 1:
        # A watched network had its routes all along: what came before this was only their first reading.
        recording.steps[0] = recording.steps[0]._replace(t=ready, text="observed, with no step")
        for trace in recording.traces.values():
            trace.times = array("d", (max(ready, t) for t in trace.times))
    return recording


class _Tables:
    """The FIBs, RIBs and protocol tables, cut down to the routes that can match a followed prefix."""

    def __init__(self, blocks: Mapping[str, str]) -> None:
        self._blocks = blocks
        self._index = PrefixIndex(blocks.values())
        self._matched_by: dict[str, list[str]] = {}
        self._candidates: dict[str, list[str]] = {prefix: [] for prefix in blocks}  # longest first
        self._fib: dict[tuple[str, str], FibEntry | None] = {}
        self._rib: dict[tuple[str, str], tuple[Route, ...]] = {}
        self._tables: dict[tuple[str, str], dict[str, tuple[Path, ...]]] = {}

    def apply(self, event: ev.FibChanged | ev.RibChanged | ev.TableChanged) -> list[str]:
        """Returns the followed prefixes that the event may bear on."""
        if (prefixes := self._matched_by.get(event.prefix)) is None:
            prefixes = self._meet(event.prefix)
        if prefixes:
            key = event.router, event.prefix
            if isinstance(event, ev.FibChanged):
                self._fib[key] = event.entry
            elif isinstance(event, ev.RibChanged):
                self._rib[key] = event.routes
            else:
                self._tables.setdefault(key, {})[event.table] = event.paths
        return prefixes

    def view(self, router: str, prefix: str) -> View:
        route = next((route for route in self._candidates[prefix] if self._fib.get((router, route))), prefix)
        key = router, route
        tables = tuple(sorted(item for item in self._tables.get(key, {}).items() if item[1]))
        return View(router, route, self._fib.get(key), self._rib.get(key, ()), tables)

    def _meet(self, route: str) -> list[str]:
        covered = {route, *self._index.inside(route)}
        prefixes = self._matched_by[route] = [p for p, block in self._blocks.items() if block in covered]
        for prefix in prefixes:
            self._candidates[prefix] = sorted([*self._candidates[prefix], route], key=length_of, reverse=True)
        return prefixes

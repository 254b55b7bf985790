"""A playback in the form that script/playback.js reads."""

from functools import cache

from orchestrator.history.routes import Hop, Path, Route
from orchestrator.report.html.shared import SharedValues
from orchestrator.report.replay.frames import Playback
from orchestrator.report.replay.looks import Trouble, describe_trouble
from orchestrator.report.replay.reasons import why_best, why_selected
from orchestrator.report.replay.recording import PrefixTrace, View


def add_playback(shared: SharedValues, playback: Playback, trace: PrefixTrace) -> int:
    @cache
    def add_view(view: View) -> int:
        return shared.add(_view(view, trace.source_of(view)))

    @cache
    def add_trouble(trouble: Trouble) -> int:
        kind = "loop" if trouble.loops else "dead" if trouble.dead_ends else ""
        return shared.add([kind, describe_trouble(trouble)])

    frames = [
        [f.t, shared.add(f.looks), list(map(add_view, f.views)), add_trouble(f.trouble), f.skipped]
        for f in playback.frames
    ]
    return shared.add(frames)


def _view(view: View, source: str) -> dict[str, object]:
    bgp = view.paths("bgp")
    best = next((path for path in bgp if path.best), None)
    return {
        "router": view.router,
        "route": view.route,
        "action": view.entry.action if view.entry else "",
        "way": _way(view),
        "source": source,
        "inStep": view.in_step,
        "best": _heard(best) if best and view.in_step else "",
        "why": why_selected(view),
        "rib": [_route(route) for route in view.routes],
        "tables": [
            [name, [_path(name, path) for path in paths], why_best(paths) if name == "bgp" else ""]
            for name, paths in view.tables
        ],
    }


def _way(view: View) -> str:
    if view.entry is None:
        return "no route"
    ends_here = {"attached": "attached", "drop": "discards"}
    return ends_here.get(view.entry.action) or f"via {_hops(view.entry.hops)}"


def _hops(hops: tuple[Hop, ...]) -> str:
    return ", ".join(dict.fromkeys(hop.router or "outside" for hop in hops))


def _route(route: Route) -> list[object]:
    remarks = [
        "" if route.usable else "unusable",
        "recursive" if route.recursive else "",
        f"tag {route.tag}" if route.tag else "",
    ]
    way = ", ".join(filter(None, [_hops(route.hops), *remarks]))
    return [route.selected, route.source, route.distance, route.metric, way]


def _heard(path: Path) -> str:
    if path.local:
        return "its own"
    other_exit = f", exit {path.exit}" if path.exit not in ("", path.peer) else ""
    return f"from {path.peer or 'a neighbour'}{other_exit}"


def _path(table: str, path: Path) -> list[object]:
    details = [
        "eBGP" if path.external else "",
        "" if path.local_pref is None else f"local pref {path.local_pref}",
        f"AS path {' '.join(map(str, path.as_path))}{' …' * path.as_path_cut}" if path.as_path else "",
        f"{'MED' if table == 'bgp' else 'metric'} {path.metric}" if path.metric else "",
        "advertised" if path.advertised else "",
        "" if path.usable else "unusable",
    ]
    return [path.best, _heard(path), ", ".join(filter(None, details))]

"""One order for what a daemon lists in any, so that only a real change shows between two polls."""

from orchestrator.history.routes import Path, Route


def ordered_routes(routes: list[Route]) -> tuple[Route, ...]:
    return tuple(sorted(routes, key=lambda route: (route.distance, route.source, route.metric, route.hops)))


def ordered_paths(paths: list[Path]) -> tuple[Path, ...]:
    return tuple(sorted(paths, key=lambda path: (not path.best, path.peer, path.exit, path.as_path)))

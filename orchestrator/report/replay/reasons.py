"""Why a route won, said from what the daemon reported and no more."""

from collections.abc import Callable

from orchestrator.history.routes import Path, Route, best_path, selected_route
from orchestrator.report.replay.recording import View

# The steps of BGP's decision that a History records, each as a value of which less is better.
_BGP_STEPS: tuple[tuple[str, Callable[[Path], int | None]], ...] = (
    ("the highest local preference", lambda path: None if path.local_pref is None else -path.local_pref),
    ("the shortest AS path", lambda path: None if path.as_path_cut else len(path.as_path)),
)


def why_selected(view: View) -> str:
    winner = selected_route(view.routes)
    if winner is None:
        if view.entry is not None:
            return "No selected route was read from the RIB."
        return "No route on offer has a usable next hop." if view.routes else "No protocol offers a route."
    rivals = [route for route in view.routes if route is not winner and route.usable]
    if rivals:
        return _against(winner, min(rivals, key=lambda route: (route.distance, route.metric)))
    withheld = not any(route.source == "bgp" for route in view.routes) and any(
        path.usable and not path.local for path in view.paths("bgp")
    )
    return f"“{winner.source}” wins: it is the only usable route in the RIB." + (
        " BGP has heard a path, but does not hand it to the RIB." if withheld else ""
    )


def _against(winner: Route, rival: Route) -> str:
    if winner.distance < rival.distance:
        return f"“{winner.source}” beats “{rival.source}” on distance, {winner.distance} to {rival.distance}."
    if winner.distance > rival.distance:
        return (
            f"“{winner.source}” is selected at distance {winner.distance}, "
            f"although “{rival.source}” offers {rival.distance}."
        )
    tie = f"“{winner.source}” and “{rival.source}” tie at distance {winner.distance}"
    if winner.metric < rival.metric:
        return f"{tie}; “{winner.source}” has the lower metric, {winner.metric} against {rival.metric}."
    return f"{tie}; the daemon's own tie-break, such as age, chose “{winner.source}”."


def why_best(paths: tuple[Path, ...]) -> str:
    best = best_path(paths)
    if best is None:
        return "No path is marked best."
    rivals = [path for path in paths if path is not best and path.usable]
    if not rivals:
        return "The best path is the only usable one."
    if best.local:
        return "The router's own path is best, ahead of those that it has heard."
    for merit, value in _BGP_STEPS:
        if (own := value(best)) is None:
            continue
        others = [(own if (theirs := value(path)) is None else theirs, path) for path in rivals]
        if any(theirs < own for theirs, _ in others):
            return f"The best path does not have {merit}: something ranked earlier, such as weight, decided."
        if not (rivals := [path for theirs, path in others if theirs == own]):
            return f"The best path has {merit}."
    if all(p.as_path[:1] == best.as_path[:1] and (p.metric or 0) > (best.metric or 0) for p in rivals):
        return "The best path has the lowest MED."
    if best.external and not any(path.external for path in rivals):
        return "The best path was heard over eBGP, and its equals over iBGP."
    return "Local preference and AS path length tie; MED, IGP cost to the exit or a later tie-break decided."

"""Notices routes that changed very often during a step, and then came to rest."""

from collections.abc import Iterator

from orchestrator.detect.findings import Note
from orchestrator.detect.replay import Replay
from orchestrator.phrases import listed

# At one router in one step. Counting to RIP's infinity, or BGP's path exploration, stays below it.
_MANY = 25


def find_storms(replay: Replay, step: str) -> Iterator[Note]:
    """Of the step that `replay` is in."""
    for prefix, activity in replay.activities.items():
        busy = {aspect[0] for aspect, count in activity.counts.items() if count >= _MANY}
        if routers := tuple(router for router in replay.header.routers if router in busy):
            # One change shows in up to three tables, so only the busiest is counted.
            count = max(
                sum(n for (_, table, _), n in activity.counts.items() if table == counted)
                for counted in ("fib", "rib", "bgp")
            )
            seconds = activity.recent[-1].t - activity.first_change
            summary = (
                f"The route changed {count} times in {seconds:.1f} s after '{step}', at {listed(routers)}."
            )
            yield Note(kind="many-changes", prefix=prefix, routers=routers, summary=summary)

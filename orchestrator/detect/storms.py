"""Notices routes that changed very often during a step, and then came to rest."""

from collections.abc import Iterator

from orchestrator.detect.comparison import grouped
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
            by_table = grouped(activity.counts, lambda aspect: aspect[1]).values()
            count = max(sum(activity.counts[aspect] for aspect in aspects) for aspects in by_table)
            when = f"in {activity.recent[-1].t - activity.first_change:.1f} s after '{step}'"
            summary = f"The route changed {count} times {when}, at {listed(routers)}."
            yield Note(kind="many-changes", prefix=prefix, routers=routers, summary=summary)

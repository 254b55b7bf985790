"""A finding's evidence as a table and a remark."""

from collections.abc import Sequence
from typing import NamedTuple

from orchestrator.detect.findings import (
    Blackhole,
    Choice,
    DaemonCrash,
    Finding,
    Loop,
    OrderDependence,
    Oscillation,
)
from orchestrator.report.wording import choice_words, drop_words, endings, period_words, probe_words

_MOST_ROWS, _MOST_COLUMNS, _MOST_HOPS, _LOG_CHARACTERS = 12, 5, 12, 4000


class Evidence(NamedTuple):
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    more: int = 0  # rows that are not shown
    remark: str = ""
    log: str = ""


def evidence_of(finding: Finding) -> Evidence:
    match finding:
        case Loop():
            hops = [(router, choice_words(hop)) for router, hop in finding.hops.items()]
            return _table(("Router", "Route"), hops, probe_words(finding))
        case Blackhole():
            drops = [(router, _path(drop.path), drop_words(drop)) for router, drop in finding.drops.items()]
            return _table(("From", "Path", "Dropped at"), drops)
        case Oscillation():
            return _flap(finding)
        case OrderDependence():
            return _orders(finding)
        case DaemonCrash():
            return Evidence(log=finding.log[-_LOG_CHARACTERS:] or "Its log is empty.")


def _table(columns: Sequence[str], rows: Sequence[Sequence[str]], remark: str = "") -> Evidence:
    return Evidence(columns, rows[:_MOST_ROWS], len(rows[_MOST_ROWS:]), remark)


def _path(routers: tuple[str, ...]) -> str:
    return " → ".join(
        routers if len(routers) <= _MOST_HOPS else (*routers[: _MOST_HOPS - 2], "…", routers[-1])
    )


def _flap(flap: Oscillation) -> Evidence:
    routers = flap.routers[:_MOST_COLUMNS]
    rows = [
        (
            "?" if flap.sampled else f"{state.seconds:.2f} s",
            *(choice_words(state.choices.get(router, Choice())) for router in routers),
            _path((*state.loop, *state.loop[:1])),
        )
        for state in flap.states
    ]
    remark = f"{period_words(flap)}: {flap.changes:,} changes in {flap.observed:.0f} s."
    return _table(("Lasts", *routers, "Loop"), rows, remark)


def _orders(finding: OrderDependence) -> Evidence:
    first, second = finding.orders
    rows: list[Sequence[str]] = [
        (f"{n}.", *steps) for n, steps in enumerate(zip(first.order, second.order, strict=False), start=1)
    ]
    for router in finding.routers:
        rows.append((f"Then {router}", *endings(finding, router)))
    return _table(("Step", f"Trial {first.trial + 1}", f"Trial {second.trial + 1}"), rows)

"""The inside of a router's box: its name, what it does, its distances and its redistributions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from orchestrator.report.drawing.diagram import DiagramExport, DiagramRouter, SourceRow
from orchestrator.report.drawing.geometry import arrowhead, text_width, xy

# Font sizes as in drawing.css.
_NAME_SIZE, _STATUS_SIZE, _ROW_SIZE = 18, 12, 13
ROW_HEIGHT = 22
_HEAD, _STATUS, _ASN = 30, 14, 14
_PADDING, _SWATCH = 7, 20
_FIRST_ARC, _NEXT_ARC = 19, 8


class Arc(NamedTuple):
    export: DiagramExport
    line: str
    head: str


@dataclass(frozen=True)
class RouterShape:
    """Coordinates count from the top left corner."""

    node: DiagramRouter
    width: float
    height: float
    status_y: float | None
    asn_y: float | None
    rows: tuple[tuple[SourceRow, float], ...]  # each with the y of its middle
    rows_left: float
    rows_right: float
    arcs: tuple[Arc, ...]


def shape_of(node: DiagramRouter, statuses: Iterable[str] | None) -> RouterShape:
    """With no `statuses` the box has no line for one, as in a large network."""
    top: float = _HEAD
    widths = [text_width(node.name, _NAME_SIZE) + 8, 22]
    asn_y = status_y = None
    if node.asn is not None:
        asn_y, top = top + 6, top + _ASN
        widths.append(text_width(f"AS {node.asn}", _STATUS_SIZE))
    if statuses is not None:
        status_y, top = top + 7, top + _STATUS + 2
        widths += (text_width(status, _STATUS_SIZE) for status in statuses)
    rows = tuple((row, top + ROW_HEIGHT * (n + 0.5)) for n, row in enumerate(node.rows))
    y_of = {row.source: y for row, y in rows}
    # Arcs that lead down go on the right, and those that lead up on the left, so a mutual pair is a ring.
    down = _nested([export for export in node.exports if y_of[export.source] < y_of[export.target]], y_of)
    up = _nested([export for export in node.exports if y_of[export.source] > y_of[export.target]], y_of)
    left, right = (_PADDING + max(side.values(), default=0) for side in (up, down))
    rows_width = max((_row_width(row) for row in node.rows), default=0)
    width = max(max(widths) + 2 * _PADDING, left + rows_width + right)
    arcs = [_arc(export, y_of, width - right + 1, reach) for export, reach in down.items()]
    arcs += [_arc(export, y_of, left - 1, -reach) for export, reach in up.items()]
    height = top + (ROW_HEIGHT * len(rows) + _PADDING - 1 if rows else 0)
    return RouterShape(node, width, height, status_y, asn_y, rows, left, width - right, tuple(arcs))


def _row_width(row: SourceRow) -> float:
    widest_distance = "/".join(["255"] * len(row.distance_keys))
    return _SWATCH + text_width(f"{row.source}  {widest_distance}", _ROW_SIZE) + 4


def _nested(exports: list[DiagramExport], y_of: dict[str, float]) -> dict[DiagramExport, float]:
    """How far out each arc reaches: beyond the shorter ones beside it."""
    spans = {export: sorted((y_of[export.source], y_of[export.target])) for export in exports}
    reaches: dict[DiagramExport, float] = {}
    for export in sorted(exports, key=lambda export: spans[export][1] - spans[export][0]):
        low, high = spans[export]
        beside = (out for other, out in reaches.items() if spans[other][0] < high and low < spans[other][1])
        reaches[export] = max(beside, default=_FIRST_ARC - _NEXT_ARC) + _NEXT_ARC
    return reaches


def _arc(export: DiagramExport, y_of: dict[str, float], x: float, reach: float) -> Arc:
    outwards = 1 if reach > 0 else -1
    start = complex(x, y_of[export.source] + 3 * outwards)
    tip = complex(x, y_of[export.target] - 3 * outwards)
    end = tip + 6 * outwards
    line = f"M{xy(start)}C{xy(start + reach * 1.2)} {xy(tip + reach * 1.3)} {xy(end)}"
    return Arc(export, line, arrowhead(tip, -outwards, 8, 9))

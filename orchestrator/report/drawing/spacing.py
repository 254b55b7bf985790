"""From a layout to pixels, with room for every box and for an arrow on every link."""

import cmath
import math
from collections.abc import Iterator, Sequence

from orchestrator.report.drawing.geometry import Box, bounds
from orchestrator.report.drawing.layout import LayoutGraph

_ROUNDS = 80
_LARGE = 20
_DENSEST = 0.13  # the share of a large drawing that boxes may cover, if lines are to pass between them
_CLEARANCE = 36  # enough for an arrow
_SQUAT = 0.72  # screens are wider than tall, so rows sit nearer than columns


def spread(graph: LayoutGraph, points: Sequence[complex], sizes: Sequence[complex], gap: float) -> list[Box]:
    """`sizes` are widths and heights. No two boxes end up nearer than `gap` both across and down."""
    large = graph.nodes > _LARGE and not graph.pins
    points = _distinct([complex(point.real, point.imag * _SQUAT) for point in points] if large else points)
    needs = sorted(_scale_to_part(points[a] - points[b], sizes[a] + sizes[b], gap) for a, b in graph.edges)
    # A few very short links are no reason to blow up a large drawing: their ends are pushed apart below.
    typical = needs[len(needs) // 2] if needs else 2 * gap
    scale = max([typical, *(need for need in needs if need < (3 if len(needs) < 30 else 1.2) * typical)])
    if large:
        scale = max(scale, min(2.5 * typical, _scale_to_breathe(points, sizes)))
    points = [point * scale for point in points]
    movable = set(range(graph.nodes)) - {node for node, _ in graph.pins}
    clearance = min(gap, _CLEARANCE)
    for _ in range(_ROUNDS):
        if not _push_apart(points, sizes, clearance, movable):
            break
    close = _too_close(points, sizes, clearance)
    scale = max(
        (_scale_to_part(points[a] - points[b], sizes[a] + sizes[b], clearance) for a, b in close), default=1
    )
    return [Box(point * scale, size.real, size.imag) for point, size in zip(points, sizes, strict=True)]


def _distinct(points: Sequence[complex]) -> list[complex]:
    """Routers on one spot are set round it."""
    taken: dict[tuple[int, int], int] = {}
    moved = []
    for point in points:
        spot = round(point.real * 20), round(point.imag * 20)
        earlier = taken[spot] = taken.get(spot, -1) + 1
        moved.append(point + cmath.rect(0.6 * earlier**0.5, 2.4 * earlier))
    return moved


def _scale_to_breathe(points: Sequence[complex], sizes: Sequence[complex]) -> float:
    extent = bounds(Box(point, 1, 1) for point in points)
    return math.sqrt(sum(size.real * size.imag for size in sizes) / (_DENSEST * extent.width * extent.height))


def _scale_to_part(away: complex, both_sizes: complex, gap: float) -> float:
    across = (both_sizes.real / 2 + gap) / max(abs(away.real), 1e-3)
    return min(across, (both_sizes.imag / 2 + max(_CLEARANCE, _SQUAT * gap)) / max(abs(away.imag), 1e-3))


def _too_close(points: list[complex], sizes: Sequence[complex], gap: float) -> Iterator[tuple[int, int]]:
    order = sorted(range(len(points)), key=lambda node: points[node].real)
    widest = max(size.real for size in sizes) + gap
    for position, a in enumerate(order):
        for later in range(position + 1, len(order)):
            b = order[later]
            away, room = points[b] - points[a], (sizes[a] + sizes[b]) / 2
            if away.real >= widest:
                break
            if abs(away.real) < room.real + gap - 0.5 and abs(away.imag) < room.imag + gap - 0.5:
                yield a, b


def _push_apart(points: list[complex], sizes: Sequence[complex], gap: float, movable: set[int]) -> bool:
    pushed = False
    for a, b in list(_too_close(points, sizes, gap)):
        away, room = points[b] - points[a], (sizes[a] + sizes[b]) / 2
        across, down = room.real + gap - abs(away.real), room.imag + gap - abs(away.imag)
        if min(across, down) <= 0 or not (movers := movable & {a, b}):
            continue
        sideways, upright = across if away.real > 0 else -across, down if away.imag > 0 else -down
        push = sideways if across < down else 1j * upright
        for node in movers:
            points[node] += (push if node == b else -push) * 1.1 / len(movers)
        pushed = True
    return pushed

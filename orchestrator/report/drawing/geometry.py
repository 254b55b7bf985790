"""Plane geometry. A point is a complex number, with y pointing down."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

_CELL = 96
_NARROW, _WIDE = set("fijlrtI.,:;'|!()/- "), set("mwMW@%→")


def text_width(text: str, size: float) -> float:
    """An upper bound for bold Helvetica, Arial and their stand-ins."""

    def width(char: str) -> float:
        if char in _WIDE or char > "\u2dff":
            return 1.0
        return 0.39 if char in _NARROW else 0.78 if char.isupper() else 0.62

    return size * sum(map(width, text))


def unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1


def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


def xy(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


class Box(NamedTuple):
    centre: complex
    width: float
    height: float

    @property
    def left(self) -> float:
        return self.centre.real - self.width / 2

    @property
    def top(self) -> float:
        return self.centre.imag - self.height / 2

    @property
    def corners(self) -> list[complex]:
        return [self.centre + complex(x * self.width, y * self.height) / 2 for x in (-1, 1) for y in (-1, 1)]

    def grown(self, margin: float) -> "Box":
        return Box(self.centre, self.width + 2 * margin, self.height + 2 * margin)

    def holds(self, point: complex) -> bool:
        away = point - self.centre
        return abs(away.real) < self.width / 2 and abs(away.imag) < self.height / 2

    def meets(self, other: "Box") -> bool:
        return Box(self.centre, self.width + other.width, self.height + other.height).holds(other.centre)


def bounds(boxes: Iterable[Box]) -> Box:
    every = list(boxes)
    left, right = min(b.left for b in every), max(b.left + b.width for b in every)
    top, bottom = min(b.top for b in every), max(b.top + b.height for b in every)
    return Box(complex(left + right, top + bottom) / 2, right - left, bottom - top)


class Grid:
    """Boxes, found by place."""

    def __init__(self, boxes: Iterable[Box] = ()) -> None:
        self._cells: dict[tuple[int, int], list[Box]] = {}
        for box in boxes:
            self.add(box)

    def add(self, box: Box) -> None:
        for cell in _cells(box):
            self._cells.setdefault(cell, []).append(box)

    def meeting(self, box: Box) -> set[Box]:
        return {other for cell in _cells(box) for other in self._cells.get(cell, ()) if box.meets(other)}

    def holding(self, point: complex) -> list[Box]:
        near = self._cells.get((int(point.real // _CELL), int(point.imag // _CELL)), ())
        return [box for box in near if box.holds(point)]


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    for column in range(int(box.left // _CELL), int((box.left + box.width) // _CELL) + 1):
        for row in range(int(box.top // _CELL), int((box.top + box.height) // _CELL) + 1):
            yield column, row


class Curve(NamedTuple):
    """A quadratic Bézier curve."""

    start: complex
    control: complex
    end: complex

    @classmethod
    def bent(cls, start: complex, end: complex, bend: float) -> "Curve":
        """Its middle lies `bend` to the right of the straight line."""
        return cls(start, (start + end) / 2 + 2j * bend * unit(end - start), end)

    def at(self, t: float) -> complex:
        return self._blossom(t, t)

    def heading(self, t: float) -> complex:
        return unit((1 - t) * (self.control - self.start) + t * (self.end - self.control))

    def part(self, t0: float, t1: float) -> "Curve":
        return Curve(self.at(t0), self._blossom(t0, t1), self.at(t1))

    def backwards(self) -> "Curve":
        return Curve(self.end, self.control, self.start)

    def shifted(self, by: complex) -> "Curve":
        return Curve(self.start + by, self.control + by, self.end + by)

    def outside(self, first: Box, last: Box) -> "Curve":
        """The part between the box at its start and the box at its end."""
        return self.part(self._leaves(first), 1 - self.backwards()._leaves(last))

    def points(self, spacing: float, most: int = 40) -> list[complex]:
        count = max(2, min(most, int(abs(self.end - self.start) / spacing)))
        return [self.at(step / count) for step in range(1, count)]

    @property
    def path(self) -> str:
        return f"M{xy(self.start)}Q{xy(self.control)} {xy(self.end)}"

    def _blossom(self, s: float, t: float) -> complex:
        return (1 - s) * (1 - t) * self.start + (s + t - 2 * s * t) * self.control + s * t * self.end

    def _leaves(self, box: Box) -> float:
        inside, outside = 0.0, 1.0
        for _ in range(10):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if box.holds(self.at(middle)) else (inside, middle)
        return outside


def arrowhead(tip: complex, heading: complex, length: float, width: float) -> str:
    base, side = tip - length * heading, 0.5j * width * heading
    return f"M{xy(tip)}L{xy(base + side)}L{xy(base - side)}Z"


def convex_hull(points: Iterable[complex]) -> list[complex]:
    ordered = sorted(set(points), key=lambda point: (point.real, point.imag))

    def half(sequence: Iterable[complex]) -> list[complex]:
        chain: list[complex] = []
        for point in sequence:
            while len(chain) > 1 and cross(chain[-1] - chain[-2], point - chain[-2]) <= 0:
                chain.pop()
            chain.append(point)
        return chain[:-1]

    return half(ordered) + half(reversed(ordered))


def encloses(hull: Sequence[complex], point: complex, margin: float) -> bool:
    edges = zip(hull, [*hull[1:], hull[0]], strict=True)
    return all(cross(unit(b - a), point - a) > -margin for a, b in edges)


def distance_to_segment(point: complex, a: complex, b: complex) -> float:
    along = ((point - a) / (b - a)).real if a != b else 0
    return abs(point - a - min(1, max(0, along)) * (b - a))


def segments_cross(a: complex, b: complex, c: complex, d: complex) -> bool:
    return (
        cross(b - a, c - a) * cross(b - a, d - a) < -1e-9
        and cross(d - c, a - c) * cross(d - c, b - c) < -1e-9
    )

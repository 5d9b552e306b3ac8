"""A filter's copper as polygons with edges along x and y. Metres; y points up."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import NamedTuple

Point = tuple[float, float]

SAME_PLACE = 2e-6
"""What the grid of the dimensions may leave between a port and where it was wanted."""
USUAL_DRILL, RING = 0.3e-3, 0.15e-3
"""The diameter of a plated hole, and the width of the copper that is left around it."""


class Box(NamedTuple):
    x0: float
    y0: float
    x1: float
    y1: float

    def grown(self, by: float) -> Box:
        return Box(self.x0 - by, self.y0 - by, self.x1 + by, self.y1 + by)

    def distance(self, other: Box) -> float:
        dx = max(self.x0 - other.x1, other.x0 - self.x1, 0)
        dy = max(self.y0 - other.y1, other.y0 - self.y1, 0)
        return math.hypot(dx, dy)


@dataclass(frozen=True)
class Conductor:
    """One connected piece of copper without holes: the union of `boxes`, which may touch or overlap."""

    name: str
    boxes: tuple[Box, ...]
    lumped: bool = False
    """Whether its narrowest lines are only inductors between far wider parts, and so need not set its mesh."""
    pour: bool = False
    """Whether it is stitched ground beside the filter, and no part of the filter itself."""

    @property
    def least_width(self) -> float:
        return min(min(box.x1 - box.x0, box.y1 - box.y0) for box in self.boxes)

    def grid(self) -> tuple[list[float], list[float], set[tuple[int, int]]]:
        """The x and y of all edges, and the (column, row) of each cell between them that is copper."""
        xs = sorted({snap(x) for box in self.boxes for x in (box.x0, box.x1)})
        ys = sorted({snap(y) for box in self.boxes for y in (box.y0, box.y1)})
        filled: set[tuple[int, int]] = set()
        for box in self.boxes:
            columns = range(xs.index(snap(box.x0)), xs.index(snap(box.x1)))
            filled.update(product(columns, range(ys.index(snap(box.y0)), ys.index(snap(box.y1)))))
        return xs, ys, filled

    def grown(self, by: float) -> Conductor:
        """Boxes that only touch would part as they shrink, so the largest boxes that fit are shrunk instead."""
        if by >= 0:
            return replace(self, boxes=tuple(box.grown(by) for box in self.boxes))
        xs, ys, filled = self.grid()
        spans = product(combinations(range(len(xs)), 2), combinations(range(len(ys)), 2))
        blocks = {(x, y): cells for x, y in spans if (cells := set(product(range(*x), range(*y)))) <= filled}
        largest = [span for span, cells in blocks.items() if not any(cells < other for other in blocks.values())]
        return replace(self, boxes=tuple(Box(xs[i], ys[j], xs[k], ys[m]).grown(by) for (i, k), (j, m) in largest))

    @property
    def outline(self) -> tuple[Point, ...]:
        """The corners, anticlockwise from the lowest of the leftmost."""
        xs, ys, filled = self.grid()
        onward = dict(_boundary(filled))
        path = [min(onward)]
        while onward[path[-1]] != path[0]:
            path.append(onward[path[-1]])
        around = zip(path[-1:] + path[:-1], path, path[1:] + path[:1])
        return tuple(
            (xs[i], ys[j]) for before, (i, j), after in around if before[0] != after[0] and before[1] != after[1]
        )


@dataclass(frozen=True)
class Port:
    """The middle of a feed's outer end, which is the reference plane of the S-parameters."""

    conductor: str
    x: float
    y: float
    width: float
    direction: int
    """Where the feed points, away from the filter: -1 along -x, +1 along +x."""


class Via(NamedTuple):
    """A plated hole from a conductor to the ground; in stripline, to both."""

    conductor: str
    x: float
    y: float
    drill: float


@dataclass(frozen=True)
class Layout:
    conductors: tuple[Conductor, ...]
    ports: tuple[Port, Port]
    vias: tuple[Via, ...] = ()

    @property
    def size(self) -> tuple[float, float]:
        """The copper's extent along the line from port to port, and across it."""
        x0, y0, x1, y1 = self.bounds
        return x1 - x0, y1 - y0

    @property
    def span(self) -> tuple[float, float]:
        """The way from pad 1 to pad 2. A pad's anchor, where tracks end, lies half a width inside its port."""
        one, two = self.ports
        return snap(two.x - one.x - (one.width + two.width) / 2), snap(two.y - one.y)

    @property
    def bounds(self) -> Box:
        return bounds_of(box for conductor in self.conductors for box in conductor.boxes)

    @property
    def least_gap(self) -> float:
        """The least distance between any two conductors."""
        pairs = combinations(self.conductors, 2)
        return min((a.distance(b) for one, other in pairs for a in one.boxes for b in other.boxes), default=math.inf)

    @property
    def to_pour(self) -> float:
        """The least distance from the filter to a pour; infinite if there is none."""
        own, pours = ([box for c in self.conductors if c.pour == pour for box in c.boxes] for pour in (False, True))
        return min((a.distance(b) for a in own for b in pours), default=math.inf)

    def short_of(self, span: tuple[float, float] | None) -> float:
        """How far pad 2 lies from where this span would have it; 0 if it is there, or none is given."""
        distance = math.dist(span, self.span) if span else 0.0
        return distance if distance > SAME_PLACE else 0.0

    def grown(self, by: float) -> Layout:
        """The layout with every edge moved outwards."""
        conductors = tuple(conductor.grown(by) for conductor in self.conductors)
        first, second = (replace(p, x=p.x + p.direction * by, width=p.width + 2 * by) for p in self.ports)
        return replace(self, conductors=conductors, ports=(first, second))


def bounds_of(boxes: Iterable[Box]) -> Box:
    x0, y0, x1, y1 = zip(*boxes)
    return Box(min(x0), min(y0), max(x1), max(y1))


def snap(length: float) -> float:
    """Round to the nanometre, KiCad's own unit, so that edges that are meant to meet compare equal."""
    return round(length * 1e9 + 1e-4) / 1e9


def _boundary(filled: set[tuple[int, int]]) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """The cell sides that border on no other cell, directed with the copper on their left."""
    for i, j in filled:
        if (i, j - 1) not in filled:
            yield (i, j), (i + 1, j)
        if (i + 1, j) not in filled:
            yield (i + 1, j), (i + 1, j + 1)
        if (i, j + 1) not in filled:
            yield (i + 1, j + 1), (i, j + 1)
        if (i - 1, j) not in filled:
            yield (i, j + 1), (i, j)

"""A form's own copper, and the Layout that it makes with the two feeds."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from halfwave._model.dimensions import Geometry
from halfwave._model.feeds import feed_boxes
from halfwave._model.layout import Box, Conductor, Layout, Point, Port, Via, bounds_of, snap

Joint = tuple[str, Point]
"""The conductor that a feed joins, and the point where its centre line meets the copper."""


class Copper(NamedTuple):
    """A filter without its feeds, around any origin. One feed leaves `start` along -x, and the other `end` along +x."""

    conductors: Mapping[str, Sequence[Box]]
    start: Joint
    end: Joint
    vias: Sequence[Via] = ()
    lumped: Collection[str] = ()
    """The names of the conductors that are `Conductor.lumped`."""


def box(x0: float, y0: float, x1: float, y1: float) -> Box:
    """The box between any two opposite corners."""
    x0, x1 = (x0, x1) if x0 < x1 else (x1, x0)
    return Box(x0, y0, x1, y1) if y0 < y1 else Box(x0, y1, x1, y0)


def one_conductor(boxes: Sequence[Box], start: Point, end: Point, lumped: bool = False) -> Copper:
    """The copper of a filter that joins its two ports at DC."""
    return Copper({"filter": boxes}, ("filter", start), ("filter", end), lumped=("filter",) if lumped else ())


def resonators(pieces: Sequence[Sequence[Box]], start: Point, end: Point, tapped: bool) -> Copper:
    """The copper of resonators in a row. Unless the feeds tap them, the first and last piece are the feeds' own."""
    names = [f"resonator {number}" for number in range(1, len(pieces) + (1 if tapped else -1))]
    if not tapped:
        names = ["input", *names, "output"]
    return Copper(dict(zip(names, pieces)), (names[0], start), (names[-1], end))


def fed_layout(copper: Copper, dimensions: Geometry) -> Layout:
    """Join both feeds to the copper, turn the whole over if it is mirrored, and centre it."""
    boxes, ends = dict(copper.conductors), []
    for (name, point), direction in (copper.start, -1), (copper.end, 1):
        feed = feed_boxes(*point, direction, dimensions.feed_width, dimensions.feed_length, dimensions.jog)
        boxes[name] = [*boxes[name], *feed]
        ends.append((name, len(boxes[name]) - 1, direction))
    whole, mirrored = bounds_of(chain(*boxes.values())), dimensions.mirrored
    dx, dy = (whole.x0 + whole.x1) / 2, (whole.y0 + whole.y1) / 2

    def placed(b: Box) -> Box:
        x0, y0, x1, y1 = b
        y0, y1 = (dy - y1, dy - y0) if mirrored else (y0 - dy, y1 - dy)
        return Box(snap(x0 - dx), snap(y0), snap(x1 - dx), snap(y1))

    def port(name: str, last: int, direction: int) -> Port:
        x0, y0, x1, y1 = boxes[name][last]
        return Port(name, x0 if direction < 0 else x1, (y0 + y1) / 2, y1 - y0, direction)

    boxes = {name: tuple(map(placed, own)) for name, own in boxes.items()}
    conductors = [Conductor(name, tuple(own), name in copper.lumped) for name, own in boxes.items()]
    vias = [Via(name, snap(x - dx), snap(dy - y if mirrored else y - dy), drill) for name, x, y, drill in copper.vias]
    return Layout(tuple(conductors), (port(*ends[0]), port(*ends[1])), tuple(vias))

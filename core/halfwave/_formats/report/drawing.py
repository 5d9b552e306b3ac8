"""The dimensioned drawing, as SVG. It finds the sections on the Layout itself, and so serves every topology."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from lxml import etree
from lxml.builder import E

from halfwave._formats.tables import millimetres
from halfwave._model.design import Design
from halfwave._model.layout import Box, Conductor, Point
from halfwave._topologies.pours import with_pours

_WIDTH = 1000
_MARGIN = 60
_TALLEST = 480
_CALLOUT_COLUMN = 290
_INK, _COPPER, _LEADER = "#1f2328", "#d9975b", "#0072b2"


@dataclass(frozen=True)
class _View:
    """From the Layout's metres to the picture's units, whose y points down."""

    bounds: Box
    scale: float
    left: float

    def __call__(self, x: float, y: float) -> Point:
        return self.left + (x - self.bounds.x0) * self.scale, _MARGIN + (self.bounds.y1 - y) * self.scale


def dimensioned_drawing(design: Design) -> etree._Element:
    layout, bounds = design.layout, design.layout.bounds
    width, height = bounds.x1 - bounds.x0, bounds.y1 - bounds.y0
    walls, keep_out = design.substrate._channel, design.substrate.keep_out
    poured = with_pours(layout, design.spec, design.substrate)
    beside = ((walls or poured.size[1]) - height) / 2
    gaps = [coupled_gap(one, other) for one, other in zip(layout.conductors, layout.conductors[1:])]
    tall = bool(gaps) and abs(gaps[-1].y0 - gaps[0].y0) > abs(gaps[-1].x0 - gaps[0].x0) and height > width
    room = _WIDTH - 3 * _MARGIN - (_CALLOUT_COLUMN if tall else 0)
    scale = min(room / width, _TALLEST / (height + 2 * beside))
    bounds = bounds._replace(y0=bounds.y0 - beside, y1=bounds.y1 + beside)
    view = _View(bounds, scale, 1.7 * _MARGIN + (room - width * scale) / 2)
    (x0, y0), (x1, y1) = view(bounds.x0, bounds.y1), view(bounds.x1, bounds.y0)

    shapes = [
        E.polygon(E.title(conductor.name), points=_points(*(view(*p) for p in conductor.outline)), fill=_COPPER)
        for conductor in poured.conductors
    ]
    for via in poured.vias:
        x, y = view(via.x, via.y)
        hole = E.title(f"Via, {millimetres(via.drill)} mm")
        shapes.append(E.circle(hole, cx=f"{x:.2f}", cy=f"{y:.2f}", r=f"{via.drill / 2 * scale:.2f}", fill=_INK))
    shapes += [_line(_INK, (x0, y), (x1, y), width=3) for y in (y0 - 1.5, y1 + 1.5) if walls]
    shapes += [_extent((x0, y0 - 30), (x1, y0 - 30), _INK), _text((x0 + x1) / 2, y0 - 36, millimetres(width))]
    side = _text(x0 - 66, (y0 + y1) / 2, f"{millimetres(walls)} between the walls" if walls else millimetres(height))
    side.set("transform", f"rotate(-90 {side.get('x')} {side.get('y')})")
    top, bottom = (view(0, y)[1] for y in (layout.bounds.y1, layout.bounds.y0)) if keep_out else (y0, y1)
    shapes += [_extent((x0 - 60, top), (x0 - 60, bottom), _INK), side]
    if keep_out:
        edge = view(0, layout.bounds.y1 + keep_out)[1]
        shapes.append(_extent((x0 - 60, edge), (x0 - 60, top), _INK))
        shapes.append(_text(x0 - 60, edge - 6, f"Keep-out {millimetres(keep_out)}"))
    for number, port in enumerate(layout.ports, 1):
        x, y = view(port.x, port.y)
        shapes += [_text(x + 29 * port.direction, y - 2, f"Port {number}")]
        shapes += [_text(x + 29 * port.direction, y + 12, f"W {millimetres(port.width)}")]

    for index, (gap, section) in enumerate(zip(gaps, design.sections)):
        ends, middle = _along(gap, view), view((gap.x0 + gap.x1) / 2, (gap.y0 + gap.y1) / 2)
        sizes = [
            f"{letter} {millimetres(size)}" for letter, size in zip("WSL", (section.width, section.gap, section.length))
        ]
        share = (index + 0.5) / len(gaps)
        if tall:
            elbow, tail = (x1 + 70, middle[1]), (x1 + 100, y0 + share * (y1 - y0))
            shapes.append(_text(tail[0] + 6, tail[1] + 4, f"{index + 1}: {', '.join(sizes)}", "start"))
        else:
            span = min(max(x1 - x0, 62 * len(gaps)), _WIDTH)
            tail = (min((x0 + x1 - span) / 2, _WIDTH - span) + share * span, y1 + 40)
            elbow = (middle[0], y1 + 12)
            lines = enumerate([f"Section {index + 1}" if len(gaps) < 14 else f"Sec. {index + 1}", *sizes], 1)
            shapes += [_text(tail[0], tail[1] + 14 * line, words) for line, words in lines]
        shapes += [_extent(*ends, _LEADER), _line(_LEADER, middle, elbow, tail)]
        shapes.append(E.circle(cx=f"{middle[0]:.2f}", cy=f"{middle[1]:.2f}", r="2", fill=_LEADER))

    frame = {"viewBox": f"0 0 {_WIDTH} {y1 + (20 if tall else 105):.0f}", "font-size": "12", "role": "img"}
    return E.svg(frame, E.title("The copper with its dimensions"), *shapes)


def coupled_gap(one: Conductor, other: Conductor) -> Box:
    """The slot along which two neighbours face each other for the greatest length."""
    slots = []
    for a, b in product(one.boxes, other.boxes):
        x0, x1, y0, y1 = max(a.x0, b.x0), min(a.x1, b.x1), max(a.y0, b.y0), min(a.y1, b.y1)
        slot = Box(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))
        slots.append((round(max(x1 - x0, y1 - y0), 8), -a.distance(b), slot))
    return max(slots)[2]


def _along(gap: Box, view: _View) -> tuple[Point, Point]:
    """The ends of the slot's centre line."""
    x, y = (gap.x0 + gap.x1) / 2, (gap.y0 + gap.y1) / 2
    if gap.x1 - gap.x0 > gap.y1 - gap.y0:
        return view(gap.x0, y), view(gap.x1, y)
    return view(x, gap.y0), view(x, gap.y1)


def _extent(start: Point, end: Point, colour: str) -> etree._Element:
    """A dimension line along x or y, with a tick across each end."""
    dx, dy = (0, 5) if start[1] == end[1] else (5, 0)
    ticks = (_line(colour, (x - dx, y - dy), (x + dx, y + dy)) for x, y in (start, end))
    return E.g(_line(colour, start, end), *ticks)


def _line(colour: str, *corners: Point, width: float = 0.6) -> etree._Element:
    return E.polyline({"stroke-width": f"{width:g}"}, points=_points(*corners), stroke=colour, fill="none")


def _text(x: float, y: float, words: str, anchor: str = "middle") -> etree._Element:
    return E.text(words, {"text-anchor": anchor}, x=f"{x:.1f}", y=f"{y:.1f}", fill=_INK)


def _points(*corners: Point) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in corners)

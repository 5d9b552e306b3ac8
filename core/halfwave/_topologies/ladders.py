"""What the low-pass forms share: one conductor of wide and narrow strips, and the bounds on their widths."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from halfwave._lines.calculator import WIDEST, tabled_modes, tabled_width
from halfwave._model.dimensions import Section
from halfwave._model.feeds import feed_boxes, jog_length, line_length, narrowest
from halfwave._model.layout import Box, Conductor, Layout, Point, Port, bounds_of, snap
from halfwave._model.limits import require
from halfwave._model.mask import DRIFT
from halfwave._model.notices import HalfwaveError
from halfwave._model.registry import DIRECT
from halfwave._model.response import C0
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._synthesis.masks import mask_of
from halfwave._topologies.boxes import Fed, box
from halfwave._topologies.forms import Free
from halfwave._topologies.grid import GRID, least_gap, least_width, on_grid

TEXTBOOK_RATIOS = (0.4, 2.4)
"""Of Z0: the 20 and 120 ohm that Pozar takes as practical (Microwave Engineering, section 8.6)."""
TUNED_RATIOS = (0.25, 3.0)
"""Lines that differ more are shorter, which moves the second pass band up."""
LEAST_CONTRAST = 1.25
"""Between the width of the feeds and that of a narrow or a wide line."""
STRIPS = [("width", "length")]
FEED_KEYS = {"feed": ("width", "length"), "jog": None, "mirrored": bool}


@dataclass(frozen=True)
class Strip:
    width: float
    length: float


@dataclass(frozen=True)
class Ladder:
    """The part of a Geometry that is the same for every low-pass filter."""

    feed_width: float
    feed_length: float
    jog: float
    mirrored: bool

    feed: ClassVar[str] = DIRECT
    sections: ClassVar[tuple[Section, ...]] = ()

    @property
    def feed_line(self) -> tuple[float, float]:
        """The width and length of either feed in the circuit."""
        return self.feed_width, line_length(self.feed_width, self.feed_length, self.jog)

    def _least_width(self, strips: Iterable[Strip]) -> float:
        return min(narrowest(self.feed_width, self.jog), *(min(strip.width, strip.length) for strip in strips))


class LadderForm:
    """The part of a Form that is."""

    feeds: Mapping[str, int] = {DIRECT: 2}

    def widths(self, spec: Spec, substrate: Substrate) -> Sequence[float | None]:
        return [narrow_width(spec, substrate, tuned=True)]

    def polarity(self, order: int) -> int:
        return 1

    def with_feeds(self, dimensions: Any, length: float, jog: float, mirrored: bool) -> Any:
        return replace(dimensions, feed_length=length, jog=jog, mirrored=mirrored)

    def feed_record(self, dimensions: Ladder) -> dict[str, Any]:
        feed = {"width": dimensions.feed_width, "length": dimensions.feed_length}
        return {"feed": feed, "jog": dimensions.jog or None, "mirrored": dimensions.mirrored or None}

    def recorded_feeds(self, record: Mapping[str, Any]) -> tuple[float, float, float, bool]:
        if "feed" not in record:
            raise HalfwaveError('"feed" is missing, with its "width_mm" and "length_mm".')
        return record["feed"]["width"], record["feed"]["length"], record.get("jog", 0.0), record.get("mirrored", False)


def usual_feeds(spec: Spec, substrate: Substrate) -> tuple[float, float, float, bool]:
    width = on_grid(tabled_width(substrate, spec.z0, spec.centre))
    return width, on_grid(max(1e-3, 3 * substrate.height, 1.5 * width)), 0.0, False


def narrow_width(spec: Spec, substrate: Substrate, tuned: bool) -> float:
    """Of the lines that stand for inductors: the user's, or else as narrow as is useful and as the maker allows."""
    impedance = (TUNED_RATIOS if tuned else TEXTBOOK_RATIOS)[1] * spec.z0
    width = spec.width or width_within(substrate, impedance, spec.f_high, least_width(spec, substrate), math.inf)
    feed = usual_feeds(spec, substrate)[0]
    if width * LEAST_CONTRAST > feed:
        raise HalfwaveError(
            f"A low-pass filter needs lines far narrower than its feeds, which are {feed * 1e3:.3f} mm wide, but the "
            f"narrowest may be {width * 1e3:.3f} mm.",
            "width" if spec.width else "min_width",
        )
    return on_grid(width)


def widest_strip(spec: Spec, substrate: Substrate) -> float:
    """With its fringes, a wider one resonates across its width below there (Hong and Lancaster, 2001, section 4.1)."""
    layers = (*substrate.below, *substrate.above)
    half_wave = C0 / (2 * mask_of(spec).span.high / (1 + DRIFT) * math.sqrt(max(layer.er for layer in layers)))
    return half_wave - 0.4 * sum(layer.thickness for layer in layers)


def widest_width(spec: Spec, substrate: Substrate) -> float:
    """Of the lines that stand for capacitors, on the grid."""
    return math.floor(min(widest_strip(spec, substrate), 0.9 * WIDEST * substrate.height) / GRID - 1) / 1e6


def width_within(substrate: Substrate, impedance: float, frequency: float, least: float, most: float) -> float:
    """The width between these two whose impedance is nearest."""
    most = min(most, 0.9 * WIDEST * substrate.height)
    if impedance >= line_of(substrate, least, frequency)[0]:
        return least
    return (
        most if impedance <= line_of(substrate, most, frequency)[0] else tabled_width(substrate, impedance, frequency)
    )


def line_of(substrate: Substrate, width: float, frequency: float) -> tuple[float, float]:
    """The impedance, and the length of one radian."""
    modes = tabled_modes(substrate, np.array([width]), None, np.array([frequency]))
    return modes.z.item(), C0 / (2 * math.pi * frequency * math.sqrt(modes.eps.item()))


def shortest_line(spec: Spec, substrate: Substrate) -> float:
    """A narrow line's length is the gap between its neighbours, which couple across less than a height."""
    return max(least_gap(spec, substrate), least_width(spec, substrate), on_grid(substrate.height))


def free_length(name: str, value: float, least: float) -> Free:
    return Free(name, "length", value, min(max(least, 0.1 * value), value), 4 * value)


def free_narrow_width(name: str, value: float, feed: float, spec: Spec, substrate: Substrate) -> list[Free]:
    bounds = min(least_width(spec, substrate), value), max(feed / LEAST_CONTRAST, value)
    return [] if spec.width else [Free(name, "width", value, *bounds)]


def first_half(strips: Sequence[Strip], symmetric: bool) -> list[tuple[int, Strip]]:
    return list(enumerate(strips))[: (len(strips) + 1) // 2 if symmetric else None]


def size_in(sizes: Mapping[str, float], name: str, k: int, count: int, old: float) -> float:
    """That of place k, or else of its mirror image."""
    return sizes.get(f"{name} {k}", sizes.get(f"{name} {count - 1 - k}", old))


def check_strips(what: str, strips: Sequence[Strip]) -> None:
    for number, strip in enumerate(strips, 1):
        for name, size in vars(strip).items():
            require("sections", f"The {name} of {what} {number}", size, 0.001, 10_000, "mm", 1e-3)


def check_feeds(width: float, length: float, jog: float) -> None:
    check_strips("feed", [Strip(width, length)])
    require("sections", "The feeds' jog", jog, -1000, 1000, "mm", 1e-3)
    if jog and length <= (least := jog_length(width, jog)):
        raise HalfwaveError(f"This jog needs feeds that are over {least * 1e3:g} mm long.", "sections")


def feed_rows(dimensions: Fed) -> list[tuple[str, str]]:
    jogs = [("Jogs", f"{abs(dimensions.jog) * 1e3:.3f} mm across, in each feed")] * bool(dimensions.jog)
    return jogs + [("Mirrored", "from top to bottom, to reach the ports")] * dimensions.mirrored


def strip_row(label: str, strip: Strip) -> tuple[str, str]:
    return label, f"{strip.width * 1e3:.3f} mm wide, {strip.length * 1e3:.3f} mm long"


def one_conductor(boxes: Sequence[Box], start: Point, end: Point, dimensions: Ladder) -> Layout:
    """Join the feeds at these points, and centre the whole."""
    sizes = dimensions.feed_width, dimensions.feed_length, dimensions.jog
    entry = feed_boxes(*start, -1, *sizes)[::-1]
    sense = -1 if dimensions.mirrored else 1
    boxes = [box(b.x0, sense * b.y0, b.x1, sense * b.y1) for b in (*entry, *boxes, *feed_boxes(*end, 1, *sizes))]
    whole = bounds_of(boxes)
    dx, dy = (whole.x0 + whole.x1) / 2, (whole.y0 + whole.y1) / 2
    boxes = [Box(snap(b.x0 - dx), snap(b.y0 - dy), snap(b.x1 - dx), snap(b.y1 - dy)) for b in boxes]
    first, last = (
        Port("filter", x, (b.y0 + b.y1) / 2, b.y1 - b.y0, way)
        for b, x, way in ((boxes[0], boxes[0].x0, -1), (boxes[-1], boxes[-1].x1, 1))
    )
    return Layout((Conductor("filter", tuple(boxes), lumped=True),), (first, last))

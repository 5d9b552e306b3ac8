"""The ground around a filter: a via fence, or the stitched strips that its can stands on. Metres; y points up."""

from __future__ import annotations

import math
from typing import NamedTuple

from halfwave._formats.kicad.rules import Rules
from halfwave._model.design import Design
from halfwave._model.layout import RING, USUAL_DRILL, Box, Layout, Point
from halfwave._model.response import C0
from halfwave._model.substrate import Substrate

CLEARANCE = 0.25e-3
"""Between copper and the courtyard or the pour, where nothing asks for more."""
STRIP = 1.5e-3
"""The width of a can's strip: its wall, and a fillet of solder outside it."""


class Rows(NamedTuple):
    """Of plated holes, along both sides of the filter."""

    places: tuple[Point, ...]
    drill: float
    diameter: float


def pour_margin(substrate: Substrate) -> float:
    """How far grounded copper must stay from the strips, in metres.

    In a static solution of a thin strip between two such pours, five heights move its resonance by under 0.1 % for
    permittivities of 2.2 to 10.2; three heights move it by 0.35 %. Between two grounds the field dies away as
    exp(-pi x / spacing), so less will do.
    """
    margin = 5 * substrate.height
    if substrate.above:
        margin = min(margin, 1.5 * (substrate.height + sum(layer.thickness for layer in substrate.above)))
    return max(margin, 2 * CLEARANCE)


def channel_of(artwork: Layout, substrate: Substrate) -> Box:
    """Between the walls; or without any, as far out as a pour must stay."""
    x0, y0, x1, y1 = artwork.bounds
    half = substrate._channel / 2 if substrate._channel else (y1 - y0) / 2 + pour_margin(substrate)
    return Box(x0, (y0 + y1) / 2 - half, x1, (y0 + y1) / 2 + half)


def strips_of(artwork: Layout, substrate: Substrate) -> list[Box]:
    """None but under the walls of microstrip."""
    if substrate.above or not substrate._channel:
        return []
    inside = channel_of(artwork, substrate)
    return [inside._replace(y0=inside.y1, y1=inside.y1 + STRIP), inside._replace(y0=inside.y0 - STRIP, y1=inside.y0)]


def rows_of(design: Design, rules: Rules) -> Rows:
    """Just outside the channel, a twentieth of a wavelength apart where the holes allow it.

    Where the rows are themselves the walls, they stand where a solid wall would act alike: holes of diameter d and
    pitch p act d² / 1.9 p inside their centres (Cassivi et al., IEEE Microw. Wireless Compon. Lett. 12, 2002).
    """
    spec, substrate, inside = design.spec, design.substrate, channel_of(design.artwork, design.substrate)
    drill = max(USUAL_DRILL, rules.min_drill, spec.via_drill or 0)
    diameter = max(drill + 2 * max(RING, rules.min_ring), rules.min_via)
    highest = max([spec.f_high, *(stop.top for stop in spec.reject if substrate.walls)])
    wavelength = C0 / (highest * math.sqrt(substrate.er))
    if substrate.walls:  # or the field would bulge out between the holes
        wavelength = min(wavelength, 20 * 3 * drill)
    span = inside.x1 - inside.x0 - diameter - 2 * CLEARANCE
    steps = max(1, min(math.ceil(span / (wavelength / 20)), math.floor(span / (diameter + CLEARANCE))))
    xs = [inside.x0 + CLEARANCE + diameter / 2 + span * step / steps for step in range(steps + 1)]
    beyond = drill**2 / (1.9 * max(span / steps, drill)) if substrate.walls and substrate.above else diameter / 2
    return Rows(tuple((x, y) for y in (inside.y1 + beyond, inside.y0 - beyond) for x in xs), drill, diameter)

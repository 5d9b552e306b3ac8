"""Where tuning starts: a prototype over some band, sized by the form, within the maker's limits."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from halfwave._analysis.surrogate import Surrogate
from halfwave._analysis.walls import refuse_walls
from halfwave._model.dimensions import Geometry
from halfwave._model.notices import HalfwaveError
from halfwave._model.old_mask import open_sides, room
from halfwave._model.response import Array
from halfwave._model.spec import Spec, return_loss_of
from halfwave._model.substrate import Substrate
from halfwave._synthesis.ideal import narrow_band_inverters, widest_exact
from halfwave._synthesis.ladder import ladder_values
from halfwave._synthesis.prototype import g_values
from halfwave._synthesis.sheet import design_sheet
from halfwave._topologies.forms import form_named, layout_of
from halfwave._topologies.grid import least_gap, least_width, on_grid

NARROWING = 0.85
"""From one line width that is tried to the next."""
THINNEST_UNASKED = 0.05e-3
"""Without a least width, lines are not narrowed below this, nor below the least gap."""


def inverters_for(spec: Spec, tuned: bool) -> tuple[Array, float]:
    """The sheet's inverters at its geometric centre, or the exact ones at the arithmetic centre.

    A low-pass has the ladder's g-values at its cut-off in their place.
    """
    if spec._is_low_pass:
        return ladder_values(spec), spec.f_high
    if not tuned:
        sheet = design_sheet(spec)
        return np.array(sheet.j), sheet.centre
    g = g_values(spec)
    exact, reached = widest_exact(spec)
    widening = narrow_band_inverters(g, spec.bandwidth / spec.centre) / narrow_band_inverters(g, reached / spec.centre)
    return exact * widening, spec.centre


def line_widths(spec: Spec, substrate: Substrate) -> list[float | None]:
    """From the widest, which loses least, to the narrowest, which has the widest gaps."""
    if spec.width is not None:
        return [on_grid(spec.width)]
    *widths, usual = form_named(spec.topology).widths(spec, substrate)
    assert usual is not None
    floor = least_width(spec, substrate)
    if not spec.min_width:
        floor = max(floor, THINNEST_UNASKED, spec.min_gap)
    steps = max(0, math.ceil(math.log(floor / usual) / math.log(NARROWING)))
    last = floor if spec.min_width else min(floor, usual)
    return [*widths, *(on_grid(usual * NARROWING**step) for step in range(steps)), on_grid(last)]


def skirt_ratio(level_db: float, return_loss_db: float, order: int) -> float:
    """Where an equal-ripple prototype's loss reaches this level: in half bands from the centre, or in cut-offs."""
    ripple = math.sqrt(10 ** (return_loss_of(return_loss_db) / 10) - 1)
    return math.cosh(math.acosh(max(1, math.sqrt(10 ** (level_db / 10) - 1) / ripple)) / order)


def widest_band(spec: Spec, order: int, return_loss_db: float) -> tuple[float, float]:
    """The widest equal-ripple band whose prototype keeps to the stop bands, and to the room where there are none."""

    def beyond(level_db: float) -> float:
        return skirt_ratio(level_db, return_loss_db, order)

    walls = [(stop.top if stop.top < spec.f_low else stop.frequency, beyond(stop.level_db)) for stop in spec.reject]
    walls += [(edge, beyond(3.5)) for edge, is_open in zip(room(spec), open_sides(spec)) if is_open]
    below, above = ([wall for wall in walls if (wall[0] < spec.f_low) == side] for side in (True, False))
    half, centre = min(
        ((high - low) / (a + b), (low * b + high * a) / (a + b)) for low, a in below for high, b in above
    )
    return centre - half, centre + half


def refuse_limits(dimensions: Geometry, spec: Spec, substrate: Substrate, slack: float = 0) -> None:
    """`slack` is the share by which a gap may be too narrow, since tuning may yet open it."""
    for section in dimensions.sections:
        if section.width >= section.length:
            raise HalfwaveError(
                f"Lines would be {section.width * 1e3:.3f} mm wide but only {max(section.length, 0) * 1e3:.3f} mm "
                "long, so they would not act as lines.",
                "height",
            )
    gap = min(dimensions.least_gap, layout_of(dimensions).least_gap)
    if gap < least_gap(spec, substrate) * (1 - slack) - 2e-9:
        drawn = gap - max(spec.etch, 0)
        if drawn <= 0:
            raise HalfwaveError(f"The over-etch is more than the tightest gap, {gap * 1e3:.3f} mm.", "etch")
        limit = f"your limit of {spec.min_gap * 1e3:g} mm" if spec.min_gap else "what can be drawn"
        other = "" if spec.width else " No other line width opens it enough."
        raise HalfwaveError(f"The tightest gap would be {drawn * 1e3:.3f} mm, under {limit}.{other}", "min_gap")
    if dimensions.least_width < least_width(spec, substrate) - 2e-9:
        drawn = dimensions.least_width + min(spec.etch, 0)
        limit = f"your limit of {spec.min_width * 1e3:g} mm" if spec.min_width else "what can be drawn"
        raise HalfwaveError(f"The narrowest line would be {drawn * 1e3:.3f} mm, under {limit}.", "min_width")
    refuse_walls(layout_of(dimensions), substrate)


def unlimited(spec: Spec) -> Spec:
    return replace(spec, min_gap=0.0, etch=0.0)


def centred(model: Surrogate, aim: Spec) -> Array:
    """The first guess with all lengths scaled, and then all gaps, until its band lies about where it should.

    Shaping cannot start from afar, and a first guess knows nothing of the coupling beyond neighbours.
    """
    variables, (low, high) = model.variables, (model.variables.bounds.low, model.variables.bounds.high)
    x, is_gap = np.clip(variables.start, low, high), variables.roles == "gap"
    reach = 0.06 * aim.centre + aim.bandwidth
    for _ in range(4):
        model.follow(x, reach, points=int(np.clip(20 * reach / aim.bandwidth, 61, 1000)))
        detuning, narrow = sum(model.band) / 2 / aim.centre, min((model.band[1] - model.band[0]) / aim.bandwidth, 1)
        model.band, reach = (aim.f_low, aim.f_high), 0.01 * aim.centre + 1.5 * aim.bandwidth
        # A coupling falls about as the gap to the power of 1.5.
        x = np.clip(x + variables.is_length * math.log(detuning) + is_gap * math.log(narrow) / 1.5, low, high)
        if narrow > 0.9:
            break
    return x

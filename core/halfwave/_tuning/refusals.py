"""The line widths that a first guess may take, and the refusal of one that breaks the maker's limits."""

from __future__ import annotations

import math

from halfwave._model.dimensions import Geometry
from halfwave._model.notices import HalfwaveError
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._topologies.forms import form_named, layout_of
from halfwave._topologies.grid import least_gap, least_width, on_grid
from halfwave._topologies.walls import refuse_walls

NARROWING = 0.85
"""Each line width that is tried is this share of the one before."""
THINNEST_UNASKED = 0.05e-3
"""Without a least width, lines are not narrowed below this, nor below the least gap."""


def line_widths(spec: Spec, substrate: Substrate) -> list[float | None]:
    """The widths run from the widest, which loses least, to the narrowest, which has the widest gaps."""
    if spec.width is not None:
        return [on_grid(spec.width)]
    *widths, usual = form_named(spec.topology).widths(spec, substrate)
    if usual is None:
        return [None]
    floor = least_width(spec, substrate)
    if not spec.min_width:
        floor = max(floor, THINNEST_UNASKED, spec.min_gap)
    steps = max(0, math.ceil(math.log(floor / usual) / math.log(NARROWING)))
    last = floor if spec.min_width else min(floor, usual)
    return [*widths, *(on_grid(usual * NARROWING**step) for step in range(steps)), on_grid(last)]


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

"""Feeds that bring both ports to where the spec wants them."""

from __future__ import annotations

from halfwave._model.dimensions import Geometry
from halfwave._model.feeds import has_corners, jog_length
from halfwave._model.old_mask import with_assumptions
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._topologies.coupled_lines import quarter_wave
from halfwave._topologies.forms import form_of, layout_of
from halfwave._topologies.grid import GRID, least_gap, least_width

SHORTEST = 0.75
"""Of a feed's usual length. What it gives up lets a filter grow a little between the same ports. A jog with corners
stays as far from the filter."""
STEP_ROOM = 0.1
"""Of the same, between a plain step and the filter."""
SQUEEZE = 0.15
"""Of a filter's length: about the most that narrower lines can save."""
_SPARE = 0.1e-3
"""For a jog that grows while the filter is squeezed."""


def reaching(dimensions: Geometry, spec: Spec, substrate: Substrate) -> Geometry:
    """With feeds that reach `spec.ports`; or as they are, if the filter does not fit between those.

    A jog is at most a quarter wave: a longer one would begin to radiate as a resonator does.
    """
    if spec.ports is None:
        return dimensions
    length, least, jog, mirrored = _feeds(dimensions, spec)
    if length < least or abs(jog) > quarter_wave(substrate, dimensions.feed_width, spec.centre):
        return dimensions
    reached = form_of(dimensions).with_feeds(dimensions, length, jog, mirrored)
    own, layout, limits = layout_of(dimensions), layout_of(reached), with_assumptions(spec, substrate)
    sizes = zip(layout.size, own.size, spec.max_size or ())
    fits = (
        all(size <= max(most - max(spec.etch, 0), before) + 2e-9 for size, before, most in sizes)
        and layout.least_gap >= min(own.least_gap, least_gap(limits, substrate)) - 2e-9
        and reached.least_width >= min(dimensions.least_width, least_width(limits, substrate))
    )
    return reached if fits else dimensions


def squeezed_size(dimensions: Geometry, spec: Spec) -> tuple[float, float] | None:
    """For a filter that is a little too long for its ports: the size limit under which it would fit."""
    if spec.ports is None:
        return None
    (length, least, *_), along = _feeds(dimensions, spec), layout_of(dimensions).size[0]
    if not 0 < 2 * (least - length) < SQUEEZE * along:
        return None
    most_along, most_across = spec.max_size or (along, 10.0)
    return min(along - 2 * (least - length) - _SPARE + max(spec.etch, 0), most_along), most_across


def _feeds(dimensions: Geometry, spec: Spec) -> tuple[float, float, float, bool]:
    """The length that each feed would have and the least that it may, its jog, and whether to mirror the filter.

    The two share the length and the jog equally, so that a symmetric filter mostly stays so.
    """
    assert spec.ports is not None
    usual, width = dimensions.feed_length, dimensions.feed_width
    (along, across), (own_along, own_across) = spec.ports, layout_of(dimensions).span
    mirrored = across * own_across < 0
    length = _on_half_grid(usual + (along - own_along) / 2)
    jog = _on_half_grid(((-across if mirrored else across) - own_across) / 2)
    room = max((SHORTEST if has_corners(width, jog) else STEP_ROOM) * usual, spec.etch)
    return length, max(SHORTEST * usual, jog_length(width, jog) + room), jog, mirrored


def _on_half_grid(length: float) -> float:
    """Two such make up any length on the grid."""
    return round(2 * length / GRID) / 2e6

"""Whether the pads of a placed footprint are the copper of a stored design."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from halfwave._formats.kicad.grounding import strips_of
from halfwave._formats.kicad.part import pieces_of
from halfwave._input.design_file import StoredDesign
from halfwave._model.layout import Conductor
from halfwave._model.response import Array
from halfwave._topologies.forms import layout_of

_SAME_CORNER = 0.5e-6
"""Far above the rounding of a rotation, and under the micrometre by which two designs differ at least."""


def drawn_copper(stored: StoredDesign) -> list[Conductor]:
    """Return the copper of each surface pad, with any grounded strips; none if the design has no dimensions."""
    if not stored.dimensions:
        return []
    artwork = layout_of(stored.dimensions).grown(stored.request.spec.etch / 2)
    strips = strips_of(artwork, stored.request.spec, stored.request.substrate)
    return [*(piece for _, piece in pieces_of(artwork)), *(Conductor("strip", (strip,)) for strip in strips)]


def shift_onto(copper: Sequence[Conductor], outlines: Sequence[Array]) -> complex | None:
    """Return the shift that lays the copper on the pads' outlines, or None if they are other copper.

    The outlines are corners as x + jy, in metres along the Layout's axes, from any origin.
    """
    if not copper or len(copper) != len(outlines):
        return None
    placed = np.concatenate(outlines)
    drawn = np.array([complex(*corner) for conductor in copper for corner in conductor.outline])
    shift = complex(placed.real.min() - drawn.real.min(), placed.imag.min() - drawn.imag.min())
    distances = abs(placed[:, None] - drawn - shift)
    return shift if max(distances.min(axis=0).max(), distances.min(axis=1).max()) < _SAME_CORNER else None

"""What can be made and housed: the maker's limits that are assumed, and the space that the copper may take."""

from __future__ import annotations

import math
from dataclasses import replace

from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate

ETCHED, THIN_FILM = 0.1e-3, 0.025e-3
"""The least gap and width that are assumed of an ordinary board house, and of a thin-film maker."""
THICKEST_FILM = 10e-6
LEAST_WALL_GAP = 0.5e-3
"""A can is set down no better than to a few tenths of a millimetre, and a fence's pads take as much."""


def finest(substrate: Substrate) -> float:
    """Metal of no thickness is a board whose copper was left out, not a film."""
    return THIN_FILM if 0 < substrate.thickness <= THICKEST_FILM * (1 + 1e-9) else ETCHED


def with_assumptions(spec: Spec, substrate: Substrate) -> Spec:
    """The spec with the maker's limits that are assumed. A line width that the user has chosen stands."""
    least = finest(substrate)
    return replace(spec, min_gap=spec.min_gap or least, min_width=spec.min_width or min(least, spec.width or least))


def wall_gap(substrate: Substrate) -> float:
    """The least distance from the copper to a side wall. The solver sees the walls from its coarse mesh."""
    return max(min(substrate.height, substrate.ceiling or math.inf), LEAST_WALL_GAP)


def most_size(spec: Spec, substrate: Substrate) -> tuple[float, float]:
    """How large the copper may be, along and across, by the spec and by the side walls. Either may be infinite."""
    along, across = spec.max_size or (math.inf, math.inf)
    if substrate._channel is not None:
        across = min(across, max(substrate._channel - 2 * wall_gap(substrate), THIN_FILM))
    return along, across

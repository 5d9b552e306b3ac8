"""Side walls around a layout: how near they may stand, and where they go if that is left to us."""

from __future__ import annotations

import math
from dataclasses import replace

from halfwave._lines.channel import width_for_cutoff
from halfwave._model.layout import Layout
from halfwave._model.maker import wall_gap
from halfwave._model.notices import HalfwaveError
from halfwave._model.spec import AUTO, Spec
from halfwave._model.substrate import Substrate
from halfwave._synthesis.masks import mask_of

FAR_WALL = 5.0
"""From so many heights away the walls hardly detune the filter, and so neither does an error in their place."""
UNDER_CUTOFF = 1.1
"""The cut-off is wanted by this factor above what is to be stopped: just under it the field hardly decays."""
GROWTH = 1.04
"""What tuning between the walls may add to the copper's size."""
_STEP = 0.1e-3


def refuse_walls(layout: Layout, substrate: Substrate, slack: float = 0.0) -> None:
    """`slack` is the share of the `wall_gap` that may be missing."""
    across, walls = layout.size[1], substrate._channel
    if walls is None or walls >= across + 2 * wall_gap(substrate) * (1 - slack) - 2e-9:
        return
    trouble = "would touch it" if walls <= across else f"leave less than {wall_gap(substrate) * 1e3:g} mm beside it"
    raise HalfwaveError(
        f"The copper is {across * 1e3:.2f} mm across, so walls {walls * 1e3:g} mm apart {trouble}. "
        f"They need {_rounded_up(GROWTH * across + 2 * wall_gap(substrate)) * 1e3:g} mm or more; --walls auto chooses.",
        "walls",
    )


def with_walls(spec: Spec, substrate: Substrate, layout: Layout) -> Substrate:
    """Automatic walls become the widest that are under cut-off through as many stop bands as any can be."""
    if substrate.walls != AUTO:
        refuse_walls(layout, substrate, slack=0.5)
        return substrate
    least = _rounded_up(layout.size[1] + 2 * wall_gap(substrate))
    far = _rounded_up(layout.size[1] + 2 * _far(substrate))
    mask = mask_of(spec)
    tops = sorted({limit.high for limit in mask.limits if limit.high >= mask.pass_bands[-1].high}, reverse=True)
    widest = (_rounded_up(width_for_cutoff(substrate, UNDER_CUTOFF * top) - _STEP) for top in tops)
    return replace(substrate, walls=min(far, next((width for width in widest if width >= least), least)))


def widest_wall_gap(substrate: Substrate) -> float:
    """The most that automatic walls leave beside the copper."""
    return _far(substrate) + _STEP / 2


def _far(substrate: Substrate) -> float:
    return max(FAR_WALL * substrate.height, 2 * wall_gap(substrate))


def _rounded_up(width: float) -> float:
    return math.ceil(width / _STEP - 1e-6) / 1e4

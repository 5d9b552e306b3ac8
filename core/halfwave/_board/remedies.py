"""What would give a cross-section the wanted impedance: another width, or less ground around it."""

from __future__ import annotations

import math
from functools import partial
from typing import Callable, NamedTuple

from scipy.optimize import brentq

from halfwave._board.model import Stack
from halfwave._board.sections import ENDLESS, WHOLE, Cut, Section, cleared

_NARROWEST, _WIDEST = 0.05e-3, 20e-3
_NEAR_ENOUGH = 0.03


class Relief(NamedTuple):
    """An opening along a pad, with the pad in its middle."""

    layers: tuple[str, ...]
    width: float


def matching_width(cut: Cut, stack: Stack, z0: float, frequency: float, etch: float = 0.0) -> float | None:
    """Return the width of a track that has `z0` in place of this one. A pour keeps its gap to the track."""

    def widened(width: float) -> Cut:
        step = (width - cut.width) / 2
        pours = tuple(
            (left + step * math.copysign(1, left), right + step * math.copysign(1, right))
            for left, right in cut.copper[0]
        )
        return cut._replace(width=width, copper=(pours, *cut.copper[1:]))

    return _root(lambda width: Section(widened(width), stack, etch).impedance(frequency) - z0, _NARROWEST, _WIDEST)


def matching_relief(cut: Cut, stack: Stack, z0: float, frequency: float, etch: float = 0.0) -> Relief | None:
    """Return the opening, in the fewest planes, that raises a pad to `z0`. Deeper planes are taken as whole.

    The pour beside the pad is set back as far, where it is nearer.
    """
    planes = [*cut.copper[1:], *[ENDLESS] * (len(stack.planes) + 1 - len(cut.copper))]

    def excess(count: int, width: float, spare: float = 0.0) -> float:
        layers = [cleared(spans, width / 2) for spans in (cut.copper[0], *planes[:count])]
        opened = cut._replace(copper=(*layers, *planes[count:])).trimmed(stack)
        return Section(opened, stack, etch).impedance(frequency) - z0 + spare if opened.has_ground else z0

    for count in range(len(planes) + 1):
        widest = cut.width + 2 * WHOLE * stack.substrates[min(count, len(planes) - 1)].height
        short = max(-excess(count, widest), 0)
        if short > _NEAR_ENOUGH * z0 / 2:
            continue
        # Where the opening can only just do it, the last ohm would take a far wider one.
        width = _root(partial(excess, count, spare=short + 0.5 * _NEAR_ENOUGH * z0 * bool(short)), _NARROWEST, widest)
        if width:
            set_back = cleared(cut.copper[0], width / 2) != cut.copper[0]
            return Relief((*[stack.layer] * set_back, *stack.planes[:count]), width)
    return None


def _root(error: Callable[[float], float], low: float, high: float) -> float | None:
    """Return the size, to half a percent, at which the error is zero; None if there is none between the two."""
    if error(low) * error(high) > 0:
        return None
    return math.exp(brentq(lambda size: error(math.exp(size)), math.log(low), math.log(high), xtol=5e-3))

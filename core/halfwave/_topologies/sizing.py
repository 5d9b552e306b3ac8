"""The sizes of lines that first guesses are made of."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from halfwave._lines.calculator import rough_gap, search_sizes, tabled_modes, tabled_width
from halfwave._model.feeds import least_feed_length
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import C0, Array
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._topologies.grid import on_grid


def usual_feeds(spec: Spec, substrate: Substrate, frequency: float | None = None) -> tuple[float, float, float, bool]:
    """The width, length, jog and mirroring of straight feeds of Z0, at this frequency or else at the spec's centre."""
    width = on_grid(tabled_width(substrate, spec.z0, frequency or spec.centre))
    return width, on_grid(max(least_feed_length(substrate.height), 1.5 * width)), 0.0, False


def quarter_wave(substrate: Substrate, width: float, frequency: float) -> float:
    eps = tabled_modes(substrate, np.array([width]), None, np.array([frequency])).eps.item()
    return C0 / (4 * frequency * math.sqrt(eps))


def impedance(substrate: Substrate, width: float, frequency: float) -> float:
    return float(tabled_modes(substrate, np.array([width]), None, np.array([frequency])).z.item())


def gap_for(
    substrate: Substrate, width: float, frequency: float, coupling: float, ratio: Callable[[Array, Array], Array]
) -> float:
    """The gap between two lines at which `ratio` is 1, searched from the gap of roughly this `coupling`.

    `ratio` is given the difference and the sum of the even- and odd-mode impedances.
    """

    def error(gaps: Array) -> Array:
        even, odd = tabled_modes(substrate, np.full(len(gaps), width), gaps[:, 0], np.array([frequency])).z[..., 0].T
        return np.log(ratio(np.maximum(even - odd, 1e-12), even + odd))[:, None]

    found = search_sizes(substrate, error, [rough_gap(substrate, coupling)])
    if found is None:
        raise HalfwaveError(
            f"No gap gives the coupling that this band needs between {width * 1e3:.3f} mm lines.", "width"
        )
    return float(found[0])

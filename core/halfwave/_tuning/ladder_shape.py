"""Tune a low-pass filter to its prototype: F = S11 / S21 is made to match at the ripple peaks and at the cut-off."""

from __future__ import annotations

import numpy as np

from halfwave._analysis.surrogate import Surrogate
from halfwave._model.response import Array
from halfwave._model.spec import Spec
from halfwave._synthesis.ladder import ladder_s, ladder_values, ripple_places
from halfwave._synthesis.prototype import is_equal_ripple, order_of
from halfwave._synthesis.shaping import Bounds, band_grid, characteristic, least_squares, peak_places
from halfwave._tuning.classical import LOST, Shaped

EXCHANGES = 3


def tune_to_ladder(lossless: Surrogate, x: Array, aim: Spec, bounds: Bounds) -> Shaped:
    """The peaks of real lines lie a little beside the ladder's, and Remez's exchange moves the points there."""
    places = ripple_places(order_of(aim))
    target = characteristic(ladder_s(ladder_values(aim), places))
    points, dense, size = places * aim.f_high, band_grid(aim, 24), np.abs(target).max()

    def ratio(rows: Array, frequency: Array) -> Array:
        reflected, passed = lossless.waves(rows, frequency)
        return reflected[:, 0] / passed

    def residual(rows: Array) -> Array:
        error = (ratio(rows, points) - target) / size
        return np.hstack([error.real, error.imag])

    for _ in range(EXCHANGES if is_equal_ripple(aim) else 1):
        x, error = least_squares(residual, x, bounds, 1e-3, 20)
        peaks = peak_places(np.abs(ratio(x[None], dense)[0]), dense)
        if error > LOST or len(peaks) != len(points) - 1:
            break
        points[:-1] = peaks
    return Shaped(x, error)

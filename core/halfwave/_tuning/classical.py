"""Tune to a prototype's shape, and widen that only until the asked match holds with the loss on."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from halfwave._analysis.surrogate import Surrogate
from halfwave._model.response import Array, two_port
from halfwave._model.spec import LEAST_RIPPLE_DB, Spec, return_loss_of
from halfwave._synthesis.ideal import with_band, with_bandwidth
from halfwave._synthesis.prototype import asked_ripple_db, is_equal_ripple, is_symmetric, order_of
from halfwave._synthesis.shaping import Bounds, band_grid, least_squares, shape

GUARD = 0.004
"""The share by which the band is tuned wide. The skirts are steep, so rounding would otherwise spoil the edges."""
MOST_WIDENING = 0.25
"""Of the band, at each edge. Beyond it the filter would no longer be the one that was asked for."""
FAR = 0.35
"""In bandwidths. From further off, the polynomial that shaping fits leads anywhere."""
LOST = 0.5
"""In ripples. With more error the shape is out of reach, as when radiation swallows a reflection zero."""
STEPS = 15
LEAST_RIPPLE = 0.4
"""Where radiation alone spoils the match, the ripple is not squeezed below this share."""


class Shaped(NamedTuple):
    x: Array
    error: float
    """From the shape, in ripples."""


def guarded(spec: Spec, spare_db: float, guard: float = GUARD) -> Spec:
    """A little wider and better matched than `spec`."""
    ripple_db = max(return_loss_of(return_loss_of(spec.ripple_db) + spare_db), LEAST_RIPPLE_DB)
    return replace(with_bandwidth(spec, spec.bandwidth * (1 + guard)), ripple_db=ripple_db)


def tune_to_shape(lossless: Surrogate, x: Array, aim: Spec, bounds: Bounds, tolerance: float = 5e-4) -> Shaped:
    ripple = math.sqrt(10 ** (asked_ripple_db(aim) / 10) - 1)

    def reactive_part(rows: Array, frequency: Array) -> Array:
        """Tuning moves only the imaginary part of S11 / S21. Radiation's real part takes up some of the room for it."""
        reflected, passed = lossless.waves(rows, frequency)
        ratio = reflected[:, 0] / passed
        if lossless.response and is_symmetric(aim):
            radiated = np.maximum(1 / passed**2 - 1 - np.abs(ratio) ** 2, 0)
            ratio = 1j * ratio.imag / np.sqrt(np.clip(1 + radiated - (ratio.real / ripple) ** 2, LEAST_RIPPLE**2, 1))
        return two_port(ratio, np.ones_like(ratio), ratio)

    error = math.inf
    for _ in range(2 if lossless.response else 1):  # the residual moves with the band
        if lossless.response:
            lossless.follow(x)
            detuning = math.log(sum(lossless.band) / (2 * aim.centre))
            if abs(detuning) > FAR * aim.bandwidth / aim.centre:
                x = x + lossless.variables.is_length * detuning
                lossless.band = lossless.band[0] / math.exp(detuning), lossless.band[1] / math.exp(detuning)
                lossless.follow(x)
        shaped, _, error = shape(reactive_part, x, aim, bounds, tolerance, STEPS, lossless.variables.polarity)
        x = shaped if error < LOST else _least_mismatch(lossless, x, aim, bounds)
    return Shaped(x, error)


def widened(lossy: Surrogate, x: Array, aim: Spec, spec: Spec, return_loss_db: float, guard: float) -> Spec | None:
    """The aim at which the match holds just to the edges of `spec`, judging by x, which was tuned to `aim`.

    None if no band within MOST_WIDENING would do.
    """
    lossy.follow(x)
    frequency = band_grid(with_bandwidth(aim, 1.02 * aim.bandwidth), 16)
    excess = np.abs(lossy.waves(x[None], frequency)[0][0]).max(axis=0) - 10 ** (-return_loss_db / 20)
    (broken,) = np.nonzero(excess > 0)
    middle = frequency.searchsorted(spec.centre)
    if middle in broken:
        return None
    below, above = broken[broken < middle].max(initial=-1), broken[broken > middle].min(initial=len(frequency))
    low = np.interp(0, excess[[below + 1, below]], frequency[[below + 1, below]]) if below >= 0 else frequency[0]
    high = np.interp(0, excess[above - 1 : above + 1], frequency[above - 1 : above + 1])
    high = high if above < len(frequency) else frequency[-1]
    least, stretch = guard / 2 * spec.bandwidth, spec.bandwidth / (high - low)
    outwards = np.maximum([(low - aim.f_low) * stretch, (aim.f_high - high) * stretch], 0) + least
    if outwards.max() > MOST_WIDENING * spec.bandwidth or spec.bandwidth + outwards.sum() > 1.15 * spec.centre:
        return None
    return with_band(aim, spec.f_low - float(outwards[0]), spec.f_high + float(outwards[1]))


def spare_db(spec: Spec, error: float) -> float:
    """By how much to tune the match better than asked, for a model with this error in |S11|.

    The skirts move out with it, so it is less for a low order.
    """
    ripple = 1 / math.sqrt(10 ** (return_loss_of(asked_ripple_db(spec)) / 10) - 1)
    return 8.686 * min(error / ripple, 0.015 * order_of(spec) / (1 + ripple**2)) * is_equal_ripple(spec)


def _least_mismatch(model: Surrogate, x: Array, aim: Spec, bounds: Bounds) -> Array:
    """Where the prototype's shape is out of reach, the best match over the band that is not."""
    frequency = band_grid(aim, 4)
    if model.response:
        reach = model.variables.by_role(gap=0.05, length=0.01, place=0.01)
        bounds = Bounds(np.maximum(bounds.low, x - reach), np.minimum(bounds.high, x + reach))
    return least_squares(lambda rows: np.abs(model.waves(rows, frequency)[0]).max(axis=1) ** 3, x, bounds, steps=10)[0]

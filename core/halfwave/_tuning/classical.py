"""Fit coupled resonators to a prototype's shape, and widen that only until the asked match holds with the loss on."""

from __future__ import annotations

import math

import numpy as np

from halfwave._analysis.model import Model
from halfwave._model.mask import Band
from halfwave._model.response import Array, two_port
from halfwave._model.spec import Spec
from halfwave._synthesis.ideal import with_band, with_bandwidth
from halfwave._synthesis.prototype import asked_ripple_db, is_symmetric, order_of
from halfwave._synthesis.shaping import Bounds, band_grid, least_squares, shape
from halfwave._topologies.forms import form_named
from halfwave._tuning.own_guess import LOST, Shaped

MOST_WIDENING = 0.25
"""Each edge moves out by this share of the band at most. Beyond it the filter would not be the one asked for."""
FAR = 0.35
"""From more bandwidths off than this, the polynomial that shaping fits leads anywhere."""
STEPS, TOLERANCE = 15, 5e-4
LEAST_RIPPLE = 0.4
"""Where radiation alone spoils the match, the ripple is not squeezed below this share."""


def widened_shape(
    model: Model, x: Array, prototype: Spec, wanted: Spec, guard: float, match_db: float, bounds: Bounds
) -> Shaped:
    """Fit x to the prototype, widened until `match_db` holds over the band of `wanted` and the share `guard` more."""
    for _ in range(4):
        x, error = _fitted(model, x, prototype, bounds)
        wider = _widened(model, x, prototype, wanted, match_db, guard) if error < LOST else None
        if wider is None or np.abs(np.subtract(wider._band, prototype._band)).max() < 0.3 * guard * prototype.bandwidth:
            break
        prototype = wider
    return Shaped(x, error, prototype)


def _fitted(model: Model, x: Array, prototype: Spec, bounds: Bounds) -> tuple[Array, float]:
    ripple = math.sqrt(10 ** (asked_ripple_db(prototype) / 10) - 1)
    polarity = form_named(prototype.topology).polarity(order_of(prototype))

    def reactive_part(rows: Array, frequency: Array) -> Array:
        """Tuning moves only the imaginary part of S11 / S21. Radiation's real part takes up some of the ripple."""
        reflected, passed = model.waves(rows, frequency, lossy=False)
        ratio = reflected[:, 0] / passed
        if model.reduced and is_symmetric(prototype):
            radiated = np.maximum(1 / passed**2 - 1 - np.abs(ratio) ** 2, 0)
            ratio = 1j * ratio.imag / np.sqrt(np.clip(1 + radiated - (ratio.real / ripple) ** 2, LEAST_RIPPLE**2, 1))
        return two_port(ratio, np.ones_like(ratio), ratio)

    if model.reduced:
        model.follow(x)
        detuning = model.band.centre / prototype.centre
        if abs(math.log(detuning)) > FAR * prototype.bandwidth / prototype.centre:
            x = x + model.variables.is_length * math.log(detuning)
            model.band = Band(model.band.low / detuning, model.band.high / detuning)
    shaped, _, error = shape(reactive_part, x, prototype, bounds, TOLERANCE, STEPS, polarity)
    return shaped if error < LOST else _least_mismatch(model, x, prototype, bounds), error


def _widened(model: Model, x: Array, prototype: Spec, spec: Spec, return_loss_db: float, guard: float) -> Spec | None:
    """The band at which the match holds just to the edges of `spec`, judging by x, which was tuned to `prototype`.

    None if no band within MOST_WIDENING would do.
    """
    frequency = band_grid(with_bandwidth(prototype, 1.02 * prototype.bandwidth), 16)
    excess = np.abs(model.waves(x[None], frequency)[0][0]).max(axis=0) - 10 ** (-return_loss_db / 20)
    (broken,) = np.nonzero(excess > 0)
    middle = frequency.searchsorted(spec.centre)
    if middle in broken:
        return None
    below, above = broken[broken < middle].max(initial=-1), broken[broken > middle].min(initial=len(frequency))
    low = np.interp(0, excess[[below + 1, below]], frequency[[below + 1, below]]) if below >= 0 else frequency[0]
    high = np.interp(0, excess[above - 1 : above + 1], frequency[above - 1 : above + 1])
    high = high if above < len(frequency) else frequency[-1]
    least, stretch = guard / 2 * spec.bandwidth, spec.bandwidth / (high - low)
    outwards = np.maximum([(low - prototype.f_low) * stretch, (prototype.f_high - high) * stretch], 0) + least
    if outwards.max() > MOST_WIDENING * spec.bandwidth or spec.bandwidth + outwards.sum() > 1.15 * spec.centre:
        return None
    return with_band(prototype, spec.f_low - float(outwards[0]), spec.f_high + float(outwards[1]))


def _least_mismatch(model: Model, x: Array, prototype: Spec, bounds: Bounds) -> Array:
    """Where the prototype's shape is out of reach, the best match over the band that is not."""
    frequency = band_grid(prototype, 4)
    if model.reduced:
        reach = model.variables.by_role(gap=0.05, length=0.01, place=0.01)
        bounds = Bounds(np.maximum(bounds.low, x - reach), np.minimum(bounds.high, x + reach))
    return least_squares(
        lambda rows: np.abs(model.waves(rows, frequency, False)[0]).max(axis=1) ** 3, x, bounds, steps=10
    )[0]

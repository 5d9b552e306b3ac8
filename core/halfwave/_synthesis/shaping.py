"""Adjust any filter's parameters until its response has the prototype's shape.

The work is done on F = S11 / S21, which is close to a polynomial in frequency and in the parameters.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

from halfwave._model.mask import NEAR_DC
from halfwave._model.response import Array
from halfwave._model.spec import Spec
from halfwave._synthesis.prototype import is_equal_ripple, is_ladder, order_of, prototype_s

Rows = Callable[[Array, Array], Array]
"""From rows of parameters, and frequencies, to S-matrices of shape (rows, frequencies, 2, 2)."""

Residual = Callable[[Array], Array]
"""From rows of parameters to rows of real errors."""

NUDGE = 1e-7
NOISE = 100 * NUDGE
"""A direction weaker than this share of the strongest is the slopes' own error. An even order has one: two sections
can trade length without moving a resonance."""


@dataclass(frozen=True, eq=False)
class Bounds:
    low: Array
    high: Array


def band_frequency(spec: Spec, x: Array) -> Array:
    """Where quarter-wave lines put the prototype's frequency x, which is -1 and 1 at the edges."""
    edge = math.sin(math.pi / 4 * spec.bandwidth / spec.centre)
    return spec.centre * (1 + 2 / np.pi * np.arcsin(np.clip(x * edge, -1, 1)))


def band_grid(spec: Spec, per_ripple: int) -> Array:
    """Frequencies from edge to edge that crowd as the ripples do."""
    if is_ladder(spec):
        angles = np.linspace(0, np.pi / 2, per_ripple * order_of(spec) // 2 + 2)
        return spec.f_high * np.maximum(np.sin(angles), NEAR_DC)
    return band_frequency(spec, -np.cos(np.linspace(0, np.pi, per_ripple * order_of(spec) + 1)))


def characteristic(s: Array) -> Array:
    return s[..., 0, 0] / s[..., 1, 0]


def shape(
    model: Rows, start: Array, spec: Spec, bounds: Bounds, tolerance: float = 1e-5, steps: int = 60, polarity: int = 1
) -> tuple[Array, Array, float]:
    """The parameters; the N + 1 frequencies at which they match the prototype; the worst error, in ripples."""
    order = order_of(spec)
    target = polarity * characteristic(prototype_s(spec, -np.cos(np.linspace(0, np.pi, order + 1))))
    size = np.abs(target).max()
    points = band_grid(spec, 1)

    def residual(rows: Array) -> Array:
        error = (characteristic(model(rows, points)) - target) / size
        return np.concatenate([error.real, error.imag], axis=-1)

    x, error = least_squares(residual, start, bounds, tolerance, steps)
    for _ in range(8 if is_equal_ripple(spec) else 0):  # Remez's exchange
        if error > 0.5 or tolerance > 0.05:
            break
        dense = band_grid(spec, 24)
        curve = characteristic(model(x[None], dense))[0] / size
        peaks = peak_places(curve.imag, dense, both_signs=True)
        highest = np.abs(characteristic(model(x[None], np.append(peaks, spec.f_low)))).max()
        error = max(error, highest / size - 1)
        if len(peaks) != order - 1 or error < 2 * tolerance:
            break
        points[1:-1] = peaks
        x, error = least_squares(residual, x, bounds, tolerance, steps)
    return x, points, error


def peak_places(curve: Array, frequency: Array, both_signs: bool = False) -> Array:
    """The inner maxima of a sampled curve, or all its inner extrema, placed between the samples by a parabola."""
    rise = np.diff(curve)
    (found,) = np.nonzero(rise[:-1] * rise[1:] < 0 if both_signs else (rise[:-1] > 0) & (rise[1:] <= 0))
    place = found + 0.5 + rise[found] / (rise[found] - rise[found + 1])
    return np.interp(place, np.arange(len(frequency)), frequency)


def are_nudges(rows: Array) -> bool:
    """Whether the rows differ from the first so little that a model's slopes there give them all."""
    return len(rows) > 1 and bool(np.abs(rows - rows[0]).max() < 2 * NUDGE)


def linearise(residual: Residual, x: Array) -> tuple[Array, Array]:
    """The errors at x and their Jacobian."""
    errors = residual(x + np.vstack([0 * x, NUDGE * np.eye(len(x))]))
    return errors[0], (errors[1:] - errors[0]).T / NUDGE


def least_squares(
    residual: Residual, start: Array, bounds: Bounds, tolerance: float = 1e-5, steps: int = 60, gain: float = 0.01
) -> tuple[Array, float]:
    """Levenberg and Marquardt's method inside bounds: the best parameters, and their worst error.

    It stops when a step takes less than the share `gain` off the sum of squares.
    SciPy's takes longer to import than a whole design takes to tune, and cannot evaluate its trials in one call.
    """
    x = np.clip(start, bounds.low, bounds.high)
    worst = math.inf
    for _ in range(steps):
        errors, jacobian = linearise(residual, x)
        worst = float(np.abs(errors).max())
        if worst < tolerance or not np.isfinite(jacobian).all():
            break
        pull = -jacobian.T @ errors
        free = ~(((x <= bounds.low) & (pull < 0)) | ((x >= bounds.high) & (pull > 0)))
        u, sigma, vt = np.linalg.svd(jacobian * free, full_matrices=False)
        inverse = np.divide(1, sigma, out=np.zeros_like(sigma), where=sigma > NOISE * sigma[0])
        for dampings in ([0.0], sigma[0] * np.logspace(-4, 0.5, 7)):
            moves = -(inverse / (1 + (np.array(dampings)[:, None] * inverse) ** 2) * (u.T @ errors)) @ vt
            moves /= np.maximum(1, np.abs(moves).max(axis=1, keepdims=True) / 0.4)
            trials = np.clip(
                x + (moves if len(moves) == 1 else np.vstack([moves, moves[:1] / [[2], [5]]])), bounds.low, bounds.high
            )
            tried = np.nan_to_num(residual(trials), nan=1e100)
            best = int(np.argmin((tried**2).sum(axis=1)))
            left = (tried[best] ** 2).sum() / (errors**2).sum()
            if left < 0.7:
                break
        if left < 1:
            x, worst = trials[best], float(np.abs(tried[best]).max())
        if left > 1 - gain or worst < tolerance:
            break
    return x, worst if math.isfinite(worst) else math.inf


def unfold(half: Array, count: int) -> Array:
    """Rows of `count` values, the same from both ends, from their first halves. Whole rows stay as they are."""
    return half if half.shape[-1] == count else half[..., np.minimum(np.arange(count), np.arange(count)[::-1])]

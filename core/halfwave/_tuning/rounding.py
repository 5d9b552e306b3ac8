"""Put tuned dimensions on the micrometre grid without losing the match."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from halfwave._analysis.model import Model
from halfwave._model.response import Array
from halfwave._synthesis.shaping import linearise
from halfwave._topologies.grid import GRID


def round_to_grid(model: Model, x: Array, frequency: Array) -> Array:
    """The grid point near x whose worst reflection at these frequencies is least above that of x itself.

    A micrometre can cost several tenths of a dB in a narrow filter, but the errors of several dimensions can cancel.
    """

    def reflection(rows: Array) -> Array:
        both = model.waves(rows, frequency)[0].reshape(len(rows), -1)
        return np.concatenate([both.real, both.imag], axis=-1)

    def worst(values: Array) -> Array:
        return np.hypot(*np.split(values, 2, axis=-1)).max(axis=-1)

    exact, jacobian = linearise(reflection, x)
    single, bounds = np.vstack([np.eye(len(x)), -np.eye(len(x))]), model.variables.bounds
    moves = np.vstack([single, *(a + b for a, b in combinations(single, 2))])
    best = model.variables.rounded(x)
    for _ in range(4 * len(x)):
        now = worst(exact + jacobian @ (best - x))
        if now < 1.004 * worst(exact):
            break
        trials = np.log(np.maximum(np.exp(best) + GRID * moves, GRID))
        trials = trials[(trials > np.minimum(bounds.low, best) - 1e-9).all(axis=1)]
        results = worst(exact + (trials - x) @ jacobian.T)
        if results.min() > 0.9995 * now:
            break
        best = trials[results.argmin()]
    return best

"""The misfit between a measured filter and the boards near one trial board, and its least.

Beside the board's deviations it fits the fixture: the level of each reflection, which connectors and feeds lower, and
an imbalance. That is what the transmission lacks beyond the mean of those levels. It is zero after a sound calibration
with like connectors; an attenuator before a port whose reflection was not measured shows in it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from halfwave._analysis.boards import spread_of
from halfwave._analysis.variations import CAUSES
from halfwave._model.design import Design
from halfwave._model.response import Array, Response, decibels
from halfwave._model.substrate import Substrate
from halfwave._model.tolerances import Tolerances
from halfwave._synthesis.masks import mask_of
from halfwave._synthesis.shaping import Bounds, least_squares, linearise

ER, HEIGHT, THICKNESS, ETCH, DRILL, TAND, LEVEL_1, LEVEL_2, IMBALANCE, STRETCH = range(10)
"""The columns of a row. The last widens the band, and stands for the model's own error."""
SCALES = np.array([0.01, 0.03, 1.0, 10e-6, 10e-6, 0.002, 0.1, 0.1, 0.1, 0.01])
"""A natural step of each, so that the search sees numbers near 1. Levels are in dB."""
BALANCE_DB = 0.1
"""One standard deviation of the imbalance, where nothing is amiss."""

_MOST_DB = 40
_FAINTEST_REFLECTION = 0.1
"""Beside its band a filter reflects nearly all. What stays under this is an attenuator's own reflection, or noise."""


class Solution(NamedTuple):
    row: Array
    misfit: float
    """RMS of the magnitudes, where the pass band's |S21| is 1."""
    errors: Array
    """Standard deviations."""
    er_by_etch: float
    """How the permittivity would follow, were the etch held at another value."""
    feed_loss_db: float


def connector_loss_db(frequency: float) -> float:
    """About the most that two connectors and their feeds lose together, as on FR-4."""
    return 0.5 + 0.2 * frequency / 1e9


class Problem:
    def __init__(self, trial: Design, measured: Response, tolerances: Tolerances, band_error: float) -> None:
        """`band_error` is the share by which the trial's model may miss the bandwidth."""
        self._trial, self._frequency, mask = trial, measured.frequency, mask_of(trial.spec)
        self._tolerances, self._band_error = tolerances, band_error
        self._spread = spread_of(trial.spec, trial.substrate, trial.dimensions, trial.response, mask, len(CAUSES))
        self._s21 = np.abs(measured.s21)
        waves = zip((LEVEL_1, LEVEL_2), np.abs(measured.s[:, [0, 1], [0, 1]]).T)
        self._reflections = {level: wave for level, wave in waves if wave.max() > _FAINTEST_REFLECTION}
        self._levels = list(self._reflections) or [LEVEL_1]

    @property
    def has_reflection(self) -> bool:
        return bool(self._reflections)

    def magnitudes(self, row: Array) -> tuple[Array, Array]:
        """Both ports' reflections and |S21|, through the fixture."""
        (reflected,), (s21,) = self._filter(row[None])
        levels = row[[self._levels[0], self._levels[-1]], None]
        return reflected * 10 ** (-levels / 20), s21 * 10 ** (-self._feed_loss_db(row) / 20)

    def solve(self, balanced: bool, height: float = 0.0) -> Solution:
        """If `balanced`, with no imbalance and no gain. `height` is the share by which the height may be off."""
        trial, start = self._trial, np.zeros(len(SCALES))
        low, high = start.copy(), start.copy()
        etch = min(0.5 * trial.dimensions.least_gap, 0.5 * trial.dimensions.least_width, 0.08e-3)
        low[[ER, ETCH, TAND]] = max(-0.1, 1 / least_er(trial.substrate) - 1), -etch, -least_tand(trial.substrate)
        high[[ER, ETCH, TAND]] = 0.1, etch, 0.05
        low[HEIGHT], high[HEIGHT] = -height, height
        if trial.layout.vias:
            low[DRILL], high[DRILL] = -2 * self._tolerances.drill, 2 * self._tolerances.drill
        high[self._levels] = _MOST_DB if self._reflections else connector_loss_db(trial.spec.centre)
        for level, wave in self._reflections.items():
            start[level] = max(-float(decibels(wave.max())), 0.0)
        if not balanced:
            low[IMBALANCE], high[IMBALANCE] = -_MOST_DB, _MOST_DB
            low[list(self._reflections)] = -_MOST_DB
            start[IMBALANCE] = decibels(self.magnitudes(start)[1].max() / self._s21.max())
        # The search limits its own steps, so it runs in tens of natural steps.
        unit = 10 * SCALES
        found, _ = least_squares(lambda rows: self._residual(10 * rows), start / unit, Bounds(low / unit, high / unit))
        return self._judged(found * unit, balanced)

    def _filter(self, rows: Array) -> tuple[Array, Array]:
        centre, board = self._trial.spec.centre, rows[:, :LEVEL_1]
        return self._spread.magnitudes(board, centre + (self._frequency - centre) / (1 + rows[:, STRETCH:]))

    def _feed_loss_db(self, rows: Array) -> Array:
        return rows[..., self._levels].mean(axis=-1) + rows[..., IMBALANCE]

    def _residual(self, steps: Array) -> Array:
        rows = steps * SCALES
        reflected, s21 = self._filter(rows)
        parts = [(s21 * 10 ** (-self._feed_loss_db(rows)[:, None] / 20) - self._s21) / self._s21.max()]
        # A connector's own reflection disturbs S11 far more than S21.
        parts += [
            0.3 * (reflected[:, k - LEVEL_1] * 10 ** (-rows[:, [k]] / 20) - wave) / wave.max()
            for k, wave in self._reflections.items()
        ]
        return np.hstack(parts)

    def _judged(self, row: Array, balanced: bool) -> Solution:
        residual, jacobian = linearise(self._residual, row / SCALES)
        # What is left is mostly the model's error, which is smooth: it has only a few independent values to a pole.
        independent = min(len(residual), 4 * (self._trial.order + 1))
        variance = max(np.mean(residual**2), 0.002**2) * len(residual) / independent
        level = _MOST_DB if self._reflections else connector_loss_db(self._trial.spec.centre) / 2
        board = [1, self._tolerances.height / 3, self._tolerances.thickness / 3, 1e-3, self._tolerances.drill / 3, 1]
        known = np.array([*board, level, level, BALANCE_DB if balanced else _MOST_DB, self._band_error]) / SCALES
        information = jacobian.T @ jacobian / variance + np.diag(1 / np.maximum(known, 1e-6) ** 2)
        free = [ER, TAND, *self._levels]
        follows = -np.linalg.solve(information[np.ix_(free, free)], information[free, ETCH])[0]
        return Solution(
            row,
            math.sqrt(residual @ residual / len(self._s21)),
            np.sqrt(np.diag(np.linalg.inv(information))) * SCALES,
            float(follows * SCALES[ER] / SCALES[ETCH]),
            float(self._feed_loss_db(row)),
        )


def least_er(substrate: Substrate) -> float:
    return min(layer.er for layer in (*substrate.below, *substrate.above))


def least_tand(substrate: Substrate) -> float:
    return min(layer.tand for layer in (*substrate.below, *substrate.above))

"""A candidate for a classical spec: the prototype's shape, as wide as the match needs."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from halfwave._analysis.measures import ideal_half_power_width
from halfwave._analysis.surrogate import Surrogate
from halfwave._analysis.sweeps import Analysis
from halfwave._analysis.variables import Variables
from halfwave._model.dimensions import Geometry
from halfwave._model.old_mask import limits_of
from halfwave._model.response import Array, decibels
from halfwave._model.spec import Spec
from halfwave._search.candidate import ROUNDING_ERROR, Candidate
from halfwave._search.ranking import Standing
from halfwave._synthesis.ideal import with_bandwidth
from halfwave._synthesis.prototype import is_symmetric
from halfwave._synthesis.shaping import band_grid
from halfwave._tuning.classical import GUARD, LOST, MOST_WIDENING, guarded, spare_db, tune_to_shape, widened
from halfwave._tuning.minimax import Goal, tune_to_mask
from halfwave._tuning.rounding import round_to_grid
from halfwave._tuning.seeds import centred
from halfwave._verdict.checks import asked_return_loss

POLISH_DB = 0.2
"""How much more loss a better match may cost. A filter that passed nothing could be matched perfectly."""
SETTLED = 0.15
"""A pass that would change the reflection by less than this share of the ripple is not worth making."""


class ShapeCandidate(Candidate):
    def start(self, guess: Geometry, inverters: Array, limits: Spec) -> float:
        """Tune on the circuit model within the maker's `limits`, and return the error of the shape, in ripples."""
        self.inverters = tuple(inverters.tolist())
        self._wanted = with_bandwidth(self.spec, self.spec.bandwidth * (1 + self.spec.margin))
        self._aim, self._polished = self._wanted, False
        self.bound(guess, limits)
        self.x = self._centred()
        self._retune()
        return self._shape_error

    def bound(self, dimensions: Geometry, limits: Spec) -> None:
        variables = Variables(dimensions, limits, self.substrate, is_symmetric(self.spec))
        band = self._wanted.f_low, self._wanted.f_high
        self.surrogate = Surrogate(variables, self.spec, self.substrate, band)
        self._lossless = Surrogate(variables, self.spec, self.substrate._reactive(), band)
        self.x = variables.start

    def _centred(self) -> Array:
        return centred(self._lossless, self._wanted)

    def _correct(self, analysis: Analysis) -> None:
        super()._correct(analysis)
        self._lossless.offset, self._lossless.band = self.surrogate.offset, self.surrogate.band
        self._lossless.correct(self.x, analysis.lossless(analysis.near.frequency))

    def _retune(self) -> None:
        band, asked = band_grid(self._wanted, 20), asked_return_loss(self._wanted)
        for coarseness in (1, 3, 8):  # a micrometre is too coarse for a narrow filter that has little to spare
            spare = spare_db(self.spec, self._error + (coarseness - 1) * ROUNDING_ERROR)
            x = self._shaped(spare, GUARD * math.sqrt(coarseness))
            if self._polished or self._match_and_loss(x, band)[0] < asked + 0.3 * spare:
                x = self._polish(x, band, asked + spare + 0.05 * coarseness)
            self.x = round_to_grid(self.surrogate, x, band)
            self._budget.spent += 0.02 * self.dimensions.order
            if self._match_and_loss(self.x, band)[0] > asked + 0.03 or self._match_and_loss(x, band)[0] < asked:
                break
        response = self._expected_response()
        self.expected = self._standing(response, self._share(response))

    def _shaped(self, spare: float, guard: float) -> Array:
        wanted, x, match = self._wanted, self.x, asked_return_loss(self._wanted) + 0.8 * spare
        least = guarded(wanted, spare, guard)
        aim = replace(self._aim, ripple_db=least.ripple_db) if self._aim.bandwidth > least.bandwidth else least
        for _ in range(0 if self._polished else 4):
            x, self._shape_error = tune_to_shape(self._lossless, x, aim, self._bounds())
            wider = widened(self.surrogate, x, aim, wanted, match, guard) if self._shape_error < LOST else None
            if (
                wider is None
                or max(abs(wider.f_low - aim.f_low), abs(wider.f_high - aim.f_high)) < 0.3 * guard * aim.bandwidth
            ):
                break
            aim = wider
        self._aim = aim
        return x

    def _polish(self, x: Array, band: Array, match: float) -> Array:
        """No widening of the shape will do, so the least change of any kind is made that will."""
        wanted = self._wanted
        reach = ideal_half_power_width(wanted) * (0.5 + MOST_WIDENING)
        limits = limits_of(wanted, match, self._match_and_loss(x, band)[1] + POLISH_DB)
        lowest = None if wanted._is_low_pass else max(wanted.centre - reach, wanted.f_low / 4)
        goal = Goal(limits, (lowest, wanted.centre + reach), least_loss=False)
        self._polished = self.surrogate.response is not None
        self._budget.spent += 0.04 * self.dimensions.order
        return tune_to_mask(self.surrogate, x, goal, self._bounds(), 10, 3).x

    def _match_and_loss(self, x: Array, band: Array) -> tuple[float, float]:
        """The worst of each, in dB."""
        if self.surrogate.response:
            self.surrogate.follow(x)
        reflected, passed = map(decibels, self.surrogate.waves(x[None], band))
        return -float(reflected.max()), -float(passed.min())

    def _replaces(self, reached: Standing, best: Standing) -> bool:
        """Less loss would only be a wider band, so of two that meet the spec the later is the truer."""
        return reached[:2] <= best[:2]

    def _settled(self, reached: Standing, before: Array) -> bool:
        band = band_grid(self._wanted, 4)
        now = self.surrogate.waves(self.x[None], band)[0]
        self.surrogate.follow(before)
        change = np.abs(now - self.surrogate.waves(before[None], band)[0]).max()
        self.surrogate.follow(self.x)
        ripple = 10 ** (-asked_return_loss(self._wanted) / 20)
        return bool(change < (SETTLED if self.passes else 4 * SETTLED) * ripple)

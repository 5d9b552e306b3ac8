"""The candidates for a low-pass spec. They differ from a band-pass filter's in where they start."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from halfwave._analysis.low_pass_surrogate import LowPassSurrogate
from halfwave._analysis.sweeps import Analysis
from halfwave._analysis.variables import Variables
from halfwave._model.dimensions import Geometry
from halfwave._model.old_mask import Limit, limits_of
from halfwave._model.response import Array, Response
from halfwave._model.spec import Spec
from halfwave._search.mask_candidate import STOP_SPARE_DB as LEAST_SPARE_DB
from halfwave._search.ranking import Standing
from halfwave._search.shape_candidate import ShapeCandidate
from halfwave._search.squeezed_candidate import SqueezedCandidate
from halfwave._tuning.classical import guarded
from halfwave._tuning.ladder_shape import tune_to_ladder

STOP_SPARE_DB, UNSOLVED_SPARE_DB = 1.5, 3.0
"""For the full wave's own error between the zeros; and before the first pass, for the stray coupling that the circuit
lacks. Each costs a low-pass filter only hundredths of a dB."""
SLIGHT_DB = 0.008
"""For each element: a higher order takes longer to solve, and its circuit is further from the truth."""
UNSOLVED_REACH = 1.04
"""A stop band is first tuned further up by this factor, since the circuit also puts the next pass band too high."""


class LowPassMask(SqueezedCandidate):
    _spare_db, _is_wary = STOP_SPARE_DB, True

    def start(self, guess: Geometry, aim: Spec) -> None:
        spec, band = self.spec, (0.0, aim.f_high)
        self.slight_db = SLIGHT_DB * guess.order
        shaping = Variables(guess, spec, self.substrate, guess.is_symmetric)
        lossless = LowPassSurrogate(shaping, aim, self.substrate._reactive(), band)
        shaped = shaping.dimensions(tune_to_ladder(lossless, shaping.start, aim, shaping.bounds).x)
        variables = Variables(shaped, spec, self.substrate, guess.is_symmetric, widths=True)
        self._begin(LowPassSurrogate(variables, spec, self.substrate, band), limits_of(spec, 0)[2:])
        if self.method == "fullwave" and self._missed.max() > LEAST_SPARE_DB:
            self._is_wary = False
            self._retune()

    def _expected_response(self) -> Response:
        """Before the first pass, without the circuit's narrowest resonances, which radiation mostly damps away."""
        response = super()._expected_response()
        if self.method != "fullwave" or self.surrogate.response:
            return response
        level = np.abs(response.s21)
        usual = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(level, 2, "edge"), 5), axis=1)
        cut = np.where(response.frequency > self.surrogate.band[1], np.minimum(usual / level, 1), 1)
        return replace(response, s=response.s * cut[:, None, None])

    def _allow_for(self, reached: Standing, analysis: Analysis) -> None:
        """A spare that is out of reach is not chased at the cost of the limits that were asked."""
        super()._allow_for(reached, analysis)
        if self.drafts + self.passes > 1:
            self._spare_db = max(self._spare_db - self._missed[2:].max(initial=0), LEAST_SPARE_DB)

    def _with_spare(self, stop: Limit) -> Limit:
        if self.method != "fullwave":
            return super()._with_spare(stop)
        if self.surrogate.response is None and self._is_wary:
            return stop._replace(level_db=stop.level_db + UNSOLVED_SPARE_DB, high=stop.high * UNSOLVED_REACH)
        return stop._replace(level_db=stop.level_db + self._spare_db)

    def _seeks_least_loss(self) -> bool:
        """The least loss is flat, so seeking it again would only move the dimensions out of the surrogate's reach."""
        return self.drafts + self.passes < 2 or self.method != "fullwave"


class LowPassShape(ShapeCandidate):
    def bound(self, dimensions: Geometry, limits: Spec) -> None:
        variables = Variables(dimensions, limits, self.substrate, dimensions.is_symmetric)
        self.surrogate, self._lossless = (
            LowPassSurrogate(variables, self.spec, board, (0.0, self._wanted.f_high))
            for board in (self.substrate, self.substrate._reactive())
        )
        self.x = variables.start

    def _centred(self) -> Array:
        return self.x

    def _shaped(self, spare: float, guard: float) -> Array:
        """Loss only improves a low-pass filter's match, so its band needs no widening."""
        if self._polished:
            return self.x
        aim = guarded(replace(self._wanted, order=self.dimensions.order), spare, guard)
        x, self._shape_error = tune_to_ladder(self._lossless, self.x, aim, self._bounds())
        return x

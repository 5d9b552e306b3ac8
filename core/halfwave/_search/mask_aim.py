"""The aim of a spec with stop bands: whatever shape keeps the mask with the least loss."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from halfwave._analysis.measures import spurious_from
from halfwave._analysis.model import Model
from halfwave._analysis.sweeps import pass_band_grid
from halfwave._model.mask import LOSS, REJECTION, RETURN_LOSS, Limit, Mask
from halfwave._model.response import Array, Response, decibels
from halfwave._search.aim import SOLVER_ERROR, Aim, Turn
from halfwave._search.ranking import Standing, wanted_share
from halfwave._search.space import space_limits
from halfwave._tuning.minimax import Goal, tune
from halfwave._tuning.rounding import round_to_grid
from halfwave._tuning.seeds import seed_of

LEAST_SPARE_DB = 0.2
"""A stop band is tuned deeper than asked by at least this."""
OUT_OF_REACH_DB = 1.5
"""A stop band that a trusted model misses by more is no longer chased at any cost in loss."""
MORE_BOARDS = 0.01
"""Tuning sees fewer boards than the verdict does and fits them a little too well, so it aims this share higher."""
LOSS_SPARE, FENCE_SPARE = 0.01, 0.001
"""The shares by which a limit on the loss and a fence are drawn in."""
WORTHWHILE = 1.03
"""Another round must promise to lower the loss by this factor."""


class MaskAim(Aim):
    def __init__(self, model: Model, full_wave: bool, stops: tuple[Limit, ...] = ()) -> None:
        """Without `stops`, those of the spec are tuned for as far as they lie outside the spurious bands."""
        super().__init__(model)
        self._seed, self._full_wave = seed_of(model.spec), full_wave
        self.stops = stops or self._short_of_spurious_bands()
        self._more_boards, self._spare_db = MORE_BOARDS, self._seed.stop_spare_db
        self._wary, self._missed, self._given_up = True, np.zeros(0), frozenset[int]()

    def tuned(self, x: Array, turn: Turn, to_ports: bool = False) -> tuple[Array, float | None]:
        if self.model.slopes and not self.spurious:  # a cascade's sections can now be tuned to the rest
            self.stops = self.model.mask.stops
        model, spec, mask = self.model, self.model.spec, self._mask(turn)
        if not turn.is_early:
            stops = (k for k, limit in enumerate(mask.limits[: len(self._missed)]) if limit.kind == REJECTION)
            self._given_up |= {k for k in stops if self._missed[k] > OUT_OF_REACH_DB}
        share = None if self._given_up else wanted_share(spec)
        space = space_limits(spec, model.board, to_ports)
        goal = Goal(mask, space, share and min(share + self._more_boards, 1), self._given_up)
        x, reached, self._missed = tune(model, x, goal, turn.bounds, damping=1 if turn.is_early else 5)
        self.work += (0.07 if share else 0.04) * model.variables.order
        x = round_to_grid(model, x, pass_band_grid(mask, 8 * model.variables.order + 1))
        if self._stop_spare(turn)[0] > self._spare_db and self._missed.max() > LEAST_SPARE_DB:
            self._wary = False  # the spare for what the circuit lacks must not cost a limit that was asked
            return self.tuned(x, turn, to_ports)
        return x, reached if share else None

    def learn(self, reached: Standing, expected: Standing, turn: Turn) -> None:
        """A spare that is out of reach is not chased at the cost of the limits that were asked."""
        if turn.finals and reached.lacking and not expected.lacking:
            self._more_boards += MORE_BOARDS * reached.lacking
        if turn.drafts + turn.finals > 1:
            missed = self._missed[len(self._missed) - len(self.stops) :].max(initial=0)
            self._spare_db = max(self._spare_db - missed, LEAST_SPARE_DB)

    def settled(self, before: Array, after: Array, reached: Standing, expected: Standing, turn: Turn) -> bool:
        return self.is_reached(reached, expected, turn)

    def is_reached(self, reached: Standing, expected: Standing, turn: Turn) -> bool:
        worthwhile = WORTHWHILE * expected.loss_db + 0.01 + turn.slight_db
        at_target = reached.lacking <= expected.lacking + bool(expected.lacking)
        return reached.miss <= expected.miss and at_target and reached.loss_db < worthwhile

    def _mask(self, turn: Turn) -> Mask:
        """The spec's mask with its margin, and with something to spare for the error of the model."""
        mask, (spare_db, reach) = self.model.mask.with_margin(self.model.spec.margin), self._stop_spare(turn)

        def spared(limit: Limit) -> Limit:
            if limit.kind == RETURN_LOSS:
                asked = 10 ** (-limit.level_db / 20)
                return limit._replace(level_db=-20 * math.log10(max(asked - max(turn.error, 0.003), 0.8 * asked)))
            if limit.kind == LOSS:
                return limit._replace(level_db=(1 - LOSS_SPARE) * limit.level_db)
            return limit._replace(
                level_db=limit.level_db + spare_db,
                high=limit.high * (reach if limit.high > mask.pass_bands[-1].high else 1),
            )

        fences = tuple(fence * (1 + math.copysign(FENCE_SPARE, mask.band.centre - fence)) for fence in mask.fences)
        return replace(mask, limits=tuple(map(spared, mask.with_stops(self.stops).limits)), fences=fences)

    def _stop_spare(self, turn: Turn) -> tuple[float, float]:
        """By how many dB a stop band is tuned deeper, and by what factor further up."""
        if not self._full_wave:
            return min(LEAST_SPARE_DB * max(turn.error / SOLVER_ERROR, 0.4), self._spare_db), 1.0
        if self._wary and not self.model.solved:
            return self._seed.unsolved_spare_db, self._seed.unsolved_reach
        return self._spare_db, 1.0

    def _short_of_spurious_bands(self) -> tuple[Limit, ...]:
        """The stop bands as far as tuning can bear on them. To chase the rest would only spoil the pass band."""
        model, mask, band = self.model, self.model.mask, self.model.mask.band
        top = max((stop.high for stop in mask.stops), default=0)
        if mask.passes_dc or top < 1.3 * band.centre:  # zeros can be tuned to wherever they are wanted
            return mask.stops
        top = max(2.05 * band.centre, top)
        f = np.linspace(band.high, top, int(np.clip(10 * top / band.width, 100, 300)))
        response = Response(f, model.s(model.variables.start[None], f)[0], "")
        level, beyond, kept = decibels(response.s21), f > spurious_from(response, mask), []
        for k, stop in enumerate(mask.stops):
            inside = beyond & (f > stop.low - (f[1] - f[0])) & (f < stop.high + (f[1] - f[0]))
            if level[inside].max(initial=-math.inf) > max(10 - stop.level_db, -20):
                end = 0.95 * float(f[inside & (level > -stop.level_db)][0])
                self.spurious[k], stop = stop._replace(low=max(stop.low, end)), stop._replace(high=end)
            kept += [stop] if stop.low <= stop.high else []
        return tuple(kept)

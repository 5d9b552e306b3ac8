"""A candidate for a spec with stop bands: whatever shape has the least loss."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from halfwave._analysis.measures import spurious_from
from halfwave._analysis.surrogate import Surrogate
from halfwave._analysis.sweeps import Analysis
from halfwave._analysis.variables import Variables
from halfwave._model.dimensions import Geometry
from halfwave._model.old_mask import Limit, limits_of, open_sides, room
from halfwave._model.response import Array, Response, decibels
from halfwave._model.spec import Spec
from halfwave._search.candidate import SOLVER_ERROR, Candidate
from halfwave._search.ranking import Standing, wanted_share
from halfwave._synthesis.ideal import with_bandwidth
from halfwave._synthesis.shaping import band_grid, shape
from halfwave._tuning.minimax import Goal, tune_to_mask
from halfwave._tuning.rounding import round_to_grid
from halfwave._tuning.seeds import centred
from halfwave._verdict.checks import asked_return_loss, board_limits

STOP_SPARE_DB = 0.2
OUT_OF_REACH_DB = 1.5


class MaskCandidate(Candidate):
    def start(self, guess: Geometry, aim: Spec) -> None:
        """Tune on the circuit model, from a prototype over the band of `aim`."""
        spec, lossless, band = self.spec, self.substrate._reactive(), (aim.f_low, aim.f_high)
        shaping = Variables(guess, spec, self.substrate, True)
        x = centred(Surrogate(shaping, aim, lossless, band), aim)
        x = shape(partial(shaping.s, substrate=lossless), x, aim, shaping.bounds, 0.15, 6, shaping.polarity)[0]
        variables = Variables(shaping.dimensions(x), spec, self.substrate, True, widths=True)
        self._begin(Surrogate(variables, spec, self.substrate, band))

    def _begin(self, surrogate: Surrogate, stops: tuple[Limit, ...] = ()) -> None:
        """Without `stops`, those of the spec are tuned for as far as they lie outside the spurious bands."""
        self.surrogate, self.x = surrogate, surrogate.variables.start
        self.tuned_stops, self._more_boards = stops or self._short_of_spurious_bands(), 0.01
        self._missed = np.zeros(0)
        self._given_up: set[int] = set()
        self._retune()

    def _short_of_spurious_bands(self) -> tuple[Limit, ...]:
        """The stop bands as far as tuning can bear on them. To chase the rest would only spoil the pass band."""
        stops = limits_of(self.spec, 0)[2:]
        if max(stop.high for stop in stops) < 1.3 * self.spec.centre:
            return stops
        top = max(2.05 * self.spec.centre, *(stop.high for stop in stops))
        f = np.linspace(self.spec.f_high, top, int(np.clip(10 * top / self.spec.bandwidth, 100, 300)))
        response = Response(f, self.surrogate.s(self.x[None], f)[0], "surrogate")
        level, beyond, kept = decibels(response.s21), f > spurious_from(response, self.spec), []
        for k, stop in enumerate(stops):
            inside = beyond & (f > stop.low - (f[1] - f[0])) & (f < stop.high + (f[1] - f[0]))
            if level[inside].max(initial=-math.inf) > max(10 - stop.level_db, -20):
                self.spurious.add(k)
                stop = stop._replace(high=0.95 * float(f[inside & (level > -stop.level_db)][0]))
            kept += [stop] if stop.low <= stop.high else []
        return tuple(kept)

    def _board_limits(self, loss_db: float) -> tuple[Limit, ...]:
        return (*board_limits(self.spec, loss_db)[:2], *self.tuned_stops)

    def _allow_for(self, reached: Standing, analysis: Analysis) -> None:
        """Tuning sees fewer boards than the verdict does, and fits them a little too well."""
        super()._allow_for(reached, analysis)
        if self.passes and reached.lacking and not self.expected.lacking:
            self._more_boards += 0.01 * reached.lacking

    def _with_spare(self, stop: Limit) -> Limit:
        return stop._replace(level_db=stop.level_db + STOP_SPARE_DB * max(self._error / SOLVER_ERROR, 0.4))

    def _seeks_least_loss(self) -> bool:
        return True

    def _retune(self) -> None:
        spec, turns = self.spec, self.drafts + self.passes
        wanted = with_bandwidth(spec, spec.bandwidth * (1 + spec.margin))
        asked = asked_return_loss(spec)
        match, loss = limits_of(
            wanted, -20 * math.log10(max(10 ** (-asked / 20) - max(self._error, 0.003), 0.8 * 10 ** (-asked / 20)))
        )
        stops = map(self._with_spare, self.tuned_stops)
        low, high = (edge if is_open else None for edge, is_open in zip(room(spec), open_sides(spec)))
        # Once the model can be trusted, a stop band that stays out of reach is no longer chased at any cost in loss.
        trusted = turns >= 2 or self.passes
        self._given_up |= {k for k, db in enumerate(self._missed) if k >= 2 and db > OUT_OF_REACH_DB and trusted}
        share = None if self._given_up else wanted_share(spec)
        goal = Goal(
            (match, loss._replace(level_db=0.99 * loss.level_db), *stops),
            (low and low * 1.001, high and high * 0.999),
            share and min(share + self._more_boards, 1),
            frozenset(self._given_up),
            self._seeks_least_loss(),
        )
        steps, damping = (10, 1.0) if turns < 2 and not self.passes else (7, 5.0)
        x, share, self._missed = tune_to_mask(self.surrogate, self.x, goal, self._bounds(), steps, damping)
        self.x = round_to_grid(self.surrogate, x, band_grid(wanted, 8))
        self._budget.spent += (0.07 if goal.share else 0.04) * self.dimensions.order
        self.expected = self._standing(self._expected_response(), share if goal.share else None)

    def _settled(self, reached: Standing, before: Array) -> bool:
        expected = self.expected
        if not self.passes:  # a draft need only be near
            near = abs(reached.loss_db - expected.loss_db) < 0.1 * reached.loss_db + self.slight_db
            return reached.miss <= expected.miss + 10 and near
        worthwhile = 1.03 * expected.loss_db + 0.01 + self.slight_db
        at_target = reached.lacking <= expected.lacking + bool(expected.lacking)
        return reached.miss <= expected.miss and at_target and reached.loss_db < worthwhile

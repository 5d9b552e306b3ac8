"""The aim of a classical spec: the prototype's shape, as wide as the match needs."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from halfwave._analysis.boards import DB_PER_NEPER
from halfwave._analysis.measures import ideal_half_power_width
from halfwave._analysis.model import Model
from halfwave._model.mask import LOSS, RETURN_LOSS
from halfwave._model.response import Array, decibels
from halfwave._search.aim import ROUNDING_ERROR, Aim, Stage
from halfwave._search.ranking import Standing
from halfwave._synthesis.ideal import with_bandwidth
from halfwave._synthesis.masks import asked_return_loss, mask_of
from halfwave._synthesis.prototype import is_equal_ripple
from halfwave._synthesis.shaping import band_grid
from halfwave._tuning.classical import MOST_WIDENING
from halfwave._tuning.minimax import Goal, tune
from halfwave._tuning.own_guess import Shaped, with_spare
from halfwave._tuning.rounding import round_to_grid
from halfwave._tuning.seeds import seed_of

GUARD = 0.004
"""The share by which the band is tuned wide. The skirts are steep, so rounding would otherwise spoil the edges."""
POLISH_DB = 0.2
"""How much more loss a better match may cost. A filter that passed nothing could be matched perfectly."""
NEAR_MISS, UNDER_LIMIT = 1.5, 0.8
"""A loss up to the first multiple of its assumed limit is tuned down to the second."""
AS_PROMISED = 0.02
"""A loss within this share of the promised one needs no more tuning."""
SETTLED = 0.15
"""A round that would change the reflection by less than this share of the ripple is not worth making."""


class ShapeAim(Aim):
    def __init__(self, model: Model, inverters: Array) -> None:
        super().__init__(model)
        spec, self.inverters = model.spec, tuple(inverters.tolist())
        self._wanted = with_bandwidth(spec, spec.bandwidth * (1 + spec.margin))
        self._seed, self._asked_db, self._polished = seed_of(spec), asked_return_loss(spec), False
        limit = min(model.mask.of_kind(LOSS), key=lambda one: one.level_db)
        self._most_db = limit.level_db if limit.assumed else math.inf
        """The limit on the loss that the shape gives way to. One that the user gave is judged, and moves no edge."""
        self.shaped = Shaped(model.variables.start, math.inf, self._wanted)

    def tuned(self, x: Array, stage: Stage, to_ports: bool = False) -> tuple[Array, float | None]:
        grid, asked = band_grid(self._wanted, 20), self._asked_db
        self._polished = self._polished or self._radiates_past_limit(x, grid)
        for coarseness in (1, 3, 8):  # a micrometre is too coarse for a narrow filter that has little to spare
            spare = self._spare_db(stage.error + (coarseness - 1) * ROUNDING_ERROR)
            exact = x if self._polished else self._shape(x, spare, GUARD * math.sqrt(coarseness), stage)
            if self._polished or self._match_and_loss(exact, grid)[0] < asked + 0.3 * spare:
                exact = self._polish(exact, grid, asked + spare + 0.05 * coarseness, stage)
            x = round_to_grid(self.model, exact, grid)
            self.work += 0.02 * self.model.variables.order
            if self._match_and_loss(x, grid)[0] > asked + 0.03 or self._match_and_loss(exact, grid)[0] < asked:
                break
        return x, None

    def is_settled(self, reached: Standing, promised: Standing, stage: Stage, step: Array | None = None) -> bool:
        if step is None:  # the worst loss lies at the edges, and so shows whether they are where they were promised
            return not reached.lacking and math.isclose(reached.loss_db, promised.loss_db, rel_tol=AS_PROMISED)
        change = np.abs(np.subtract(*self.model.waves(step, band_grid(self._wanted, 4))[0])).max()
        return bool(change < SETTLED * 10 ** (-self._asked_db / 20))

    def replaces(self, reached: Standing, best: Standing) -> bool:
        """Less loss would only be a wider band, so of two that meet the spec the later is the truer."""
        return (reached.miss, reached.lacking) <= (best.miss, best.lacking)

    def _spare_db(self, error: float) -> float:
        """By how much to tune the match better than asked. The skirts move out with it, so a low order gets less."""
        ripple = 1 / math.sqrt(10 ** (self._asked_db / 10) - 1)
        most = 0.015 * self.model.variables.order / (1 + ripple**2)
        return DB_PER_NEPER * min(error / ripple, most) if is_equal_ripple(self._wanted) else 0.0

    def _shape(self, x: Array, spare_db: float, guard: float, stage: Stage) -> Array:
        least, last = with_spare(self._wanted, spare_db, guard), self.shaped.prototype
        prototype = replace(last, ripple_db=least.ripple_db) if last.bandwidth > least.bandwidth else least
        match_db = self._asked_db + 0.8 * spare_db
        self.shaped = self._seed.shaped(self.model, x, prototype, self._wanted, guard, match_db, stage.bounds)
        return self.shaped.x

    def _polish(self, x: Array, grid: Array, match_db: float, stage: Stage) -> Array:
        """No widening of the shape will do, so the least change of any kind is made that will."""
        wanted, loss_db = self._wanted, self._match_and_loss(x, grid)[1] + POLISH_DB
        if self._most_db < loss_db < NEAR_MISS * self._most_db and self.model.reduced:
            loss_db = UNDER_LIMIT * self._most_db
        reach = ideal_half_power_width(wanted) * (0.5 + MOST_WIDENING)
        fences = max(wanted.centre - reach, wanted.f_low / 4) if wanted.f_low else 0, wanted.centre + reach
        mask = mask_of(wanted).with_level(RETURN_LOSS, match_db).with_level(LOSS, loss_db)
        self._polished = self.model.reduced is not None
        self.work += 0.04 * self.model.variables.order
        goal = Goal(replace(mask, fences=tuple(filter(None, fences))), least_loss=False)
        return tune(self.model, x, goal, stage.bounds, 10, 3).x

    def _radiates_past_limit(self, x: Array, grid: Array) -> bool:
        """Whether the full wave's loss is a little over its limit at one edge, which moving that edge can mend."""
        if not self.model.reduced:
            return False
        loss_db = -decibels(self.model.waves(x[None], grid)[1])[0]
        return bool(loss_db.max() / NEAR_MISS < self._most_db < loss_db.max() and min(loss_db[[0, -1]]) < self._most_db)

    def _match_and_loss(self, x: Array, grid: Array) -> tuple[float, float]:
        """The worst of each, in dB."""
        reflected, passed = map(decibels, self.model.waves(x[None], grid))
        return -float(reflected.max()), -float(passed.min())

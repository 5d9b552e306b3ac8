"""One form and order on its way from a first guess to tuned copper.

Each round analyses the present dimensions, corrects the model to that response, and tunes the model again.
"""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from halfwave._analysis.analysis import DRAFT, FINE, Analysis, FullWave
from halfwave._analysis.boards import FINENESS, Spread, random_boards
from halfwave._analysis.sweeps import within
from halfwave._model.design import Design
from halfwave._model.dimensions import Geometry
from halfwave._model.registry import FORMS, form_words
from halfwave._model.response import Array, Response
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._search.aim import ROUNDING_ERROR, SOLVER_ERROR, Aim, Turn
from halfwave._search.budget import Budget
from halfwave._search.ranking import Standing, standing_of
from halfwave._search.space import can_be_squeezed, reaching
from halfwave._synthesis.masks import board_mask
from halfwave._synthesis.shaping import Bounds
from halfwave._topologies.forms import layout_of
from halfwave._tuning.minimax import POOR_GAIN
from halfwave._tuning.seeds import seed_of
from halfwave._verdict.checks import checks_of, worst_loss_db
from halfwave._verdict.finishing import finish

MOST_DRAFTS, MOST_FINALS = 3, 5
"""So many analyses are made at most on the draft mesh, and then on the final model."""
USUAL_BREADTH = 0.15
REACH = {"gap": 0.4, "length": 0.1, "place": 0.15, "width": 0.2}
"""By how much one round may change the logarithm of a dimension, in a filter up to that breadth."""
MENDING = 0.3
"""After a round on the final model only a little is left to mend, and the region shrinks to this share."""
OVERPROMISED = 0.05
"""Slopes have also failed if the loss is higher than they promised by this share."""
HELD = 0.95
"""A step beyond this share of the trust region was held back by it, and is followed by another draft."""
CASCADE_SLIGHT_DB = 0.2
"""A cascade's rounds take long, and radiation, which only they show, costs about as much as this."""


class Final(NamedTuple):
    standing: Standing
    analysis: Analysis
    share: float | None


class Candidate:
    def __init__(self, asked: Spec, substrate: Substrate, method: str, budget: Budget, aim: Aim, x: Array) -> None:
        """It is tuned on the circuit at once, from x. `asked` is the user's spec, and `spec` has its form and order."""
        self.asked, self.spec, self.substrate, self.method = asked, aim.model.spec, substrate, method
        self.aim, self.x, self._budget = aim, x, budget
        self.finals, self.drafts, self.done = 0, 0, False
        self.best: Final | None = None
        """The best of the rounds on the final model."""
        own_db = seed_of(self.spec).slight_db * aim.model.variables.order
        self.slight_db = CASCADE_SLIGHT_DB if FORMS[self.spec.topology].parts else own_db
        self._mesh, self._error = (DRAFT, SOLVER_ERROR) if method == "fullwave" else (FINE, ROUNDING_ERROR)
        self._radius, self._reached = 1.0, cast("Standing | None", None)
        self.expected: Standing
        self._retune()
        self.screened = self.expected
        """What the circuit alone promised."""

    @property
    def is_begun(self) -> bool:
        return bool(self.drafts or self.finals)

    @property
    def standing(self) -> Standing:
        return self.best.standing if self.done and self.best else self.expected

    @property
    def dimensions(self) -> Geometry:
        """What is analysed and built: the `bare` dimensions, with feeds that reach the ports."""
        return reaching(self.bare, self.spec, self.substrate)

    @property
    def bare(self) -> Geometry:
        """The dimensions with the usual feeds, wherever the ports are wanted."""
        return self.aim.model.variables.dimensions(self.x, rounded=True)

    @property
    def label(self) -> str:
        return f"{form_words(self.spec.topology, self.spec.feed)}, order {self.spec.order}"

    def promise(self, factor: float) -> Standing:
        """The standing with its figure so many times worse, and worse still by what the rounds ahead must gain."""
        slight = self.slight_db * (1 if self.is_begun else 2) * (self.spec.prefer != "size")
        return self.standing if self.done else self.standing._replace(figure=self.standing.figure * factor + slight)

    def design(self) -> Design:
        """The best that was found; or before any round on the final model, the present dimensions on the circuit."""
        asked = replace(self.asked, margin=self.spec.margin)
        if self.best:
            return finish(asked, self.best.analysis, self.method, self.aim.inverters, self.best.share)
        return finish(asked, Analysis(self.spec, self.substrate, self.dimensions), "circuit", self.aim.inverters)

    def advance(self, hurry: bool = False) -> None:
        """Make one round. With `hurry` it is on the final model, and the last unless the next would mend a miss."""
        mesh, promised = FINE if hurry else self._mesh, self.expected
        analysis = self._analysed(mesh)
        if isinstance(analysis, FullWave):
            self.aim.model.correct(self.x, analysis)
        x, share = self.x, self._share(analysis.whole)
        reached = self._standing(analysis.whole, share)
        self.drafts, self.finals = self.drafts + (mesh == DRAFT), self.finals + (mesh == FINE)
        if mesh == FINE:
            if self.best is None or self.aim.replaces(reached, self.best.standing):
                self.best = Final(reached, analysis, None if self.aim.spurious else share)
            if not reached.miss and (hurry or self.aim.is_reached(reached, promised, self._turn())):
                self.done = True
                return
        if isinstance(analysis, FullWave):
            x = self.x = self._trusted(reached, promised)
        elif reached.miss:  # the circuit has only its rounding to blame
            self._error *= 2.5
        self.aim.learn(reached, promised, self._turn())
        self._retune()
        settled = self.aim.settled(x, self.x, reached, self.expected, self._turn())
        if mesh == FINE:
            hopeful = reached.miss > self.expected.miss and not (hurry and self.expected.miss)
            self.done = ((settled or hurry) and not hopeful) or self.finals == MOST_FINALS or np.array_equal(x, self.x)
        is_held = (np.abs(self.x - x) > HELD * self._reach).any()
        self._mesh = FINE if mesh == FINE or settled or not is_held or self.drafts == MOST_DRAFTS else DRAFT

    def _trusted(self, reached: Standing, promised: Standing) -> Array:
        """The trust region follows the ratio of real to promised gain. Slopes that failed are taken anew."""
        model, before, self._reached = self.aim.model, self._reached, reached
        failed = before is not None and before.merit - reached.merit < POOR_GAIN * (before.merit - promised.merit)
        failed |= before is not None and reached.loss_db > (1 + OVERPROMISED) * promised.loss_db + self.slight_db
        self._radius = min(self._radius, MENDING if self.finals else 1) * (0.5 if failed else 1)
        if model.slopes and self.finals and not failed:
            model.keep_slopes()
            return self.x
        slopes = model.take_slopes()
        self._budget.spent += slopes.work
        return slopes.x

    def _analysed(self, mesh: int) -> Analysis:
        self._budget.report(f"Tuning {self.label}")
        if self.method != "fullwave":
            return Analysis(self.spec, self.substrate, self.dimensions)
        doing = f"Full wave, round {self.drafts + self.finals + 1}: {self.label}"
        analysis = FullWave(
            self.spec, self.substrate, self.dimensions, lambda share, _: self._budget.report(doing, share / 2), mesh
        )
        self._budget.spent += analysis.solver.work + 0.08 * self.dimensions.order
        return analysis

    def _retune(self) -> None:
        """A filter that comes out a little too long for its ports is tuned again to fit, if it then stands better."""
        self._tune(to_ports=False)
        if self.expected.moves_port and can_be_squeezed(self.bare, self.spec):
            free = copy(self.aim), self.x, self.expected
            self._tune(to_ports=True)
            if self.expected >= free[2]:
                self.aim, self.x, self.expected = free

    def _tune(self, to_ports: bool) -> None:
        self.x, share = self.aim.tuned(self.x, self._turn(), to_ports)
        self._budget.spent, self.aim.work = self._budget.spent + self.aim.work, 0.0
        response = self._expected_response()
        self.expected = self._standing(response, self._share(response) if share is None else share)

    @property
    def _reach(self) -> Array:
        """The trust region. The slopes' error goes as the square of a step, and against the band's breadth."""
        model = self.aim.model
        return self._radius * math.sqrt(max(model.breadth / USUAL_BREADTH, 1)) * model.variables.by_role(**REACH)

    def _turn(self) -> Turn:
        """Its bounds keep the dimensions near enough to the last analysis for the model to hold."""
        model, bounds = self.aim.model, self.aim.model.variables.bounds
        if model.slopes:
            reach = self._reach * model.slopes.known
            bounds = Bounds(np.maximum(bounds.low, self.x - reach), np.minimum(bounds.high, self.x + reach))
        return Turn(self.drafts, self.finals, self._error, bounds, self.slight_db)

    def _share(self, response: Response) -> float | None:
        """The yield, where it bears on the ranking. A stop band in a spurious band would make it 0, and is left out."""
        if self.spec.yield_target is None and self.spec.prefer != "yield":
            return None
        mask = board_mask(self.spec, worst_loss_db(checks_of(self.asked, self.substrate, self.dimensions, response)))
        mask, model = mask.with_stops(self.aim.stops) if self.aim.spurious else mask, self.aim.model
        return Spread(model.circuit_dimensions(self.x), model.board, response, mask).share(
            random_boards(self.spec.tolerances)
        )

    def _standing(self, response: Response, share: float | None) -> Standing:
        checks = checks_of(self.asked, self.substrate, self.dimensions, response)
        return standing_of(self.asked, checks, layout_of(self.dimensions), share or 0.0, self.aim.spurious)

    def _expected_response(self) -> Response:
        """Before the first full wave, it is without the circuit's narrowest resonances, which radiation damps away."""
        model = self.aim.model
        model.follow(self.x)
        grid = model.grid(self.x, model.mask, FINENESS)
        if model.solved:
            return Response(grid, model.s(self.x[None], grid)[0], "", self.spec.z0)
        response = Analysis(self.spec, self.substrate, self.dimensions).response(grid)
        if self.method != "fullwave" or not model.mask.passes_dc:
            return response
        level = np.abs(response.s21)
        usual = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(level, 2, "edge"), 5), axis=1)
        cut = np.where(within(grid, model.mask.pass_bands), 1, np.minimum(usual / level, 1))
        return replace(response, s=response.s * cut[:, None, None])

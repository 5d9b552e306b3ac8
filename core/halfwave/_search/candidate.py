"""One form and order on its way from a first guess to tuned copper.

Each pass analyses the present dimensions, corrects the surrogate to that response, and tunes the surrogate again.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from halfwave._analysis.boards import Spread, grid_for, random_boards
from halfwave._analysis.surrogate import Surrogate, peaks_of
from halfwave._analysis.sweeps import DRAFT, FINE, Analysis, FullWave
from halfwave._model.design import Design
from halfwave._model.dimensions import Geometry
from halfwave._model.old_mask import Limit, limits_of
from halfwave._model.registry import form_words
from halfwave._model.response import Array, Response
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._search.budget import Budget
from halfwave._search.ports import reaching
from halfwave._search.ranking import Standing, standing_of
from halfwave._synthesis.shaping import Bounds
from halfwave._topologies.forms import layout_of
from halfwave._verdict.checks import board_limits, checks_of
from halfwave._verdict.finishing import finish

SOLVER_ERROR = 0.006
"""Of |S11|, between the usual mesh and much finer ones. The match is tuned better than asked by as much."""
ROUNDING_ERROR = 0.001
MOST_DRAFTS, MOST_PASSES = 3, 5
"""On the draft mesh, and then on the final model."""


class Solved(NamedTuple):
    standing: Standing
    analysis: Analysis
    share: float | None


class Candidate:
    """What the two kinds of spec share. `asked` is the user's; `spec` has its form, order and limits set."""

    slight_db = 0.0
    """A gain in loss that is not worth a pass, however large a share of the loss it is."""

    def __init__(self, asked: Spec, spec: Spec, substrate: Substrate, method: str, budget: Budget) -> None:
        self.asked, self.spec, self.substrate, self.method, self._budget = asked, spec, substrate, method, budget
        self.passes, self.drafts, self.done = 0, 0, False
        self.best: Solved | None = None
        """Of the passes on the final model."""
        self.spurious: set[int] = set()
        self.inverters: tuple[float, ...] = ()
        self._mesh = DRAFT if method == "fullwave" else FINE
        self._error = SOLVER_ERROR if method == "fullwave" else ROUNDING_ERROR
        self.surrogate: Surrogate
        self.x: Array
        self.expected: Standing

    @property
    def standing(self) -> Standing:
        return self.best.standing if self.done and self.best else self.expected

    @property
    def dimensions(self) -> Geometry:
        """What is analysed and built. The surrogate takes on what longer or jogged feeds do as part of its residual."""
        return reaching(self.bare, self.spec, self.substrate)

    @property
    def bare(self) -> Geometry:
        """With the usual feeds, wherever the ports are wanted."""
        return self.surrogate.variables.dimensions(self.x, rounded=True)

    @property
    def label(self) -> str:
        return f"{form_words(self.spec.topology, self.spec.feed)}, order {self.spec.order}"

    def design(self) -> Design:
        """The best that was found; or before any pass on the final model, the present dimensions on the circuit."""
        asked = replace(self.asked, margin=self.spec.margin)
        if self.best:
            return finish(asked, self.best.analysis, self.method, self.inverters, self.best.share)
        return finish(asked, Analysis(self.spec, self.substrate, self.dimensions), "circuit", self.inverters)

    def advance(self, hurry: bool = False) -> None:
        """One pass. With `hurry` it is on the final model, and the last unless it misses what the next would meet."""
        mesh, x = FINE if hurry else self._mesh, self.x
        analysis = self._analysed(mesh)
        if analysis.radiates:
            self._correct(analysis)
        share = self._share(analysis.whole)
        reached = self._standing(analysis.whole, share)
        if mesh == FINE:
            self.passes += 1
            solved = Solved(reached, analysis, None if self.spurious else share)
            self.best = solved if self.best is None or self._replaces(reached, self.best.standing) else self.best
            self.done = not reached.miss and (hurry or (not analysis.radiates and not reached.lacking))
        else:
            self.drafts += 1
        if self.done:
            return
        self._allow_for(reached, analysis)
        self._retune()
        settled = self._settled(reached, x)
        if mesh == DRAFT:
            self._mesh = FINE if settled or self.drafts == MOST_DRAFTS else DRAFT
        else:
            self._mesh = FINE
            hopeful = reached.miss > self.expected.miss and not (hurry and self.expected.miss)
            self.done = ((settled or hurry) and not hopeful) or self.passes == MOST_PASSES or np.array_equal(x, self.x)

    def _analysed(self, mesh: int) -> Analysis:
        doing = f"Tuning {self.label}"
        self._budget.report(doing)
        if self.method != "fullwave":
            return Analysis(self.spec, self.substrate, self.dimensions)
        doing = f"Full wave, pass {self.drafts + self.passes + 1}: {self.label}"
        analysis = FullWave(
            self.spec, self.substrate, self.dimensions, lambda share, _: self._budget.report(doing, share / 2), mesh
        )
        self._budget.spent += analysis.work + 0.08 * self.dimensions.order
        return analysis

    def _correct(self, analysis: Analysis) -> None:
        self.surrogate.map_to(self.x, analysis.near)
        self.surrogate.correct(self.x, analysis.whole)

    def _bounds(self) -> Bounds:
        """Near enough to the last analysis for the surrogate to hold."""
        variables = self.surrogate.variables
        if self.surrogate.response is None:
            return variables.bounds
        turns = self.drafts + self.passes
        reach = variables.by_role(gap=0.7, length=0.15, place=0.15, width=0.4 * 0.4 ** (turns - 1) * (not self.passes))
        return Bounds(
            np.maximum(variables.bounds.low, self.x - reach), np.minimum(variables.bounds.high, self.x + reach)
        )

    def _share(self, response: Response, boards: int = 1000) -> float | None:
        """The yield, where it bears on the ranking."""
        if self.spec.yield_target is None and self.spec.prefer != "yield":
            return None
        limits = self._board_limits(checks_of(self.asked, self.substrate, self.dimensions, response)[1].got)
        return Spread(self.surrogate, self.x, response, limits).share(random_boards(self.spec.tolerances, boards))

    def _board_limits(self, loss_db: float) -> tuple[Limit, ...]:
        return board_limits(self.spec, loss_db)

    def _standing(self, response: Response, share: float | None) -> Standing:
        checks = checks_of(self.asked, self.substrate, self.dimensions, response)
        return standing_of(self.asked, checks, layout_of(self.dimensions), share or 0.0, self.spurious)

    def _expected_response(self) -> Response:
        surrogate, limits = self.surrogate, limits_of(self.spec, 0)
        surrogate.follow(self.x)
        known = surrogate.response
        peaks = np.zeros(0) if known is None else known.frequency[peaks_of(known)]
        grid = grid_for(limits, surrogate.band, self.dimensions.order, 16, peaks)
        if known is None and self.spec.ports:  # the feeds' loss, which no residual holds yet
            return Analysis(self.spec, self.substrate, self.dimensions).lossy(grid)
        return Response(grid, surrogate.s(self.x[None], grid)[0], "surrogate", self.spec.z0)

    def _replaces(self, reached: Standing, best: Standing) -> bool:
        return reached < best

    def _allow_for(self, reached: Standing, analysis: Analysis) -> None:
        """The circuit model has only its rounding to blame for a miss, so it is tuned with more to spare."""
        if not analysis.radiates and reached.miss:
            self._error *= 2.5

    def _retune(self) -> None:
        raise NotImplementedError

    def _settled(self, reached: Standing, before: Array) -> bool:
        raise NotImplementedError

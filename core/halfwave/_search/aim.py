"""What a candidate is tuned towards: a mask alone, or a prototype's shape."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from halfwave._analysis.model import Model
from halfwave._model.mask import Limit
from halfwave._model.response import Array
from halfwave._search.ranking import Standing
from halfwave._synthesis.shaping import Bounds

SOLVER_ERROR, ROUNDING_ERROR = 0.006, 0.001
"""Errors of |S11|: between the usual mesh and much finer ones, and from rounding the dimensions to the grid."""


class Stage(NamedTuple):
    """Where a candidate's tuning stands."""

    full_wave: bool
    drafts: int
    finals: int
    """So many rounds were made on the draft mesh, and on the final model."""
    error: float
    """The match is tuned better than asked by this much of |S11|."""
    bounds: Bounds
    slight_db: float
    """A gain in loss that is not worth a round, however large a share of the loss it is."""


class Aim(ABC):
    def __init__(self, model: Model) -> None:
        self.model, self.work, self.stops = model, 0.0, model.mask.stops
        """`work` is what tuning has cost, and `stops` are the stop bands that are tuned for."""
        self.spurious: dict[int, Limit] = {}
        """The parts of the stop bands that lie in a spurious band, by their places among the mask's stop bands."""
        self.inverters: tuple[float, ...] = ()

    @abstractmethod
    def tuned(self, x: Array, stage: Stage, to_ports: bool = False) -> tuple[Array, float | None]:
        """The tuned dimensions, on the grid; and the yield, if tuning has found it. `to_ports` makes them fit those."""

    @abstractmethod
    def is_settled(self, reached: Standing, promised: Standing, stage: Stage, step: Array | None = None) -> bool:
        """Whether a promise is too slight for another round: one that was just tried, or a new one with its `step`.

        The two rows of `step` are the dimensions that have `reached` their standing, and those that promise more.
        """

    def learn(self, reached: Standing, promised: Standing, stage: Stage) -> None:  # noqa: B027  (it is optional)
        """Take note of how an analysis differs from what tuning has promised of it."""

    def replaces(self, reached: Standing, best: Standing) -> bool:
        return reached < best

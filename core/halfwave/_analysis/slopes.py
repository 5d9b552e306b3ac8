"""The solver's reduced model of one analysis, at other dimensions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from halfwave._analysis.analysis import DRAFT, FullWave
from halfwave._analysis.mapping import offset_to
from halfwave._analysis.variables import Variables
from halfwave._model.mask import Band
from halfwave._model.response import Array
from halfwave._synthesis.shaping import are_nudges
from halfwave._topologies.forms import layout_of

DRAFT_HIGH = 0.0007
"""The draft mesh always puts a band higher than the usual one does, by about this share (docs/solver.md, "Errors")."""


class Solved(NamedTuple):
    """A full-wave analysis, with its dimensions and its half-power band."""

    analysis: FullWave
    x: Array
    band: Band


class Slopes:
    def __init__(self, solved: Solved, variables: Variables) -> None:
        analysis, x, _ = solved
        self.bands, self.x, self._variables = analysis.bands, x, variables
        self._offset = DRAFT_HIGH * variables.is_length * (analysis.mesh == DRAFT)
        self._reduced = analysis.solver.sloped(lambda step: layout_of(variables.dimensions(x + step)), len(x))
        self.work, self.known = self._reduced.work, self._reduced.known

    def s(self, rows: Array, frequency: Array, lossy: bool = True) -> Array:
        steps = rows + self._offset - self.x
        if not are_nudges(rows):
            return np.array([self._reduced.s(step, frequency, lossy) for step in steps])
        s, slopes = self._reduced.s_and_slopes(steps[0], frequency, lossy)
        return s + np.tensordot(rows - rows[0], slopes, 1)

    def map_to(self, solved: Solved) -> None:
        """Shift the model to give a later analysis, which is mostly from a finer mesh."""
        (analysis, x, band), self._offset = solved, 0 * self.x
        near = analysis.near.within(*self.bands[0])
        self._offset = offset_to(near, band, analysis.mask, lambda rows, f: self.s(x + rows, f), self._variables, 0 * x)

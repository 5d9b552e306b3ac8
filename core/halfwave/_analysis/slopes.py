"""The solver's reduced model of one analysis, at other dimensions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from halfwave._analysis.analysis import FullWave
from halfwave._analysis.mapping import offset_to
from halfwave._analysis.sweeps import pass_band_grid
from halfwave._analysis.variables import Variables
from halfwave._model.mask import Band
from halfwave._model.response import Array
from halfwave._synthesis.shaping import are_nudges, linearise
from halfwave._topologies.forms import layout_of


class Solved(NamedTuple):
    """A full-wave analysis, with its dimensions and its half-power band."""

    analysis: FullWave
    x: Array
    band: Band


class Slopes:
    """The solver's slopes hold each line's Q as it is. That a narrower line loses more is taken from the circuit."""

    def __init__(self, solved: Solved, variables: Variables, circuit_offset: Array) -> None:
        analysis, x, _ = solved
        self.bands, self.x, self._variables, self._offset = analysis.bands, x, variables, 0 * x
        self._reduced = analysis.solver.sloped(lambda step: layout_of(variables.dimensions(x + step)), len(x))
        self.work, self.known = self._reduced.work, self._reduced.known
        self._passed = f = pass_band_grid(analysis.mask, 4 * variables.order)

        def nepers_and_delay(rows: Array) -> tuple[Array, Array]:
            s, beside = np.split(variables.s(rows, np.append(f, f * (1 + 1e-4)), analysis.board), 2, axis=1)
            delay = np.abs(np.angle(beside[..., 1, 0] / s[..., 1, 0]))
            return np.maximum(-np.log(np.linalg.norm(s[..., 0], axis=-1)), 0), delay

        # A filter loses in proportion to its delay over its Q (Cohn, 1959).
        inverse_q, slopes = linearise(
            lambda rows: np.divide(*np.sum(nepers_and_delay(rows), -1, keepdims=True)), x + circuit_offset
        )
        self._nepers = nepers_and_delay((x + circuit_offset)[None])[0][0]
        self._lossier = np.where(variables.roles == "width", slopes[0], 0) / max(inverse_q[0], 1e-3)

    def s(self, rows: Array, frequency: Array, lossy: bool = True) -> Array:
        steps = rows + self._offset - self.x
        if are_nudges(rows):
            s, slopes = self._reduced.s_and_slopes(steps[0], frequency, lossy)
            s = s + np.tensordot(rows - rows[0], slopes, 1)
        else:
            s = np.array([self._reduced.s(step, frequency, lossy) for step in steps])
        more = np.outer(np.expm1(steps @ self._lossier) * lossy, np.interp(frequency, self._passed, self._nepers))
        return s * np.exp(-more)[..., None, None]

    def map_to(self, solved: Solved) -> None:
        """Shift the model to give a later analysis, which is mostly from a finer mesh."""
        (analysis, x, band), self._offset = solved, 0 * self.x
        near = analysis.near.within(*self.bands[0])
        self._offset = offset_to(near, band, analysis.mask, lambda rows, f: self.s(x + rows, f), self._variables, 0 * x)

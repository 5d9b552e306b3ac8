"""The model that is tuned: complex S at any dimensions, in milliseconds.

It begins as the circuit. After a full-wave analysis it passes through that response, and follows a change of the
dimensions either by the circuit or by the slopes of the solver's own reduced model.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from halfwave._analysis.analysis import FullWave
from halfwave._analysis.mapping import Residual, offset_to
from halfwave._analysis.measures import band_of
from halfwave._analysis.peaks import highest_peaks
from halfwave._analysis.sweeps import limit_grid, within
from halfwave._analysis.variables import Variables
from halfwave._analysis.waves import port_waves
from halfwave._model.dimensions import Geometry
from halfwave._model.mask import Band, Mask
from halfwave._model.response import Array, Response
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._solvers.circuit import MODEL as CIRCUIT_MODEL
from halfwave._synthesis.masks import mask_of
from halfwave._synthesis.shaping import are_nudges
from halfwave._topologies.forms import layout_of


class Model:
    def __init__(self, variables: Variables, spec: Spec, substrate: Substrate, band: Band) -> None:
        """`band` is about where the half-power edges of the dimensions lie. `follow` keeps it up to date."""
        self.variables, self.spec, self.mask, self.band = variables, spec, mask_of(spec), band
        self.board = substrate._held_at(spec.centre)
        self.solved: FullWave | None = None
        """The last full-wave analysis."""
        self.slopes: Slopes | None = None
        self.fed = variables
        """The same variables, on feeds that reach the ports."""
        self._offset = np.zeros_like(variables.start)
        self._solved_x, self._solved_band = variables.start, band
        self._residuals: dict[bool, Residual] = {}

    def s(self, rows: Array, frequency: Array, lossy: bool = True) -> Array:
        """The S-matrices by row of dimensions and frequency."""
        s = self._plain(rows, frequency, lossy)
        if self.solved is None:
            return s
        if lossy not in self._residuals:
            solved = self.solved.whole if lossy else self.solved.response(self.solved.near.frequency, lossy)
            own = self._plain(self._solved_x[None], solved.frequency, lossy)[0]
            self._residuals[lossy] = Residual(solved, own, self._solved_band, self.mask)
        return self._residuals[lossy].added(s, frequency, self.band)

    def waves(self, rows: Array, frequency: Array, lossy: bool = True) -> tuple[Array, Array]:
        return port_waves(self.s(rows, frequency, lossy))

    def grid(self, mask: Mask, fineness: int) -> Array:
        """The frequencies at which to hold this model against a mask."""
        peaks = highest_peaks(self.solved.whole) if self.solved else np.zeros(0)
        return limit_grid(mask, self.band, self.variables.order, fineness, peaks)

    def follow(self, x: Array, reach: float = 0, points: int = 61) -> None:
        """Find the half-power band of the dimensions x, within `reach` of where its centre was."""
        band = self._solved_band if self.slopes else self.band  # the solver's model keeps a sweep that it knows ready
        self.band = self._band_of(lambda f: self._plain(x[None], f, True), band, reach, points)

    def circuit_dimensions(self, x: Array) -> Geometry:
        """The dimensions whose circuit has its ripples where this model has them at x."""
        return self.fed.dimensions(x + self._offset)

    def map_circuit(self, x: Array, response: Response) -> None:
        """Find the `circuit_dimensions` for this response of the dimensions x, starting from the last ones."""
        band = band_of(response.frequency, response.s, self.mask)
        if not self.mask.passes_dc:  # the fit cannot start from afar
            own = self._band_of(lambda f: self.fed.s((x + self._offset)[None], f, self.board), self.band)
            self._offset = self._offset + self.variables.is_length * np.log(own.centre / band.centre)
        self._offset = offset_to(
            response, band, self.mask, lambda rows, f: self.fed.s(x + rows, f, self.board), self.variables, self._offset
        )
        self.band = band

    def correct(self, x: Array, analysis: FullWave) -> Array:
        """Pass through this analysis of the dimensions x."""
        self.fed = self.variables.like(analysis.dimensions)
        self.map_circuit(x, analysis.near)
        self.solved, self._solved_x, self._solved_band, self._residuals, self._mapped = analysis, x, self.band, {}, False
        return x

    def take_slopes(self) -> Array:
        """Follow a change by the slopes of the last analysis. The solver sees every part of a cascade, so x grows."""
        assert self.solved
        self.variables, self.fed = self.variables.of_all_parts(), self.fed.of_all_parts()
        more = self.variables.start[len(self._solved_x) :]
        self._solved_x, self._offset = np.append(self._solved_x, more), np.append(self._offset, 0 * more)
        self.slopes, self._mapped = Slopes(self.solved, self.fed, self._solved_x), True
        return self._solved_x

    def _band_of(self, s_at: Callable[[Array], Array], near: Band, reach: float = 0, points: int = 61) -> Band:
        reach = reach or 1.1 * near.width + 0.005 * near.low
        frequency = np.linspace(max(near.centre - reach, near.first / 2), near.centre + reach, points)
        return band_of(frequency, s_at(frequency)[0], self.mask)

    def _plain(self, rows: Array, frequency: Array, lossy: bool) -> Array:
        if self.slopes and self.solved and not self._mapped:
            self._mapped = True
            self.slopes.map_to(self._solved_x, self.solved.near, self._solved_band)
        s = np.empty((len(rows), len(frequency), 2, 2), complex)
        sloped = within(frequency, self.slopes.bands if self.slopes else ())
        if self.slopes and sloped.any():
            s[:, sloped] = self.slopes.s(rows, frequency[sloped], lossy)
        if not sloped.all():
            board = self.board if lossy else self.board._reactive()
            s[:, ~sloped] = self.fed.s(rows + self._offset, frequency[~sloped], board)
        return s


class Slopes:
    """The solver's reduced model of one analysis, at other dimensions."""

    def __init__(self, analysis: FullWave, variables: Variables, x: Array) -> None:
        self.bands, self.x, self._mask, self._variables = analysis.bands, x, analysis.mask, variables
        self._reduced = analysis.solver.sloped(lambda step: layout_of(variables.dimensions(x + step)), len(x))
        self.work, self.known, self._offset = self._reduced.work, self._reduced.known, 0 * x

    def s(self, rows: Array, frequency: Array, lossy: bool = True) -> Array:
        steps = rows + self._offset - self.x
        if not are_nudges(rows):
            return np.array([self._reduced.s(step, frequency, lossy) for step in steps])
        s, slopes = self._reduced.s_and_slopes(steps[0], frequency, lossy)
        return s + np.tensordot(rows - rows[0], slopes, 1)

    def map_to(self, x: Array, response: Response, band: Band) -> None:
        """Shift the model so that it gives this response of the dimensions x, which is from a finer mesh."""
        self._offset = 0 * x
        solved = response.within(*self.bands[0])
        self._offset = offset_to(solved, band, self._mask, lambda rows, f: self.s(x + rows, f), self._variables, 0 * x)


def circuit_like(spec: Spec, substrate: Substrate, dimensions: Geometry, response: Response) -> Geometry:
    """The dimensions whose circuit has its ripples where this response of `dimensions` has them."""
    if response.model == CIRCUIT_MODEL:
        return dimensions
    mask = mask_of(spec)
    variables = Variables(dimensions, spec, substrate, dimensions.is_symmetric, widths=mask.passes_dc)
    model = Model(variables, spec, substrate, band_of(response.frequency, response.s, mask))
    model.map_circuit(variables.start, response)
    return model.circuit_dimensions(variables.start)

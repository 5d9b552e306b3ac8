"""The model that is tuned: complex S at any dimensions, in milliseconds.

It begins as the circuit. After a full-wave analysis it passes through that response, and follows a change of the
dimensions either by the circuit or by the slopes of the solver's own reduced model.
"""

from __future__ import annotations

import numpy as np

from halfwave._analysis.analysis import Analysis
from halfwave._analysis.mapping import Residual, offset_to
from halfwave._analysis.measures import band_of
from halfwave._analysis.peaks import highest_peaks
from halfwave._analysis.sweeps import limit_grid
from halfwave._analysis.variables import Variables
from halfwave._analysis.waves import port_waves
from halfwave._model.dimensions import Geometry
from halfwave._model.mask import Band, Mask
from halfwave._model.response import Array, Response
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._solvers.circuit import MODEL as CIRCUIT_MODEL
from halfwave._synthesis.masks import mask_of


class Model:
    def __init__(self, variables: Variables, spec: Spec, substrate: Substrate, band: Band) -> None:
        """`band` is about where the half-power edges of the dimensions lie. `follow` keeps it up to date."""
        self.variables, self.spec, self.mask, self.band = variables, spec, mask_of(spec), band
        self.board = substrate._held_at(spec.centre)
        self.solved: Analysis | None = None
        """The last full-wave analysis."""
        self.fed = variables
        """The same variables, on feeds that reach the ports."""
        self._offset = np.zeros_like(variables.start)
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
        band = self.band
        reach = reach or 1.1 * band.width + 0.005 * band.low
        frequency = np.linspace(max(band.centre - reach, band.first / 2), band.centre + reach, points)
        self.band = band_of(frequency, self._plain(x[None], frequency, True)[0], self.mask)

    def circuit_dimensions(self, x: Array) -> Geometry:
        """The dimensions whose circuit has its ripples where this model has them at x."""
        return self.fed.dimensions(x + self._offset)

    def map_circuit(self, x: Array, response: Response) -> None:
        """Find the `circuit_dimensions` for this response of the dimensions x, starting from the last ones."""
        band = band_of(response.frequency, response.s, self.mask)
        if not self.mask.passes_dc:  # the fit cannot start from afar
            self.follow(x)
            self._offset = self._offset + self.variables.is_length * np.log(self.band.centre / band.centre)
        self._offset = offset_to(
            response, band, self.mask, lambda rows, f: self.fed.s(x + rows, f, self.board), self.variables, self._offset
        )
        self.band = band

    def correct(self, x: Array, analysis: Analysis) -> None:
        """Pass through this analysis of the dimensions x."""
        self.fed = self.variables.like(analysis.dimensions)
        self.map_circuit(x, analysis.near)
        self.follow(x)
        self.solved, self._solved_x, self._solved_band, self._residuals = analysis, x, self.band, {}

    def _plain(self, rows: Array, frequency: Array, lossy: bool) -> Array:
        return self.fed.s(rows + self._offset, frequency, self.board if lossy else self.board._reactive())


def circuit_like(spec: Spec, substrate: Substrate, dimensions: Geometry, response: Response) -> Geometry:
    """The dimensions whose circuit has its ripples where this response of `dimensions` has them."""
    if response.model == CIRCUIT_MODEL:
        return dimensions
    mask = mask_of(spec)
    variables = Variables(dimensions, spec, substrate, dimensions.is_symmetric, widths=mask.passes_dc)
    model = Model(variables, spec, substrate, band_of(response.frequency, response.s, mask))
    model.map_circuit(variables.start, response)
    return model.circuit_dimensions(variables.start)

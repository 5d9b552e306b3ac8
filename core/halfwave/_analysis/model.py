"""The model that is tuned: complex S at any dimensions, in milliseconds.

It begins as the circuit. After a full-wave analysis it passes through that response, and follows a change of the
dimensions by the slopes of the solver's own reduced model. Where the solver has no model, the circuit stands in.
"""

from __future__ import annotations

import numpy as np

from halfwave._analysis.analysis import FullWave
from halfwave._analysis.mapping import Residual, offset_to
from halfwave._analysis.measures import band_of
from halfwave._analysis.peaks import highest_peaks
from halfwave._analysis.slopes import Slopes, Solved
from halfwave._analysis.sweeps import far_sweeps, limit_grid, within
from halfwave._analysis.variables import Variables
from halfwave._analysis.waves import port_waves
from halfwave._model.dimensions import Geometry
from halfwave._model.mask import Band, Mask
from halfwave._model.response import Array, Response, decibels
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._solvers.circuit import MODEL as CIRCUIT_MODEL
from halfwave._synthesis.masks import mask_of
from halfwave._synthesis.shaping import peak_places

BROADEST = 0.6
NEAR_LIMIT_DB = 10.0


class Model:
    def __init__(self, variables: Variables, spec: Spec, substrate: Substrate, band: Band) -> None:
        """`band` is about where the half-power edges of the dimensions lie. `follow` keeps it up to date."""
        self.variables, self.spec, self.mask, self.band = variables, spec, mask_of(spec), band
        self.board = substrate._held_at(spec.centre)
        self.solved: Solved | None = None
        self.slopes: Slopes | None = None
        self._fed, self._offset = variables, 0 * variables.start
        """The variables on feeds that reach the ports, and the offset at which their circuit is most like the truth."""
        self._residuals: dict[bool, Residual] = {}

    @property
    def breadth(self) -> float:
        """The share of frequency over which the ripples lie. The narrower that is, the more a dimension does."""
        return min(self.band.width / self.band.centre, BROADEST)

    def s(self, rows: Array, frequency: Array, lossy: bool = True) -> Array:
        """The S-matrices by row of dimensions and frequency."""
        if self.solved is None:
            return self._plain(rows, frequency, lossy)
        if lossy not in self._residuals:
            analysis, x, band = self.solved
            solved = analysis.whole if lossy else analysis.response(analysis.near.frequency, lossy)
            exact = self.slopes.bands if self.slopes and self.slopes.x is x else ()
            own, lacking = solved.s.copy(), ~within(solved.frequency, exact)
            own[lacking] = self._plain(x[None], solved.frequency[lacking], lossy)[0]
            self._residuals[lossy] = Residual(solved, own, band, self.mask)
        return self._residuals[lossy].added(self._plain(rows, frequency, lossy), frequency)

    def waves(self, rows: Array, frequency: Array, lossy: bool = True) -> tuple[Array, Array]:
        return port_waves(self.s(rows, frequency, lossy))

    def grid(self, x: Array, mask: Mask, fineness: int) -> Array:
        """The frequencies at which to hold the dimensions x against a mask."""
        peaks = highest_peaks(self.solved.analysis.near) if self.solved else np.zeros(0)
        return np.union1d(limit_grid(mask, self.band, self.variables.order, fineness, peaks), self.far_peaks(x, mask))

    def far_peaks(self, x: Array, mask: Mask) -> Array:
        """Where x has resonances near a limit above the span. They are narrow, and move by many times their width."""
        peaks = []
        for f in (sweep for sweep in far_sweeps(self.mask) if self.solved and sweep[0] > mask.band.high):
            level = decibels(self.s(x[None], f)[0, :, 1, 0])
            found = peak_places(-(10 ** (-level / 10)), f)  # in these terms a resonance is a parabola
            near = [stop.band for stop in mask.stops if stop.high > f[0]]
            deepest = max((stop.level_db for stop in mask.stops if stop.band in near), default=0)
            peaks += found[within(found, near) & (np.interp(found, f, level) > -deepest - NEAR_LIMIT_DB)].tolist()
        return np.array(peaks)

    def follow(self, x: Array, reach: float = 0, points: int = 61) -> None:
        """Find the half-power band of the dimensions x, within `reach` of where its centre was."""
        frequency = _around(self.band, reach, points)
        self.band = band_of(frequency, self._plain(x[None], frequency, True)[0], self.mask)

    def circuit_dimensions(self, x: Array) -> Geometry:
        """The dimensions whose circuit has its ripples where this model has them at x."""
        return self._fed.dimensions(x + self._offset)

    def map_circuit(self, x: Array, response: Response) -> None:
        """Find the `circuit_dimensions` for this response of the dimensions x, starting from the last ones."""

        def circuit(offsets: Array, frequency: Array) -> Array:
            return self._fed.s(x + offsets, frequency, self.board)

        f, self.band = _around(self.band), band_of(response.frequency, response.s, self.mask)
        if not self.mask.passes_dc:  # the fit cannot start from afar
            own = band_of(f, circuit(self._offset[None], f)[0], self.mask)
            self._offset = self._offset + self.variables.is_length * np.log(own.centre / self.band.centre)
        self._offset = offset_to(response, self.band, self.mask, circuit, self.variables, self._offset)

    def correct(self, x: Array, analysis: FullWave) -> None:
        """Pass through this analysis of the dimensions x. One of the next two methods must follow before tuning."""
        self._fed = self.variables.like(analysis.dimensions)
        self.map_circuit(x, analysis.near)
        self.solved, self._residuals = Solved(analysis, x, self.band), {}

    def take_slopes(self) -> Slopes:
        """Follow a change by the slopes of the last analysis. They see all of a cascade, so their x may be longer."""
        assert self.solved
        self.variables, self._fed = self.variables.of_all_parts(), self._fed.of_all_parts()
        more = self.variables.start[len(self._offset) :]
        self.solved, self._offset = (
            self.solved._replace(x=np.append(self.solved.x, more)),
            np.append(self._offset, 0 * more),
        )
        self.slopes = Slopes(self.solved, self._fed)
        return self.slopes

    def keep_slopes(self) -> None:
        """Follow a change by the slopes of an earlier analysis, shifted to give the last one."""
        assert self.solved and self.slopes
        self.slopes.map_to(self.solved)

    def _plain(self, rows: Array, frequency: Array, lossy: bool) -> Array:
        s = np.empty((len(rows), len(frequency), 2, 2), complex)
        sloped = within(frequency, self.slopes.bands if self.slopes else ())
        if self.slopes and sloped.any():
            s[:, sloped] = self.slopes.s(rows, frequency[sloped], lossy)
        if not sloped.all():
            board = self.board if lossy else self.board._reactive()
            s[:, ~sloped] = self._fed.s(rows + self._offset, frequency[~sloped], board)
        return s


def _around(band: Band, reach: float = 0, points: int = 61) -> Array:
    reach = reach or 1.1 * band.width + 0.005 * band.low
    return np.linspace(max(band.centre - reach, band.first / 2), band.centre + reach, points)


def circuit_like(spec: Spec, substrate: Substrate, dimensions: Geometry, response: Response) -> Geometry:
    """The dimensions whose circuit has its ripples where this response of `dimensions` has them."""
    if response.model == CIRCUIT_MODEL:
        return dimensions
    mask = mask_of(spec)
    variables = Variables(dimensions, spec, substrate, dimensions.is_symmetric, widths=mask.passes_dc)
    model = Model(variables, spec, substrate, band_of(response.frequency, response.s, mask))
    model.map_circuit(variables.start, response)
    return model.circuit_dimensions(variables.start)

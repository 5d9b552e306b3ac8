"""The model that is tuned: complex S at any dimensions, in milliseconds."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from halfwave._analysis.analysis import DRAFT, FullWave
from halfwave._analysis.mapping import circuit_offset
from halfwave._analysis.measures import band_of
from halfwave._analysis.peaks import highest_peaks
from halfwave._analysis.sweeps import far_sweeps, limit_grid, within
from halfwave._analysis.variables import Variables
from halfwave._analysis.waves import port_waves
from halfwave._model.dimensions import Geometry
from halfwave._model.layout import Layout
from halfwave._model.mask import Band, Mask
from halfwave._model.response import Array, Response, decibels
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._solvers.circuit import MODEL as CIRCUIT_MODEL
from halfwave._synthesis.masks import mask_of
from halfwave._synthesis.shaping import are_nudges, peak_places
from halfwave._topologies.forms import layout_of
from halfwave._topologies.pours import with_pours

if TYPE_CHECKING:
    from halfwave._solvers.fullwave.sloped import Sloped

BROADEST = 0.6
"""The ripples of a band from DC crowd into about this share of frequency, under its edge."""
NEAR_LIMIT_DB = 10.0
"""A resonance further under its limit cannot reach it in one step, and is not followed."""
DRAFT_HIGH = 0.0007
"""The draft mesh always puts a band higher than the usual one does, by about this share (docs/solver.md, "Errors")."""


class Model:
    """The circuit at first, and then the solver's reduced model of the last analysis, which follows its slopes.

    At frequencies that were not solved the circuit still stands in.
    """

    def __init__(self, variables: Variables, spec: Spec, substrate: Substrate, band: Band) -> None:
        """`band` is about where the half-power edges of the dimensions lie. `follow` keeps it up to date."""
        self.variables, self.spec, self.mask, self.band = variables, spec, mask_of(spec), band
        self.board = substrate._held_at(spec.centre)
        self.reduced: Sloped | None = None
        self._fed, self._offset = variables, 0 * variables.start
        """The variables on feeds that reach the ports, and the offset at which their circuit is most like the truth."""
        self._origin, self._solved, self._peaks = variables.start, list[Band](), np.zeros(0)
        """The dimensions of the reduced model, the bands that it covers, and the peaks of its |S21|."""

    @property
    def breadth(self) -> float:
        """The share of frequency over which the ripples lie. The narrower that is, the more a dimension does."""
        return min(self.band.width / self.band.centre, BROADEST)

    def s(self, rows: Array, frequency: Array, lossy: bool = True) -> Array:
        """The S-matrices by row of dimensions and frequency."""
        s, solved = np.empty((len(rows), len(frequency), 2, 2), complex), within(frequency, self._solved)
        if self.reduced and solved.any() and are_nudges(rows):
            first, slopes = self.reduced.s_and_slopes(rows[0] - self._origin, frequency[solved], lossy)
            s[:, solved] = first + np.tensordot(rows - rows[0], slopes, 1)
        elif self.reduced and solved.any():
            s[:, solved] = [self.reduced.s(x - self._origin, frequency[solved], lossy) for x in rows]
        if not solved.all():
            board = self.board if lossy else self.board._reactive()
            s[:, ~solved] = self._fed.s(rows + self._offset, frequency[~solved], board)
        return s

    def waves(self, rows: Array, frequency: Array, lossy: bool = True) -> tuple[Array, Array]:
        return port_waves(self.s(rows, frequency, lossy))

    def grid(self, x: Array, mask: Mask, fineness: int) -> Array:
        """The frequencies at which to hold the dimensions x against a mask."""
        grid = limit_grid(mask, self.band, self.variables.order, fineness, self._peaks)
        return np.union1d(grid, self.far_peaks(x, mask))

    def far_peaks(self, x: Array, mask: Mask) -> Array:
        """Where x has resonances near a limit above the span. They are narrow, and move by many times their width."""
        peaks = []
        for f in (sweep for sweep in far_sweeps(self.mask) if self.reduced and sweep[0] > mask.band.high):
            level, stops = decibels(self.s(x[None], f)[0, :, 1, 0]), [stop for stop in mask.stops if stop.high > f[0]]
            found = peak_places(-(10 ** (-level / 10)), f)  # in these terms a resonance is a parabola
            is_near = np.interp(found, f, level) > -max((stop.level_db for stop in stops), default=0) - NEAR_LIMIT_DB
            peaks += found[is_near & within(found, [stop.band for stop in stops])].tolist()
        return np.array(peaks)

    def follow(self, x: Array, reach: float = 0, points: int = 61) -> None:
        """Find the half-power band of the dimensions x, within `reach` of where its centre was."""
        frequency = _around(self.band, reach, points)
        self.band = band_of(frequency, self.s(x[None], frequency)[0], self.mask)

    def circuit_dimensions(self, x: Array) -> Geometry:
        """The dimensions whose circuit has its ripples where the last analysis, moved on to x, has them."""
        return self._fed.dimensions(x + self._offset)

    def map_circuit(self, x: Array, dimensions: Geometry, response: Response) -> None:
        """Find the `circuit_dimensions` for this response of x, which was built as `dimensions`, feeds and all."""

        def circuit(offsets: Array, frequency: Array) -> Array:
            return self._fed.s(x + offsets, frequency, self.board)

        self._fed, f = self.variables.like(dimensions), _around(self.band)
        self.band = band_of(response.frequency, response.s, self.mask)
        if not self.mask.passes_dc:  # the fit cannot start from afar
            own = band_of(f, circuit(self._offset[None], f)[0], self.mask)
            self._offset = self._offset + self.variables.is_length * np.log(own.centre / self.band.centre)
        self._offset = circuit_offset(response, self.band, self.mask, circuit, self.variables, self._offset)

    def take_slopes(self, x: Array, analysis: FullWave) -> tuple[Array, float]:
        """Become the reduced model of this analysis of x. Return x, now of all parts of a cascade, and the work."""
        variables = self.variables.of_all_parts()
        fed, x = variables.like(analysis.dimensions), np.append(x, variables.start[len(x) :])
        solved = layout_of(analysis.dimensions)

        def layout_at(step: Array) -> Layout:
            return with_pours(layout_of(fed.dimensions(x + step)), analysis.spec, analysis.substrate, like=solved)

        self.reduced = analysis.solver.sloped(layout_at, len(x))
        self.variables, self._fed, self._offset = variables, fed, np.pad(self._offset, (0, len(x) - len(self._offset)))
        self._origin = x - DRAFT_HIGH * variables.is_length * (analysis.mesh == DRAFT)
        self._solved, self._peaks = analysis.bands, highest_peaks(analysis.near)
        return x, self.reduced.work

    def forget_slopes(self) -> None:
        """Free the solver's memory."""
        self.reduced, self._solved = None, []


def circuit_like(spec: Spec, substrate: Substrate, dimensions: Geometry, response: Response) -> Geometry:
    """The dimensions whose circuit has its ripples where this response of `dimensions` has them."""
    if response.model == CIRCUIT_MODEL:
        return dimensions
    mask = mask_of(spec)
    variables = Variables(dimensions, spec, substrate, dimensions.is_symmetric, widths=mask.passes_dc)
    model = Model(variables, spec, substrate, band_of(response.frequency, response.s, mask))
    model.map_circuit(variables.start, dimensions, response)
    return model.circuit_dimensions(variables.start)


def _around(band: Band, reach: float = 0, points: int = 61) -> Array:
    reach = reach or 1.1 * band.width + 0.005 * band.low
    return np.linspace(max(band.centre - reach, band.first / 2), band.centre + reach, points)

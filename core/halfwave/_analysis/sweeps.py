"""The response of one set of dimensions over all that a spec asks about, on either model."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from halfwave._analysis.measures import band_of
from halfwave._analysis.peaks import around_peaks
from halfwave._analysis.walls import with_walls
from halfwave._lines.calculator import tabled_modes
from halfwave._model.circuit import Circuit, Line, Pair
from halfwave._model.dimensions import Geometry
from halfwave._model.notices import Progress
from halfwave._model.old_mask import highest_stop, open_sides, room
from halfwave._model.response import Array, Response, decibels
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._solvers.circuit import solve_circuit
from halfwave._synthesis.shaping import NEAR_DC, band_grid
from halfwave._topologies.forms import circuit_of, layout_of

DRAFT, FINE = -1, 0
"""The full-wave solver's meshes: for the first steps of tuning, and for every figure that a user sees."""

NEAR = (0.62, 1.45)
"""Of the centre. Stop bands share a sweep, a plot and a full-wave model with the pass band this far."""
DRIFT = 0.03
"""The share of frequency by which tolerances may move a response, and so by which each range is swept wider."""
LEAST_REACH = 0.05
"""Of the centre, either way, in full wave: the circuit model's first guess must lie inside."""
QUASI_STATIC = 0.25
"""Of the lower edge. Below it the copper is a few lumped capacitors, and the circuit model stands for the full wave."""
MOST_REFINEMENTS = 8
"""Each divides the steps around a peak by four, so the last resolves a resonance far sharper than any board's."""


def near_band(spec: Spec) -> tuple[float, float]:
    """The pass band with its skirts, and the stop bands as far as they are near. For a low-pass all are."""
    if spec._is_low_pass:
        return NEAR_DC * spec.f_high, highest_stop(spec) * (1 + DRIFT)
    width = spec.bandwidth * (1 + spec.margin)
    reach = min(2 * width, width / 2 + 0.15 * spec.centre)
    ends = [spec.centre - reach, spec.centre + reach]
    if spec.reject:
        spare = DRIFT * spec.centre
        places = [edge for stop in spec.reject for edge in (stop.frequency - spare, stop.top + spare)]
        places += [edge + way * spare for edge, way, free in zip(room(spec), (-2, 2), open_sides(spec)) if free]
        ends += np.clip(places, *np.multiply(NEAR, spec.centre)).tolist()
    return max(min(ends), 0.5 * spec.f_low), max(ends)


def near_sweep(spec: Spec, order: int) -> Array:
    low, high = near_band(spec)
    if spec._is_low_pass:  # a resonance in its stop band can be a third of a per cent wide
        return np.linspace(low, high, 100 * min(math.ceil(4 * high / spec.f_high), 20) + 1)
    return np.linspace(low, high, 100 * int(np.clip((high - low) / spec.bandwidth * (1 + order / 6), 6, 20)) + 1)


def far_bands(spec: Spec) -> list[tuple[float, float]]:
    """What `near_band` leaves of the stop bands. Neighbours that one model can cover are one range."""
    near_low, near_high = near_band(spec)
    ranges = [(stop.frequency * (1 - DRIFT), stop.top * (1 + DRIFT)) for stop in spec.reject]
    below = [(max(low, min(high / 2, 1e-3 * near_low)), min(high, near_low)) for low, high in ranges if low < near_low]
    above = [(max(low, near_high), high) for low, high in ranges if high > near_high * (1 + 1e-9)]
    result: list[tuple[float, float]] = []
    for side in (below, above):
        joined: list[tuple[float, float]] = []
        for low, high in sorted(side):
            if joined and (low <= joined[-1][1] or high < 2 * joined[-1][0]):
                joined[-1] = joined[-1][0], max(joined[-1][1], high)
            else:
                joined.append((low, high))
        result += joined
    return result


def swept_steps(spec: Spec, frequency: Array) -> Array:
    """For each step of an Analysis's `whole` sweep, whether it is one, and not the gap between two ranges."""
    return _steps_within(frequency, [near_band(spec), *far_bands(spec)])


def _steps_within(frequency: Array, ranges: list[tuple[float, float]]) -> Array:
    """For each step from one frequency to the next, whether its middle lies in one of the ranges."""
    middle = (frequency[1:] + frequency[:-1]) / 2
    low, high = np.reshape(ranges, (-1, 2)).T[..., None]
    return ((low < middle) & (middle < high)).any(axis=0)


def passed_band(spec: Spec, substrate: Substrate, dimensions: Geometry) -> tuple[float, float]:
    """About what the copper passes. With stop bands that is often far more than was asked."""
    if spec.reject:
        near = Analysis(spec, substrate, dimensions).near
        return band_of(near.frequency, near.s, spec)
    reach = spec.bandwidth * (1 + spec.margin) / 2
    return max(spec.centre - reach, spec.f_low / 2), spec.centre + reach


def excited_band(spec: Spec, substrate: Substrate, dimensions: Geometry) -> tuple[float, float]:
    """For a solver in time, whose pulse and whose test of settling reach a quarter of this band beyond each end."""
    if spec._is_low_pass:
        top = near_band(spec)[1]
        return 0.19 * top, 0.84 * top
    return passed_band(spec, substrate, dimensions)


def excited_sweep(spec: Spec, frequency: Array) -> Array:
    """Those of `near_sweep` that it can tell. Towards DC its probes lie too close together to part the two waves."""
    return frequency[frequency >= min(0.04 * frequency[-1], 0.2 * spec.f_high)] if spec._is_low_pass else frequency


def wide_response(spec: Spec, substrate: Substrate, circuit: Circuit) -> Response:
    top = max((8 if spec._is_low_pass else 3.5) * spec.centre, *(1.05 * stop.top for stop in spec.reject), 0)
    points = int(np.clip(8 * top / spec.bandwidth, 701, 4001))
    frequency = np.linspace(0.05 * spec.centre, top, points)
    return solve_circuit(circuit, substrate._held_at(spec.centre), frequency, spec.z0)


def dissipation(circuit: Circuit, substrate: Substrate, frequency: Array) -> tuple[Array, Array]:
    """1 / Q of the conductors and of the dielectrics: the mean over the pairs and their modes, or else the lines."""
    pairs = np.array([element[:2] for element in circuit.ungrouped() if isinstance(element, Pair)])
    widths = np.array([element.width for element in circuit.ungrouped() if isinstance(element, Line)])
    modes = tabled_modes(substrate, *(pairs.T if len(pairs) else (widths, None)), frequency)  # type: ignore[call-arg]
    return modes.conductor_loss.mean((0, 1)), modes.dielectric_loss.mean((0, 1))


class Analysis:
    """On the circuit model."""

    radiates = False

    def __init__(self, spec: Spec, substrate: Substrate, dimensions: Geometry) -> None:
        if substrate.walls:
            substrate = with_walls(spec, substrate, layout_of(dimensions))
        self.spec, self.substrate, self.dimensions = spec, substrate, dimensions
        self.circuit, self.board = circuit_of(dimensions, substrate), substrate._held_at(spec.centre)

    def lossy(self, frequency: Array) -> Response:
        return solve_circuit(self.circuit, self.board, frequency, self.spec.z0)

    def lossless(self, frequency: Array) -> Response:
        return solve_circuit(self.circuit, self.board._reactive(), frequency, self.spec.z0)

    @cached_property
    def near(self) -> Response:
        return self.lossy(near_sweep(self.spec, self.dimensions.order))

    @cached_property
    def whole(self) -> Response:
        """`near` and the far stop bands, with each limit's very ends, and closely around each peak within a limit.

        A spurious band is about as wide as the pass band, and gets as many points.
        """
        spec = self.spec
        sweeps = [
            np.linspace(low, high, int(np.clip(40 * (high - low) / spec.bandwidth, 21, 1500)))
            for low, high in far_bands(spec)
        ]
        ends = [end for stop in spec.reject for end in (stop.frequency, stop.top) if end]
        sweeps.append(np.append(band_grid(replace(spec, order=self.dimensions.order), 8), ends))
        whole = self._with(self.near, sweeps)
        for _ in range(MOST_REFINEMENTS):
            f, level = whole.frequency, decibels(whole.s21)
            passed = _steps_within(f, [(spec.f_low, spec.f_high)])
            stopped = _steps_within(f, [(stop.frequency, stop.top) for stop in spec.reject])
            curves = (level, stopped), (-level, passed), (whole.reflection_db, passed)
            close = [around_peaks(f, curve, judged) for curve, judged in curves]
            if not any(map(len, close)):
                break
            whole = self._with(whole, close)
        return whole

    def _with(self, response: Response, sweeps: list[Array]) -> Response:
        return response.merged(self.lossy(np.unique(np.concatenate(sweeps))))


class FullWave(Analysis):
    """On the full-wave solver."""

    radiates = True

    def __init__(
        self, spec: Spec, substrate: Substrate, dimensions: Geometry, progress: Progress, mesh: int = FINE
    ) -> None:
        from halfwave._solvers.fullwave.solver import WIDEST_BAND, Solver

        super().__init__(spec, substrate, dimensions)
        self.mesh, self._floor = mesh, QUASI_STATIC * spec.f_low
        low, high = near_band(spec)
        ranges = [(min(low, spec.centre * (1 - LEAST_REACH)), max(high, spec.centre * (1 + LEAST_REACH)))]
        ranges += [(max(low, self._floor), high) for low, high in far_bands(spec) if high > self._floor]
        if spec._is_low_pass:  # as low as the fewest models reach that hold every ripple peak
            lowest_peak = spec.f_high * math.sin(math.pi / 2 / max(dimensions.order, 5))
            models = math.ceil(math.log(high / (1.03 * lowest_peak), WIDEST_BAND))
            self._floor = 1.001 * high / WIDEST_BAND**models
            ranges = [(self._floor, high)]
        self._solver = Solver(layout_of(dimensions), self.board, spec.z0, progress, mesh)
        for done, span in enumerate(ranges):
            self._solver.progress = partial(_part, progress, done, len(ranges))
            self._solver.cover(*span)

    @property
    def work(self) -> float:
        return self._solver.work

    def lossy(self, frequency: Array) -> Response:
        return self._response(frequency, True)

    def lossless(self, frequency: Array) -> Response:
        return self._response(frequency, False)

    def _response(self, frequency: Array, lossy: bool) -> Response:
        static, solved = np.split(frequency, [np.searchsorted(frequency, self._floor)])
        parts = [self._below_floor(static, lossy)] if len(static) else []
        if len(solved):
            parts.append(self._solver.response(solved, lossy))
        return Response(frequency, np.concatenate([part.s for part in parts]), parts[-1].model, self.spec.z0)

    def _below_floor(self, frequency: Array, lossy: bool) -> Response:
        """A small error in an inductance or a capacitance moves S in proportion to the frequency."""
        on_circuit = super().lossy if lossy else super().lossless
        if not self.spec._is_low_pass:
            return on_circuit(frequency)
        floor = np.array([self._floor])
        own, solved, there = on_circuit(frequency), self._solver.response(floor, lossy), on_circuit(floor)
        fading = frequency / self._floor * own.s21 / there.s21
        s = own.s + (solved.s - there.s) * fading[:, None, None]
        gain = np.maximum(np.linalg.norm(s, 2, axis=(1, 2), keepdims=True), 1)
        return replace(solved, frequency=frequency, s=s / gain)


def sweep_anywhere(
    spec: Spec, substrate: Substrate, dimensions: Geometry, frequency: Array, progress: Progress
) -> Response:
    """In full wave, whatever the spec asks about."""
    from halfwave._solvers.fullwave.solver import solve_layout

    layout = layout_of(dimensions)
    return solve_layout(layout, with_walls(spec, substrate, layout)._held_at(spec.centre), frequency, spec.z0, progress)


def _part(progress: Progress, done: int, count: int, share: float, doing: str) -> None:
    progress((done + share) / count, doing)

"""How a response moves when the board is not quite the one that it was designed for.

Nearly all of it is that the band slides and stretches, which is followed exactly, by reading the nominal response at
other frequencies. The rest is small, and is taken to first order from the circuit model.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from halfwave._analysis.waves import port_waves
from halfwave._model.dimensions import Geometry
from halfwave._model.mask import Band
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import Array
from halfwave._model.substrate import Dielectric, Substrate
from halfwave._solvers.circuit import joined, nodal
from halfwave._topologies.forms import Drilled, circuit_of, form_of, has_vias

CAUSES = ("er", "height", "thickness", "etch", "drill", "tand")
"""A row of deviations: three shares, the extra over-etch and the holes' shift in metres, and an addition to tan d."""
TOLERANCED = CAUSES[:-1]
"""The causes that a maker gives a tolerance for."""

_STEPS = np.array([1e-3, 5e-3, 0.05, 0.2e-6, 0.2e-6, 1e-4])
"""Each cause's step is small, but well above the steps that a new mesh makes in the field of a cross-section."""
_DETUNING = 1e-6
_MOST_NEPERS = 1.5
"""Beside a transmission zero the logarithm of |S21| has no slope to go by."""


def deviated(substrate: Substrate, dimensions: Geometry, row: Array) -> tuple[Substrate, Geometry]:
    er, height, thickness, etch, drill, tand = row.tolist()

    def layers(stack: tuple[Dielectric, ...]) -> tuple[Dielectric, ...]:
        return tuple(Dielectric(d.thickness * (1 + height), d.er * (1 + er), d.tand + tand) for d in stack)

    board = replace(
        substrate,
        below=layers(substrate.below),
        above=layers(substrate.above),
        thickness=substrate.thickness * (1 + thickness),
    )
    form = form_of(dimensions)
    etched = form.etched(dimensions, etch)
    return board, form.drilled(etched, drill) if drill and isinstance(form, Drilled) else etched


def ports_to_judge(*dimensions: Geometry) -> int:
    """How many ports' reflections must be looked at: one speaks for both only if all these are symmetric."""
    return 1 if all(one.is_symmetric for one in dimensions) else 2


class Variations:
    def __init__(
        self,
        dimensions: Geometry,
        substrate: Substrate,
        z0: float,
        band: Band,
        frequency: Array,
        causes: int = len(TOLERANCED),
    ) -> None:
        """The first `causes` are followed. `frequency` is dense across `band`, which holds the half-power edges."""
        self._band, self._frequency = band, frequency
        self._causes = [k for k in range(causes) if CAUSES[k] != "drill" or has_vias(dimensions.topology)]
        steps = [_possible(substrate, dimensions, step) for step in np.diag(_STEPS)[self._causes]]
        boards = [(substrate, dimensions)] * 2 + [deviated(substrate, dimensions, step) for step in steps]
        self.ports = ports_to_judge(*(sizes for _, sizes in boards))
        """Holes that lie off their places can make a symmetric filter unsymmetric."""
        sweeps = [frequency * (1 + _DETUNING * (k == 1)) for k in range(len(boards))]
        each = [nodal([circuit_of(sizes, board)], board, f, z0) for (board, sizes), f in zip(boards, sweeps)]
        s = joined(each).s_to_first_order()
        # Shrunk to a hair, the changes stay linear on their way through the magnitude and the logarithm.
        sizes = np.append(_DETUNING, np.sum(steps, axis=1))[:, None]
        reflected, passed = port_waves(s[0] + (s - s[0]) * 1e-3)
        both, level = (
            (v[..., 1:, :] - v[..., :1, :]) / sizes / 1e-3 for v in (reflected.swapaxes(0, 1), np.log(passed))
        )
        reflection = both[0]
        shapes = np.array([np.ones_like(frequency), self._stretch(frequency)])
        inside = (frequency >= band.low) & (frequency <= band.high)
        basis, wanted = (
            np.hstack([v.real, v.imag]).T for v in ((shapes * reflection[0])[:, inside], reflection[1:, inside])
        )
        self._motion = np.linalg.lstsq(basis, wanted, rcond=None)[0].T
        if not band.low:  # the zeros above a band from DC move with the lengths alone, and so not as its edge does
            left, slope = level[1:] - self._motion[:, :1] * level[0], shapes[1] * level[0]
            self._motion[:, 1] = left @ slope / max(slope @ slope, 1e-30)
        moved = self._motion @ shapes
        self._reflections, self._level = both[:, 1:] - moved * both[:, :1], level[1:] - moved * level[0]

    def home(self, rows: Array, frequency: Array) -> Array:
        """By row and frequency, where to read the nominal `port_waves`."""
        slide, stretch = (self._steps(rows) @ self._motion).T[..., None]
        slid = frequency * np.exp(slide)
        return slid * np.exp(stretch * self._stretch(slid))

    def changes(self, rows: Array, home: Array) -> tuple[Array, Array]:
        """A term for each port's reflection at `home`, and a factor for |S21|."""
        rows, reading = self._steps(rows), Reading(self._frequency, home)
        reflection = np.stack([reading.of_rows(rows @ slopes) for slopes in self._reflections[: self.ports]], axis=1)
        return reflection, np.exp(np.clip(reading.of_rows(rows @ self._level), -_MOST_NEPERS, _MOST_NEPERS))

    def _steps(self, rows: Array) -> Array:
        return np.hstack([np.log1p(rows[:, :2]), rows[:, self._causes[2:]]])

    def _stretch(self, frequency: Array) -> Array:
        """The stretch runs from -1 to 1 across the band, and fades beyond. Above a band from DC it is a step."""
        low, high = self._band
        if not low:
            return np.clip(10 * (frequency / high - 1), 0, 1)
        x = (2 * frequency - low - high) / (high - low)
        return x / np.maximum(1, (x / 1.5) ** 2)


class Reading:
    """Linear interpolation at fixed places, of any values on a fixed grid."""

    def __init__(self, grid: Array, places: Array) -> None:
        self.left = np.clip(np.searchsorted(grid, places) - 1, 0, len(grid) - 2)
        self.share = np.clip((places - grid[self.left]) / (grid[self.left + 1] - grid[self.left]), 0, 1)

    def of(self, values: Array, chosen: tuple[Array, Array] | tuple[()] = (), *ports: Array) -> Array:
        """The grid is the last axis of `values`. With `ports`, which names each place's, they are the axis before."""
        left, share = self.left[chosen], self.share[chosen]
        low, high = (values[..., ports[0], at] if ports else values[..., at] for at in (left, left + 1))
        return low * (1 - share) + high * share

    def of_rows(self, values: Array) -> Array:
        """Each row of places in its own row of values."""
        low, high = (np.take_along_axis(values, self.left + k, 1) for k in (0, 1))
        return low + (high - low) * self.share


def _possible(substrate: Substrate, dimensions: Geometry, step: Array) -> Array:
    """At the end of a figure's range, the step goes the other way."""
    try:
        deviated(substrate, dimensions, step)
    except HalfwaveError:
        return -step
    return step

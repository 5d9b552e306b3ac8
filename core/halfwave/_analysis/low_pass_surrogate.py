"""The surrogate of a low-pass filter, which has to follow the zeros in its stop band as well as its pass band.

So the circuit is mapped over the whole sweep, with its widths free too, and the residual keeps its phase: added to
S21, it then moves a zero to where the full wave has it, and lets it move on from there.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from halfwave._analysis.measures import band_of
from halfwave._analysis.surrogate import Surrogate, between, port_waves, waves
from halfwave._model.response import Array, Response
from halfwave._synthesis.shaping import Bounds, least_squares

STIFFNESS = 0.15
"""The pull of the mapped dimensions towards the real ones."""
STOP_BAND_WEIGHT = 0.1
"""A tenth of S21 there counts as much as 0.01 of S11 in the pass band."""
FLOOR = 0.01
"""Of |S21|. What passes under this is mostly stray coupling, which no circuit has."""
WANDER = 0.03
"""The share of frequency by which a pass may move a resonance."""


class LowPassSurrogate(Surrogate):
    @property
    def sharpness(self) -> float:
        return 0.6

    def map_to(self, x: Array, response: Response) -> None:
        response = self._without_longer_feeds(x, response)
        self.band, f = band_of(response.frequency, response.s, self.spec), response.frequency
        edge = self.band[1]
        wanted = np.append(np.linspace(0.1 * edge, edge, 5 * len(x)), np.geomspace(1.05 * edge, f[-1], 5 * len(x)))
        chosen = np.unique(f.searchsorted(wanted).clip(0, len(f) - 1))
        frequency, s = f[chosen], response.s[chosen]
        passes = frequency <= edge
        weight = np.where(passes, 0.3, STOP_BAND_WEIGHT / np.hypot(np.abs(s[:, 1, 0]), FLOOR))

        def misfit(offsets: Array) -> Array:
            own = self.variables.s(x + offsets, frequency, self.substrate)
            error = np.hstack([(waves(own)[0] - waves(s)[0])[:, passes], (own - s)[..., 1, 0] * weight])
            # A narrow resonance that the circuit lacks must not pull the rest out of place.
            error = error / (1 + np.abs(error / STOP_BAND_WEIGHT) ** 2) ** 0.25
            return np.hstack([error.real, error.imag, STIFFNESS * offsets])

        reach = np.full(len(x), 0.5)
        self.offset = least_squares(misfit, self.offset, Bounds(-reach, reach), steps=15, gain=0.02)[0]

    def correct(self, x: Array, response: Response) -> None:
        response = self._without_longer_feeds(x, response)
        self.response, self._knots = response, response.frequency
        own = self.variables.s((x + self.offset)[None], self._knots, self.substrate)[0]
        # Radiation damps a sharp resonance of the circuit's. As that moved, it would leave its negative behind.
        trust = np.minimum(np.hypot(np.abs(response.s21), FLOOR) / np.abs(own[:, 1, 0]), 1) ** 2
        ends = (self._knots.searchsorted(self._knots * (1 + way * WANDER)) for way in (-1, 1))
        trust = np.array([trust[low:high].min() for low, high in zip(*ends)])
        # In the pass band a residual that is added would turn an error of phase into a loss, which tuning would chase.
        self._factor = np.where(self._knots < self.band[1], response.s21 / own[:, 1, 0], trust)
        self._residual = response.s - own * self._factor[:, None, None]
        self.follow(x)

    def follow(self, x: Array, reach: float = 0, points: int = 61) -> None:
        frequency = np.linspace(0.7 * self.spec.f_high, 1.5 * max(self.band[1], self.spec.f_high), points)
        self.band = band_of(frequency, self._corrected(x[None], frequency)[0], self.spec)

    def waves(self, rows: Array, frequency: Array) -> tuple[Array, Array]:
        return port_waves(self._corrected(rows, frequency))

    def s(self, rows: Array, frequency: Array) -> Array:
        return self._corrected(rows, frequency)

    def _without_longer_feeds(self, x: Array, response: Response) -> Response:
        """Feeds that reach for the ports add a delay that the circuit of x lacks. The pass band's phase tells it."""
        if self.spec.ports is None:
            return response
        passed = response.within(0, self.spec.f_high)
        own = self.variables.s((x + self.offset)[None], passed.frequency, self.substrate)[0, :, 1, 0]
        slope = np.unwrap(np.angle(own / passed.s21)) @ passed.frequency / (passed.frequency @ passed.frequency)
        return replace(response, s=response.s * np.exp(1j * slope * response.frequency)[:, None, None])

    def _corrected(self, rows: Array, frequency: Array) -> Array:
        s = self.variables.s(rows + self.offset, frequency, self.substrate)
        if self.response is None:
            return s
        residual = [between(frequency, self._knots, values) for values in self._residual.reshape(-1, 4).T]
        # Towards DC any copper is a plain wire, as the circuit is.
        fading = np.minimum(frequency / self._knots[0], 1)
        factor = between(frequency, self._knots, self._factor)[:, None, None]
        return s * factor + (np.array(residual) * fading).T.reshape(-1, 2, 2)

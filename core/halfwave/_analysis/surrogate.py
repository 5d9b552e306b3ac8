"""The circuit model, corrected to pass through one full-wave response (space mapping: Bandler et al., 1994).

The circuit is taken at x + offset, with the offset that best gives the full-wave pass band. The residual between the
two is added, and moves with the band. So a small change of the dimensions is followed in milliseconds.
"""

from __future__ import annotations

import numpy as np

from halfwave._analysis.measures import band_of
from halfwave._analysis.variables import Variables
from halfwave._model.response import Array, Response, two_port
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._synthesis.shaping import Bounds, characteristic, least_squares

STIFFNESS = 0.02
"""The pull of the mapped dimensions towards the real ones, which settles those that the response leaves open."""
_KNOTS = 241
"""At which the residual is kept around the band; it has as many again for all else."""


class Surrogate:
    """Until it is corrected it is the circuit model."""

    def __init__(self, variables: Variables, spec: Spec, substrate: Substrate, band: tuple[float, float]) -> None:
        """`band` is about where the half-power edges of the dimensions lie."""
        self.variables, self.spec, self.substrate, self.band = variables, spec, substrate._held_at(spec.centre), band
        self.offset = np.zeros_like(variables.start)
        self.response: Response | None = None

    @property
    def sharpness(self) -> float:
        """The share of frequency over which the pass band's ripples lie, which scales a step of any length."""
        return (self.band[1] - self.band[0]) / sum(self.band) * 2

    def map_to(self, x: Array, response: Response) -> None:
        """Find the offset, starting from the last one. `response` is that of the dimensions x."""
        low, high = band_of(response.frequency, response.s, self.spec)
        self.follow(x)
        offset = self.offset + self.variables.is_length * np.log(sum(self.band) / (low + high))
        inside = (low + high) / 2 + 0.46 * (high - low) * np.cos(np.linspace(0, np.pi, 3 * len(x) + 1))
        wanted = between(inside, response.frequency, characteristic(response.s))
        weight = 1 / np.sqrt(1 + np.abs(wanted) ** 2)

        def misfit(offsets: Array) -> Array:
            error = (characteristic(self.variables.s(x + offsets, inside, self.substrate)) - wanted) * weight
            return np.concatenate([error.real, error.imag, STIFFNESS * offsets], axis=-1)

        reach = self.variables.by_role(gap=1.0, length=0.25, place=0.25, width=0.0)
        self.offset = least_squares(misfit, offset, Bounds(-reach, reach), steps=12, gain=0.02)[0]
        self.band = low, high

    def correct(self, x: Array, response: Response) -> None:
        """Take on the residual to this response of the dimensions x, which is on the same substrate."""
        f, (low, high) = response.frequency, self.band
        around = np.searchsorted(f, np.linspace(1.5 * low - 0.5 * high, 1.5 * high - 0.5 * low, _KNOTS))
        kept = np.unique([*around, *np.linspace(0, len(f), _KNOTS).astype(int), *peaks_of(response)]).clip(
            0, len(f) - 1
        )
        self.response, self._knots = response, f[kept]
        s = self.variables.s((x + self.offset)[None], self._knots, self.substrate)[0]
        (reflected, passed), (own_reflected, own_passed) = port_waves(response.s[kept]), port_waves(s)
        self._reflection = reflected - own_reflected
        # Where more passes than in the circuit, that leakage adds. Where less does, radiation or a zero takes a share.
        self._leakage = np.maximum(passed**2 - own_passed**2, 0)
        self._share = np.minimum(passed / own_passed, 1)
        self.follow(x)
        self._home = self.band

    def follow(self, x: Array, reach: float = 0, points: int = 61) -> None:
        """Find the band of the dimensions x. What the circuit lacks belongs to the resonances, and moves with them."""
        low, high = self.band
        reach = min(reach or 1.1 * (high - low) + 0.005 * low, 0.9 * low)
        frequency = (low + high) / 2 + np.linspace(-reach, reach, points)
        s = self.variables.s((x + self.offset)[None], frequency, self.substrate)[0]
        self.band = band_of(frequency, s, self.spec)

    def at_home(self, frequency: Array) -> Array:
        """Where these frequencies lay when the residual was taken."""
        here, home = ([0, low, high, low + high, 100 * (low + high)] for low, high in (self.band, self._home))
        return np.interp(frequency, here, home)

    def waves(self, rows: Array, frequency: Array) -> tuple[Array, Array]:
        """The `port_waves` of each row of dimensions."""
        reflected, passed = port_waves(self.variables.s(rows + self.offset, frequency, self.substrate))
        if self.response is None:
            return reflected, passed
        home = self.at_home(frequency)
        leakage, share = (np.interp(home, self._knots, values) for values in (self._leakage, self._share))
        residual = np.array([between(home, self._knots, own) for own in self._reflection])
        return reflected + residual, np.sqrt((passed * share) ** 2 + leakage)

    def s(self, rows: Array, frequency: Array) -> Array:
        """With S21 taken as real."""
        reflected, passed = self.waves(rows, frequency)
        return two_port(reflected[:, 0], passed, reflected[:, 1])


def waves(s: Array) -> tuple[Array, Array]:
    """S11 with the phase of S21 taken out, which leaves it nearly linear in every dimension; and |S21|."""
    passed = np.maximum(np.abs(s[..., 1, 0]), 1e-15)
    return s[..., 0, 0] * s[..., 1, 0].conj() / passed, passed


def port_waves(s: Array) -> tuple[Array, Array]:
    """The `waves` seen from both ports. The reflections have the port as their last axis but one."""
    (first, passed), (second, _) = waves(s), waves(s[..., ::-1, ::-1])
    return np.stack([first, second], axis=-2), passed


def peaks_of(response: Response) -> Array:
    """The indices of the inner maxima of |S21|, the highest first."""
    level = np.abs(response.s21)
    peaks = 1 + np.nonzero((level[1:-1] > level[:-2]) & (level[1:-1] >= level[2:]))[0]
    return peaks[np.argsort(-level[peaks])][:60]


def between(at: Array, frequency: Array, values: Array) -> Array:
    return np.interp(at, frequency, values.real) + 1j * np.interp(at, frequency, values.imag)

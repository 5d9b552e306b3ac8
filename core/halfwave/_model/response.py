"""S-parameters against frequency."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

C0 = 299_792_458.0
MU0 = 1.25663706212e-6
EPS0 = 1 / (MU0 * C0**2)
ETA0 = MU0 * C0
_ALIKE = 1e-3
"""A difference of reflections that is under 0.1 dB at a return loss of 20 dB."""


@dataclass(frozen=True, eq=False)
class Response:
    frequency: Array
    """In hertz, rising."""
    s: Array
    """Complex, of shape (frequencies, 2, 2)."""
    model: str
    """Where it came from, in words for a legend: "circuit model", "full-wave solver", "openEMS", "measurement"."""
    z0: float = 50.0

    @property
    def s11(self) -> Array:
        return self.s[:, 0, 0]

    @property
    def s21(self) -> Array:
        return self.s[:, 1, 0]

    @property
    def s22(self) -> Array:
        return self.s[:, 1, 1]

    @property
    def reflection_db(self) -> Array:
        """The level of the worse port's reflection. With loss, the two ends of an unsymmetric filter differ."""
        return decibels(np.maximum(np.abs(self.s11), np.abs(self.s22)))

    @property
    def ports_differ(self) -> bool:
        """Whether the two ports' reflections differ enough to be told apart in a plot or a table."""
        return bool(np.abs(np.abs(self.s11) - np.abs(self.s22)).max() > _ALIKE)

    def within(self, low: float, high: float) -> Response:
        kept = (self.frequency >= low) & (self.frequency <= high)
        return replace(self, frequency=self.frequency[kept], s=self.s[kept])

    def merged(self, other: Response) -> Response:
        """With the other's samples too, at the frequencies that this one lacks."""
        frequency, chosen = np.unique(np.append(self.frequency, other.frequency), return_index=True)
        return replace(self, frequency=frequency, s=np.concatenate([self.s, other.s])[chosen])

    @property
    def group_delay(self) -> Array:
        return -np.gradient(np.unwrap(np.angle(self.s21)), 2 * np.pi * self.frequency)


def decibels(wave: Array) -> Array:
    """Of an amplitude ratio, with a floor that keeps an exact zero finite."""
    return 20 * np.log10(np.maximum(np.abs(wave), 1e-15))


def two_port(s11: Array, s21: Array, s22: Array) -> Array:
    """The S-matrices of a reciprocal two-port."""
    return np.stack([np.stack([s11, s21], -1), np.stack([s21, s22], -1)], -2)


def in_cascade(first: Array, second: Array) -> Array:
    """The S-matrices of two reciprocal two-ports, with port 2 of the first on port 1 of the second."""
    (a11, a21, a22), (b11, b21, b22) = ((s[..., 0, 0], s[..., 1, 0], s[..., 1, 1]) for s in (first, second))
    echo = 1 / (1 - a22 * b11)
    return two_port(a11 + a21**2 * b11 * echo, a21 * b21 * echo, b22 + b21**2 * a22 * echo)


def completed(s: Array) -> Array:
    """Measured S-matrices, with each parameter that is zero throughout taken from the opposite port's."""
    return np.where(s.any(axis=0), s, s[:, ::-1, ::-1])

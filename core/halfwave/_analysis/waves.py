"""A response as the tuner and the yield read it: reflections without the delay through the filter, and |S21|."""

from __future__ import annotations

import numpy as np

from halfwave._model.response import Array


def waves(s: Array) -> tuple[Array, Array]:
    """S11 with the phase of S21 taken out, which leaves it nearly linear in every dimension; and |S21|."""
    passed = np.maximum(np.abs(s[..., 1, 0]), 1e-15)
    return s[..., 0, 0] * s[..., 1, 0].conj() / passed, passed


def port_waves(s: Array) -> tuple[Array, Array]:
    """The `waves` seen from both ports. The reflections have the port as their last axis but one."""
    (first, passed), (second, _) = waves(s), waves(s[..., ::-1, ::-1])
    return np.stack([first, second], axis=-2), passed


def between(at: Array, frequency: Array, values: Array) -> Array:
    return np.interp(at, frequency, values.real) + 1j * np.interp(at, frequency, values.imag)

"""From S against the feeds' own impedances to S as it is reported: against z0, reciprocal and passive."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from halfwave._lines.calculator import WIDEST, tabled_modes
from halfwave._model.layout import Layout
from halfwave._model.response import Array
from halfwave._model.substrate import Substrate

EQUAL_GAINS = 1e-9
"""Singular values this close count as equal, since the quotient of their differences is then mostly rounding."""


def feed_impedances(layouts: Sequence[Layout], substrate: Substrate, frequency: Array) -> Array:
    """By layout, frequency and port. They differ from z0 if a width was edited, by dispersion and by walls."""
    widths = np.array([port.width for layout in layouts for port in layout.ports])
    z = tabled_modes(substrate, widths, None, frequency).z[:, 0]
    if walls := substrate._channel:
        # With its image in a wall a strip is a pair in the odd mode. The images beyond those two alternate in
        # sign, so half of the next two stands for them all.
        off, alone = np.array([2 * p.y - one.bounds.y0 - one.bounds.y1 for one in layouts for p in one.ports]), z
        for apart, mode in (walls + off, 1), (walls - off, 1), (2 * walls, 0):
            gaps = np.minimum(apart - widths, WIDEST * substrate.height)
            z = z * tabled_modes(substrate, widths, gaps, frequency).z[:, mode] / alone
    return z.reshape(len(layouts), 2, -1).swapaxes(1, 2)


def against(s: Array, z: Array, z0: float) -> Array:
    """S against z0, from S against the impedances `z`."""
    step, scale = _junction(z, z0)
    return scale[:, :, None] * ((s - step) @ np.linalg.inv(np.eye(2) - step @ s)) / scale[:, None, :]


def slopes_against(s: Array, z: Array, z0: float, ds: Array, dlog_z: Array) -> Array:
    """The slopes of `against`, from those of S and of ln z, which have one more axis in front."""
    step, scale = _junction(z, z0)
    risen = dlog_z[..., None] / 2 * np.eye(2)
    inverse = np.linalg.inv(np.eye(2) - step @ s)
    left = scale[:, :, None] * (np.eye(2) + (s - step) @ inverse @ step)
    return _between(left, ds + risen - _between(s, risen, s), inverse / scale[:, None, :])


def passive(s: Array) -> Array:
    """The ports are good to a few parts in a thousand, which must not show as gain or as a lack of reciprocity."""
    u, gains, vh = np.linalg.svd((s + s.transpose(0, 2, 1)) / 2)
    return (u * np.minimum(gains, 1)[:, None]) @ vh


def passive_with_slopes(s: Array, ds: Array) -> tuple[Array, Array]:
    """`passive`, and its slopes from those of S.

    Between the singular vectors, the Hermitian part of a change is scaled by the difference of two clipped gains over
    that of the gains themselves, and the other part by the like quotient of their sums.
    """
    u, gains, vh = np.linalg.svd((s + s.transpose(0, 2, 1)) / 2)
    clipped, ds = np.minimum(gains, 1), (ds + ds.swapaxes(-1, -2)) / 2
    if (gains > 1).any():
        apart, clipped_apart = (own[:, :, None] - own[:, None] for own in (gains, clipped))
        equal = np.abs(apart) < EQUAL_GAINS
        differences = np.where(equal, gains[:, None] < 1, clipped_apart / np.where(equal, 1, apart))
        sums = (clipped[:, :, None] + clipped[:, None] + EQUAL_GAINS) / (
            gains[:, :, None] + gains[:, None] + EQUAL_GAINS
        )
        turned = _between(_adjoint(u), ds, _adjoint(vh))
        ds = _between(u, (differences + sums) / 2 * turned + (differences - sums) / 2 * _adjoint(turned), vh)
    return (u * clipped[:, None]) @ vh, ds


def _junction(z: Array, z0: float) -> tuple[Array, Array]:
    """The reflections of the steps from `z` to z0, as a diagonal matrix; and how they scale a wave."""
    return ((z0 - z) / (z0 + z))[..., None] * np.eye(2), (z + z0) / np.sqrt(z * z0)


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def _between(left: Array, middles: Array, right: Array) -> Array:
    """left @ middles @ right, as one product at each frequency for all `middles`. NumPy is slow at many of 2 by 2."""
    both = (left.swapaxes(1, 2)[:, :, None, :, None] * right[:, None, :, None, :]).reshape(-1, 4, 4)
    return (middles.reshape(len(middles), len(both), 4).swapaxes(0, 1) @ both).swapaxes(0, 1).reshape(middles.shape)

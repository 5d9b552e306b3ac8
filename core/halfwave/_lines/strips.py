"""The modes of many parallel strips (Paul, Analysis of Multiconductor Transmission Lines, 2008).

    dV/dz = -j w L I,    dI/dz = -j w inverse(P) V

The inductance matrix L and the matrix P of potential coefficients are summed from field-solved pairs. In those two
matrices a third strip carries no net current or charge, so leaving it out costs far less than it would in C.
With inverse(P) = R R' and R' L R = Q diag(delay²) Q', mode m has the currents (R Q)[:, m].
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from halfwave._lines.calculator import tabled_modes
from halfwave._lines.modes import Modes
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import C0, Array
from halfwave._model.substrate import Substrate

FAR = 8
"""In heights. Over a ground the coupling of strips further apart falls as the square of their distance; between two
grounds it falls exponentially, and does so from one spacing of the grounds on."""


class StripModes(NamedTuple):
    """By row and mode. Each mode is a line of unit capacitance."""

    currents: Array
    """By row, strip and mode."""
    delay: Array
    loss: Array
    """As 1 / Q."""
    first_alone: Modes
    """The first strip of each row, without the others."""


def strip_modes(substrate: Substrate, widths: Array, gaps: Array, lengths: Array, frequency: float) -> StripModes:
    """By row and strip. Strips of unequal length are stretched onto each other, each keeping its own L and C."""
    count, at = widths.shape[1], np.array([frequency])
    near, far = np.triu_indices(count, 1)
    right = np.cumsum(widths + np.pad(gaps, ((0, 0), (1, 0))), axis=1)
    apart, mean = (right - widths)[:, far] - right[:, near], (widths[:, near] + widths[:, far]) / 2
    spacing = substrate.height + (substrate.ceiling or math.inf)
    solved = np.minimum(apart, min(FAR * substrate.height, spacing))
    fall = np.exp(-np.pi * (apart - solved) / spacing)
    if spacing > FAR * substrate.height:
        fall *= ((solved + mean) / (apart + mean)) ** 2
    sizes = (mean + 1j * solved).ravel()
    _, first, by_pair = np.unique(np.round(sizes, 15), return_index=True, return_inverse=True)
    sizes = sizes[first]  # not the rounded ones, whose steps would show in the slopes that tuning takes
    distinct, by_width = np.unique(np.append(sizes.real, widths), return_inverse=True)
    singles, (of_pairs, of_strips) = tabled_modes(substrate, distinct, None, at), np.split(by_width, [len(sizes)])
    pair = _per_length(tabled_modes(substrate, sizes.real, sizes.imag, at, singles.of(of_pairs)))
    single = _per_length(singles)[..., 0]
    alone, own = single[:, of_pairs], single[:, of_strips].reshape(3, *widths.shape)
    even, odd = np.moveaxis(pair / np.where(alone, alone, 1)[..., None], -1, 0)[..., by_pair.reshape(mean.shape)]

    relative = np.zeros((3, len(widths), count, count))
    relative[..., near, far] = relative[..., far, near] = ((even + odd) / 2 - 1) * fall**2
    diagonal = 1 + relative.sum(axis=-1)
    relative[..., near, far] = relative[..., far, near] = (even - odd) / 2 * fall
    relative[..., range(count), range(count)] = diagonal
    root = np.sqrt(own * [lengths, 1 / lengths, lengths])
    matrices = relative * root[..., None] * root[..., None, :]
    inductance, _, dissipation = matrices

    try:
        _, potential_root = np.linalg.cholesky(matrices[:2])
    except np.linalg.LinAlgError:  # a sum of pairs then holds a wave of negative energy, in L or in P
        raise HalfwaveError(
            f"Lines {widths.min() * 1e3:.3g} mm wide and {gaps.min() * 1e3:.3g} mm apart couple more tightly on this "
            "board than the circuit model can follow. A thinner board or a narrower band needs less."
        ) from None
    r = np.linalg.inv(potential_root).transpose(0, 2, 1)
    squares, q = np.linalg.eigh(r.transpose(0, 2, 1) @ inductance @ r)
    currents = r @ q
    loss = (currents * (dissipation @ currents)).sum(axis=1) / squares
    return StripModes(currents, np.sqrt(squares), loss, singles.of(of_strips[::count]))


def _per_length(modes: Modes) -> Array:
    """L, P and L / Q, each by cross-section and mode."""
    z, slowness = modes.z[..., 0], np.sqrt(modes.eps[..., 0]) / C0
    return np.array([z * slowness, z / slowness, z * slowness * modes.loss[..., 0]])

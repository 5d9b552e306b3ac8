"""The slopes of the vias' terms S, X and W, by six differences however many dimensions there are.

Two of them move all wires, along x and along y. The others move every other corner of one axis, and so one end of each
span. Each entry of a term depends on one wire and one span, so any motion is a sum of those.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from halfwave._model.response import Array
from halfwave._solvers.fullwave.band import Band
from halfwave._solvers.fullwave.elements import Element, offsets, owners
from halfwave._solvers.fullwave.forces import summed
from halfwave._solvers.fullwave.motion import Motion
from halfwave._solvers.fullwave.plan import Plan
from halfwave._solvers.fullwave.stretching import Stretching
from halfwave._solvers.fullwave.vias import shorts_of, wires_of
from halfwave._threads import side_by_side

NUDGE = 2e-9
"""In metres. Rounding and curvature then each spoil a difference by about 0.1 % at most."""


class ViaSlopes(NamedTuple):
    """The slopes of one parity's `Shorts`, by dimension."""

    rows: Array
    cross: Array
    """δS; and δX, in the subspace of the charge."""
    inductance: Array
    """The part of δW that the wires of its columns make. That of its rows is the transpose."""


def via_slopes(band: Band, axes: list[Stretching], motion: Motion) -> list[ViaSlopes]:
    """For each parity. `axes` are those of the coarse mesh."""
    plan, wires = band.plan, wires_of(band.plan.half)
    own = np.tile(motion.vias[[plan.half.vias.index(via) for via, _ in wires]], (plan.halves, 1, 1))
    carried = np.tile([_velocity(plan, motion, via.conductor, at) for via, at in wires], (plan.halves, 1, 1))
    spans = [axis.spans[functions] for axis, functions in zip(axes, plan.basis.pairs)]
    homes, before = np.ravel_multi_index(spans, motion.cells.shape[:2]), [one.shorts for one in band.parities]

    def along(direction: int) -> list[tuple[Array, ...]]:
        """For each parity: the slopes of S, X and W as the wires move, and of X as either end of each span does."""
        shifted = shorts_of(plan, NUDGE * (1, 1j)[direction])
        evens, odds = (_stretched(plan, axes, direction, odd) for odd in (0, 1))
        is_odd, result = spans[direction][:, None] % 2, []
        for old, new, even, odd in zip(before, shifted, evens, odds):
            assert old
            ends = np.array([np.where(is_odd, odd, even), np.where(is_odd, even, odd)]) - old.cross
            result.append((*((new[k] - old[k]) / NUDGE for k in range(3)), ends / NUDGE))
        return result

    result = []
    for reduction, *both in zip(band.parities, *side_by_side(partial(along, 0), partial(along, 1))):
        (rows, cross, inductance, ends), basis = map(np.array, zip(*both)), reduction.spaces[0].basis
        by_mesh = summed(basis, ends.reshape(4, *ends.shape[2:]), homes, motion.cells)
        result.append(
            ViaSlopes(
                np.einsum("awf,wad->dwf", rows, own - carried),
                np.einsum("asqw,wad->dsqw", basis.T @ cross, own) + by_mesh,
                np.einsum("asvw,wad->dsvw", inductance, own),
            )
        )
    return result


def _velocity(plan: Plan, motion: Motion, conductor: str, place: complex) -> Array:
    """The mesh's own at a place, by axis and dimension."""
    meshes, spans, shares = plan.meshes, [], []
    number = [mesh.name for mesh in meshes].index(conductor)
    for k, (corners, at) in enumerate(zip((meshes[number].xs, meshes[number].ys), (place.real, place.imag))):
        span, share = divmod(float(np.interp(at, corners, np.arange(len(corners)))), 1)
        spans.append(int(span) + sum(mesh.filled.shape[k] for mesh in meshes[:number]))
        shares.append([1 - share, share])
    return np.einsum("ae,aed->ad", shares, motion.cells[spans[0], spans[1]])


def _stretched(plan: Plan, axes: list[Stretching], direction: int, odd: int) -> list[Array]:
    """X for each parity, with the even or the odd corners of one axis moved. Each function keeps its integral."""
    axis, elements = axes[direction], [axis.elements for axis in axes]
    before, spans = np.array(axis.elements)[:, :2], axis.spans[offsets(axis.elements)[:-1]]
    after = before + NUDGE * axis.hats[(spans + odd) % 2, np.arange(len(before))]
    elements[direction] = [Element(start, end, old.degree) for (start, end), old in zip(after.tolist(), axis.elements)]
    scale = np.sqrt(np.diff(before) / np.diff(after))[owners(axis.elements)[plan.basis.pairs[direction]]]
    return [one.cross * scale for one in shorts_of(plan, 0, elements)]

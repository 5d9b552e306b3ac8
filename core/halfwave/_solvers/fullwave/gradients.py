"""The slopes of a band's reduced C and K. In the terms of `system` and `vias`, with a row and a column for each v:

    δC = -qᵀ δP q
    δK = -jᵀ δL j - 2 (e j)ᵀ D v + 2 mᵀ δS v + 2 k² qᵀ δX m - mᵀ δW m

The equations are symmetric and Galerkin's, so the changes of q, j and m drop out. The second term of δK is there since
a current keeps its strength where a charge keeps its sum; e is the strain along it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from halfwave._model.response import Array
from halfwave._solvers.fullwave.band import Band
from halfwave._solvers.fullwave.elements import Element, owners
from halfwave._solvers.fullwave.forces import Gauged, slopes_of, summed
from halfwave._solvers.fullwave.motion import Motion
from halfwave._solvers.fullwave.stretching import Stretching
from halfwave._solvers.fullwave.system import Reduction, Shorts, Solution
from halfwave._solvers.fullwave.vias import shorts_of, wires_of
from halfwave._threads import side_by_side

NUDGE = 2e-9
"""In metres, for the vias' terms, which are taken by differences. Rounding and curvature then both stay under 0.1 %."""


class Gradients:
    """All that the slopes need and that real materials do not change."""

    def __init__(self, band: Band, motion: Motion) -> None:
        self._band, plan = band, band.plan
        meshes = side_by_side(partial(Gauged.of, band, True), partial(Gauged.of, band, False))
        self._axes = axes = meshes[1].axes
        self._spans = tuple(axis.spans[functions] for axis, functions in zip(axes, plan.basis.pairs))
        sides = motion.cells[self._spans]
        self._strains = [(sides[:, k, 1] - sides[:, k, 0]) / axes[k].lengths[plan.basis.pairs[k], None] for k in (0, 1)]
        potential, inductance = side_by_side(
            *(partial(slopes_of, band, meshes, motion.cells, of_current) for of_current in (False, True))
        )
        self._couplings = [[own, *inductance[2 * k : 2 * k + 2]] for k, own in enumerate(potential)]
        self._shorts = self._of_vias(motion) if plan.halves else []

    def of(self, lossy: bool) -> list[Array]:
        """For each parity, by dimension: the samples of δC and then those of δK."""
        solutions = self._band.model(lossy).solutions
        return side_by_side(*(partial(self._of_parity, k, own) for k, own in enumerate(solutions)))

    def _of_parity(self, parity: int, solution: Solution) -> Array:
        reduction, terms = self._band.parities[parity], []
        for k, (space, slopes) in enumerate(zip(reduction.spaces, self._couplings[parity])):
            # Each part of the copper keeps its Q: real materials scale δP as they do P. Hence, on one side, the
            # coordinates that perfect materials would have.
            own, tested = solution.coordinates[k], space.nodes @ solution.v
            sources = space.basis.T @ tested
            if k == 0 and reduction.shorts:
                sources = sources - space.basis.T @ reduction.shorts.cross @ solution.coordinates[-1]
            perfect = np.linalg.solve(space.matrices(0, 0), np.broadcast_to(sources, own.shape))
            terms.append(-_transposed(perfect) @ slopes @ own)
            if k:
                strained = (space.basis.T * self._strains[k - 1].T[:, None]) @ tested
                terms[-1] -= 2 * _transposed(own) @ strained[:, None]
        c, k_x, k_y = terms
        half = np.concatenate([c, k_x + k_y + self._via_terms(parity, reduction, solution)], axis=1)
        return (half + _transposed(half)) / 2

    def _via_terms(self, parity: int, reduction: Reduction, solution: Solution) -> Array | float:
        if not self._shorts:
            return 0.0
        (rows, cross, inductance, _), (q, *_, m) = self._shorts[parity], solution.coordinates
        reads = (rows @ (reduction.spaces[0].nodes @ solution.v))[:, None]
        return 2 * _transposed(m) @ (reads + reduction.k[:, None, None] ** 2 * _transposed(cross) @ q - inductance @ m)

    def _of_vias(self, motion: Motion) -> list[Shorts]:
        """For each parity, by dimension: δS, δX in the charge's subspace, and the part of δW that its columns make."""
        plan, axes = self._band.plan, self._axes
        wires = wires_of(plan.half)
        own = np.tile(motion.vias[[plan.half.vias.index(via) for via, _ in wires]], (plan.halves, 1, 1))
        carried = np.tile([self._velocity(motion, via.conductor, at) for via, at in wires], (plan.halves, 1, 1))
        # Every other corner of an axis moves at once, which moves one end of each span.
        jobs = [partial(shorts_of, plan, NUDGE * way) for way in (1, 1j)]
        scales = []
        for direction, odd in (0, 0), (0, 1), (1, 0), (1, 1):
            elements = [axis.elements for axis in axes]
            elements[direction], scale = _nudged(axes[direction], odd)
            jobs.append(partial(shorts_of, plan, 0, elements))
            scales.append(scale[plan.basis.pairs[direction], None])
        done = sum(side_by_side(*(lambda some=jobs[k::2]: [job() for job in some] for k in (0, 1))), [])
        done = [done[k] for k in (0, 3, 1, 4, 2, 5)]
        homes, result = np.ravel_multi_index(self._spans, motion.cells.shape[:2]), []
        for reduction, *nudged in zip(self._band.parities, *done):
            assert reduction.shorts
            before, basis = reduction.shorts, reduction.spaces[0].basis
            rows, cross, inductance = (np.array([one[k] - before[k] for one in nudged[:2]]) / NUDGE for k in range(3))
            moved = np.array([one.cross * scale - before.cross for one, scale in zip(nudged[2:], scales)]) / NUDGE
            changes = [
                np.where((self._spans[k][:, None] + end) % 2, moved[2 * k + 1], moved[2 * k])
                for k in (0, 1)
                for end in (0, 1)
            ]
            result.append(
                Shorts(
                    np.einsum("awf,wad->dwf", rows, own - carried),
                    np.einsum("asqw,wad->dsqw", basis.T @ cross, own)
                    + summed(basis, np.array(changes), homes, motion.cells),
                    np.einsum("asvw,wad->dsvw", inductance, own),
                    np.zeros(0),
                )
            )
        return result

    def _velocity(self, motion: Motion, conductor: str, place: complex) -> Array:
        """Of the mesh at a place, by axis and dimension."""
        meshes, spans, shares = self._band.plan.meshes, [], []
        number = [mesh.name for mesh in meshes].index(conductor)
        for k, (corners, at) in enumerate(zip((meshes[number].xs, meshes[number].ys), (place.real, place.imag))):
            span, share = divmod(float(np.interp(at, corners, np.arange(len(corners)))), 1)
            spans.append(int(span) + sum(mesh.filled.shape[k] for mesh in meshes[:number]))
            shares.append([1 - share, share])
        return np.einsum("ae,aed->ad", shares, motion.cells[spans[0], spans[1]])


def _nudged(axis: Stretching, odd: int) -> tuple[Sequence[Element], Array]:
    """The elements with every other corner moved by NUDGE, and the factor by which each function keeps its integral."""
    before = np.array(axis.elements)[:, :2]
    firsts = np.unique(owners(axis.elements), return_index=True)[1]
    after = before + NUDGE * axis.hats[(axis.spans[firsts] + odd) % 2, np.arange(len(before))]
    elements = [Element(start, end, old.degree) for (start, end), old in zip(after.tolist(), axis.elements)]
    return elements, np.sqrt(np.diff(before) / np.diff(after))[owners(elements), 0]


def _transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)

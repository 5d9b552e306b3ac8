"""The slopes of a band's reduced C and K. In the terms of `system` and `vias`, with a row and a column for each v:

    δC = -qᵀ δP q
    δK = -jᵀ δL j - 2 (e j)ᵀ D v + 2 mᵀ δS v + 2 k² qᵀ δX m - mᵀ δW m

The equations are symmetric and Galerkin's, so the changes of q, j and m drop out. The second term of δK is there since
a current keeps its strength where a charge keeps its sum; e is the strain along it.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from halfwave._model.response import Array
from halfwave._solvers.fullwave.band import Band
from halfwave._solvers.fullwave.forces import Gauged, slopes_of
from halfwave._solvers.fullwave.motion import Motion
from halfwave._solvers.fullwave.system import Reduction, Solution
from halfwave._solvers.fullwave.via_slopes import via_slopes
from halfwave._threads import side_by_side


class Gradients:
    """Finds once what the slopes share, with loss and without."""

    def __init__(self, band: Band, motion: Motion) -> None:
        self._band, plan = band, band.plan
        meshes = side_by_side(partial(Gauged.of, plan, True), partial(Gauged.of, plan, False))
        axes = meshes[1].axes
        sides = motion.cells[tuple(axis.spans[functions] for axis, functions in zip(axes, plan.basis.pairs))]
        self._strains = [(sides[:, k, 1] - sides[:, k, 0]) / axes[k].lengths[plan.basis.pairs[k], None] for k in (0, 1)]
        potential, inductance = side_by_side(
            *(partial(slopes_of, band, meshes, motion.cells, of_current) for of_current in (False, True))
        )
        self._couplings = [[own, *inductance[2 * k : 2 * k + 2]] for k, own in enumerate(potential)]
        self._shorts = via_slopes(band, axes, motion) if plan.halves else []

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
        (rows, cross, inductance), (q, *_, m) = self._shorts[parity], solution.coordinates
        reads = (rows @ (reduction.spaces[0].nodes @ solution.v))[:, None]
        return 2 * _transposed(m) @ (reads + reduction.k[:, None, None] ** 2 * _transposed(cross) @ q - inductance @ m)


def _transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)

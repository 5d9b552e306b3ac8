"""The slopes of P and L between the vectors of their subspaces: the forces on the sides of the mesh's cells.

With each function keeping its integral as it moves, the moments M stay as they are, and so for the fine charge x

    δ(qᵀ C⁻¹ q) = xᵀ δG x = A + Aᵀ

where A holds the change of the tests alone. `stretching` gives it from the potential along the elements' edges. That is
found once, however many dimensions there are, and needs no factorisation. The smooth parts go alike on the coarse mesh.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from halfwave._model.response import Array
from halfwave._solvers.fullwave.band import Band
from halfwave._solvers.fullwave.couplings import coarse_kernels, fine_kernels, wall_kernels
from halfwave._solvers.fullwave.elements import Element
from halfwave._solvers.fullwave.integrals import Panels, Patch, axis_table, galerkin
from halfwave._solvers.fullwave.plan import Plan
from halfwave._solvers.fullwave.segments import PRECISION, Tables
from halfwave._solvers.fullwave.stretching import Stretching
from halfwave._solvers.fullwave.system import Subspace
from halfwave._solvers.fullwave.walls import across_tables


class Gauged(NamedTuple):
    """The coarse or the fine mesh, with its gauges."""

    axes: list[Stretching]
    tables: Tables
    gauges: Tables
    """Like `tables`, with the gauges as tests."""

    @classmethod
    def of(cls, plan: Plan, fine: bool) -> Gauged:
        axes = [Stretching(plan.meshes, direction, fine) for direction in (0, 1)]
        panels = plan.static_panels if fine else plan.remainder_panels
        gauges = [(axes[0].table(axes[0].elements, panels), axes[1].table(axes[1].elements, panels))]
        if plan.half.flip:
            across = gauges[0][1] if plan.half.flip == 1 else axes[1].table(_turned(axes[1].elements), panels)
            gauges.append((axes[0].table(_turned(axes[0].elements), panels), across))
        return cls(axes, plan.basis.tables(panels, fine), gauges)

    def patches(self, patch: Patch) -> tuple[Patch, Patch]:
        """The gauges along x times the functions of y, and the other way round."""
        return Patch(self.axes[0].gauges(patch.x), patch.y), Patch(patch.x, self.axes[1].gauges(patch.y))

    def pairs(self, side: int, before: bool) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
        """The tables for the two `patches`. A test segment `before` its source finds its entries transposed."""
        x, y = (table.swapaxes(0, 1) if before else table for table in self.tables[side])
        return (self.gauges[side][0], y), (x, self.gauges[side][1])

    def changes(self, patch: Patch, tested: Array, gauged: Sequence[Array]) -> Array:
        """How a patch's tests change, by its cell's four sides. Each array ends in the axes of x, y and the vector."""
        (x, y), (at_x, at_y), shape = self.axes, self.patches(patch), (*tested.shape[:-2], -1)
        along_x = x.inside[:, None, patch.x[:, None], patch.x] @ tested.reshape(shape)
        along_x = along_x + x.at_ends[:, None, patch.x[:, None], at_x.x] @ gauged[0].reshape(*gauged[0].shape[:-2], -1)
        along_y = y.inside[:, None, None, patch.y[:, None], patch.y] @ tested
        along_y = along_y + y.at_ends[:, None, None, patch.y[:, None], at_y.y] @ gauged[1]
        return np.concatenate([along_x.reshape(along_y.shape), along_y])

    def cells(self, patch: Patch) -> Array:
        """The number of each function's cell, in a flattened `Motion.cells`."""
        x, y = self.axes
        return (x.spans[patch.x, None] * (y.spans.max() + 1) + y.spans[patch.y]).ravel()


def slopes_of(band: Band, meshes: Sequence[Gauged], cells: Array, of_current: bool) -> list[Array]:
    """δP for each parity, or δL along x and along y for each; by dimension and sampled frequency.

    `meshes` are the fine and the coarse one, and `cells` is from `Motion`.
    """
    flip, spaces, signs = band.plan.half.flip or 1, [], []
    for sign, one in zip((1, -1), band.parities):
        spaces += one.spaces[1:] if of_current else one.spaces[:1]
        signs += [-sign, flip * sign] if of_current else [sign]
    near = _near(band.plan, meshes[0], cells, of_current, spaces, signs)
    smooth = _smooth(band, meshes[1], cells, of_current, spaces, signs)
    halves = (
        a + (space.coupling.weights @ b.reshape(*b.shape[:2], -1)).reshape(len(b), -1, *b.shape[2:])
        for a, b, space in zip(near, smooth, spaces)
    )
    return [half + half.swapaxes(-1, -2) for half in halves]


def summed(vectors: Array, changes: Array, homes: Array, cells: Array) -> Array:
    """By dimension, kernel, and the columns of both: `vectors` times the changes of their tests.

    `changes` is by side of the cell, kernel, row and column. `homes` holds each row's cell.
    """
    used = np.unique(homes)
    forces = np.array([vectors[homes == cell].T @ changes[:, :, homes == cell] for cell in used])
    velocities = cells.reshape(-1, 4, cells.shape[-1])[used].astype(forces.real.dtype)
    return np.tensordot(velocities, forces, ((0, 1), (0, 1)))


def _near(
    plan: Plan, mesh: Gauged, cells: Array, of_current: bool, spaces: list[Subspace], signs: list[int]
) -> list[Array]:
    """A of the static part between near segments."""
    basis, (profile, kernels) = plan.basis, fine_kernels(plan, of_current)
    widths = [space.fine().shape[1] for space in spaces]
    x = np.hstack([space.fine() for space in spaces])
    sides = x, x * np.repeat(signs, widths).astype(PRECISION)
    potentials = np.hstack([space.potentials[0] for space in spaces])
    (along_x, along_y), changes, homes = basis.overlaps(), [], []
    surfaces = [(k, surface) for k, segment in enumerate(basis.segments) for surface in segment.surfaces(profile)]
    starts = np.cumsum([0, *(surface.size for _, surface in surfaces)])
    for i, (patch, levels) in surfaces:
        patches, count, coarse = mesh.patches(patch), levels.stop - levels.start, basis.segments[i].coarse
        gauged = [np.zeros((count, len(own.x), len(own.y), x.shape[1]), PRECISION) for own in patches]
        for side, ((j, source), start) in product(range(len(mesh.tables)), zip(surfaces, starts)):
            if basis.near[side, i, j]:
                for own, tables, total in zip(patches, mesh.pairs(side, i < j), gauged):
                    z = galerkin(own, source.patch, tables, kernels[levels, source.levels]).transpose(0, 2, 3, 1, 4, 5)
                    total += (z.reshape(-1, source.size) @ sides[side][start : start + source.size]).reshape(
                        total.shape
                    )
        # The equations that were solved say what the fine functions test: G x = M φ.
        tested = potentials[basis.segments[i].rows].reshape(len(coarse.x), len(coarse.y), -1)
        tested = along_y[patch.y[:, None], coarse.y] @ np.tensordot(along_x[patch.x[:, None], coarse.x], tested, 1)
        changes.append(mesh.changes(patch, tested[None].astype(PRECISION), gauged).reshape(4, 1, -1, x.shape[1]))
        homes.append(np.tile(mesh.cells(patch), count))
    each = np.split(np.concatenate(changes, axis=2), np.cumsum(widths)[:-1], axis=-1)
    return [summed(space.fine(), own, np.concatenate(homes), cells) for space, own in zip(spaces, each)]


def _smooth(
    band: Band, mesh: Gauged, cells: Array, of_current: bool, spaces: list[Subspace], signs: list[int]
) -> list[Array]:
    """A of each matrix of `Coupling.rest`."""
    plan, basis, shares = band.plan, band.plan.basis, spaces[0].coupling.shares
    vectors = [space.basis.astype(PRECISION) for space in spaces]
    kernels = coarse_kernels(plan, of_current, band.remainders[of_current], shares)
    gauged = list(_gauged(plan, mesh, kernels, vectors, signs))
    if plan.walls:
        mirror_signs = [-1, 1] * (len(spaces) // 2) if of_current else [-1] * len(spaces)
        direct, mirrored = (
            _gauged(plan, own, [sort.astype(PRECISION)] * 2, vectors, signs)
            for own, sort in zip(_in_walls(plan, mesh), wall_kernels(plan, of_current, shares)[1:])
        )
        for own, *images in zip(gauged, direct, mirrored):
            for (k, sign), axis in product(enumerate(mirror_signs), (0, 1)):
                added = images[0][k][axis] + sign * images[1][k][axis]
                own[k][axis] = np.concatenate([own[k][axis][:1] + added[:1], own[k][axis][1:], added[1:]])
    homes, result = np.empty(basis.size, int), []
    for k, space in enumerate(spaces):
        tested = space.potentials[1]
        changes = np.empty((4, *tested.shape), PRECISION)
        for segment, own in zip(basis.segments, gauged):
            patch, rows = segment.coarse, segment.rows
            known = tested[:, rows].reshape(len(tested), len(patch.x), len(patch.y), -1)
            changes[:, :, rows] = mesh.changes(patch, known, own[k]).reshape(4, len(tested), patch.size, -1)
            homes[rows] = mesh.cells(patch)
        result.append(summed(vectors[k], changes, homes, cells))
    return result


def _gauged(
    plan: Plan, mesh: Gauged, by_nearness: list[Array], vectors: list[Array], signs: list[int]
) -> Iterator[list[list[Array]]]:
    """For each segment, subspace and axis: what the coarse gauges read, by kernel."""
    basis, count = plan.basis, len(by_nearness[0])
    for i, test in enumerate(basis.segments):
        read: list[list[Array]] = [[] for _ in vectors]
        for axis, patch in enumerate(mesh.patches(test.coarse)):
            z = np.empty((len(mesh.tables), count, len(patch.x), len(patch.y), basis.size), PRECISION)
            for side, (j, source) in product(range(len(z)), enumerate(basis.segments)):
                kernels = by_nearness[int(basis.near[side, i, j])]
                block = galerkin(patch, source.coarse, mesh.pairs(side, i < j)[axis], kernels)
                z[side, ..., source.rows].reshape(block.shape)[:] = block
            both = {sign: z[0] + sign * z[1] if len(z) > 1 else z[0] for sign in set(signs)}
            for own, columns, sign in zip(read, vectors, signs):
                own.append((both[sign].reshape(-1, basis.size) @ columns).reshape(*z.shape[1:-1], -1))
        yield read


def _in_walls(plan: Plan, mesh: Gauged) -> list[Gauged]:
    """The coarse mesh with the tables of the walls' direct images, and with those of their mirrored ones."""
    assert plan.walls
    own, walls = mesh.axes[1].elements, plan.walls

    def tested(sources: Sequence[Element], panels: Panels) -> Array:
        return axis_table(own, sources, panels).astype(PRECISION)

    sides = [own, _turned(own)] if plan.half.flip == -1 else [own]
    tables, gauges = (
        [across_tables(table_of, side, walls, plan.wall_panels) for side in sides] * 2
        for table_of in (tested, mesh.axes[1].table)
    )
    return [
        mesh._replace(
            tables=[(x, y[sort]) for (x, _), y in zip(mesh.tables, tables)],
            gauges=[(x, y[sort]) for (x, _), y in zip(mesh.gauges, gauges)],
        )
        for sort in (0, 1)
    ]


def _turned(elements: Sequence[Element]) -> list[Element]:
    return [Element(-start, -end, degree) for start, end, degree in elements]

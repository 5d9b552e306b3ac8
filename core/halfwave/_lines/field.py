"""The static field of a cross-section, of one strip or a pair, with the grounded copper around it.

Of a symmetric one only the half x >= 0 is solved: the plane x = 0 is a magnetic wall for the even mode and an
electric one for the odd.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from halfwave._lines.grid import Grid, Rectangle, apart, graded_lines, nearest
from halfwave._model.response import Array
from halfwave._model.substrate import Dielectric, Substrate
from halfwave._threads import one_thread

FAR = 60
"""The open boundary, in sizes of the cross-section. The field is a dipole's, so the error goes as 1 / FAR²."""

GRIDS = {False: (2, 3.2, 3e-2), True: (3, 4.0, 3e-3)}
"""Quick and precise: the elements' degree, the growth from cell to cell, the first cell in smallest features."""

_COARSEST = 0.05
"""The largest first cell at a ground's corner, as a share of its distance from the strip."""

ROUGH, FINISHED, SHARES = 2, 3, 4
"""Columns of `solve_field`."""


def dielectrics(substrate: Substrate) -> tuple[Dielectric, ...]:
    """In the order in which `solve_field` reports their shares of the energy."""
    return (*substrate.below, *substrate.above, *([substrate.mask] if substrate.mask else []))


class Surroundings(NamedTuple):
    """The grounded copper around a strip."""

    grounds: tuple[Rectangle, ...] = ()
    floor: bool = True
    """Whether a whole plane lies under the substrate. If not, air does."""

    @classmethod
    def poured(cls, substrate: Substrate, width: float, gap: float) -> Surroundings:
        """An endless pour on each side of the strip."""
        edge, t = width / 2 + gap, substrate.thickness
        return cls((Rectangle(-math.inf, -edge, 0, t), Rectangle(edge, math.inf, 0, t)))

    @property
    def symmetric(self) -> bool:
        return {one._replace(left=-one.right, right=-one.left) for one in self.grounds} == set(self.grounds)


class StripField(NamedTuple):
    row: Array
    """As `solve_field` gives it."""
    returned: Array
    """The share of the return current in each ground, and last in the floor and the ceiling together."""


def solve_field(substrate: Substrate, width: float, gap: float | None, precise: bool = False) -> Array:
    """One row for a single strip (`gap` None), or two for the even and odd mode of a pair.

    A row holds, for one strip: the capacitance in air and that with the dielectrics, both over eps0; -d ln(C_air)/dn
    for Wheeler's rule, as the grounds and the strip's underside recede by n, and as its top and sides do; and each
    dielectric's share of the electric energy.
    """
    return _Section(substrate, width, gap, Surroundings(), precise).solve()[0]


def solve_strip(substrate: Substrate, width: float, around: Surroundings, precise: bool = False) -> StripField:
    """Solve a single strip among pours and planes with openings."""
    section = _Section(substrate, width, None, around, precise)
    rows, in_air = section.solve()
    return StripField(rows[0], section.returned(in_air[0]))


class _Section:
    """The grid of one cross-section, with its copper and the dielectric of each cell."""

    def __init__(
        self, substrate: Substrate, width: float, gap: float | None, around: Surroundings, precise: bool
    ) -> None:
        degree, growth, first = GRIDS[precise]
        t, coat = substrate.thickness, substrate.mask.thickness if substrate.mask else 0.0
        self.substrate, self.around, self.paired, self.halved = substrate, around, gap is not None, around.symmetric
        left, right = (-width / 2, width / 2) if gap is None else (gap / 2, gap / 2 + width)
        height, ceiling = substrate.height, substrate.ceiling
        distances = [math.hypot(max(g.left - right, left - g.right, 0), min(g.top, 0)) for g in around.grounds]
        feature = min(width, height, gap or width, (ceiling or height + t) - t, *distances)
        first *= min(feature, max(t, feature / 30)) if t else feature / 10
        sides = [side for ground in around.grounds for side in ground[:2] if math.isfinite(side)]
        reach = max(right, *map(abs, sides), 0)
        far = FAR * (reach + height + t) if ceiling is None or not around.floor else 4 * (height + ceiling)
        floors = -np.cumsum([layer.thickness for layer in substrate.below])
        tops = np.cumsum([layer.thickness for layer in substrate.above])
        start, lowest = 0.0 if self.halved else -reach - far, floors[-1] if around.floor else -far
        self.strip = Rectangle(left, right, 0, t)
        outer = [self.strip, *(ground for ground in around.grounds if ground.top >= t)]
        coats = [side for one in outer for side in (one.left - coat, one.right + coat) if math.isfinite(side)]

        def corner(place: float, x: float, top: float) -> tuple[float, float]:
            """A corner of the ground has the less field the further it is from the strip, and needs the fewer cells."""
            distance = math.hypot(max(x - right, left - x, 0), min(top, 0))
            return place, max(first, min(first * (distance / feature) ** 2, _COARSEST * distance))

        edges = [(x, ground.top) for ground in around.grounds for x in ground[:2] if math.isfinite(x)]
        own = {side: first for side in (left, right) if side > start}
        corners = apart(own, (corner(x, x, top) for x, top in edges), start)
        self.xs = graded_lines(corners, [start, *coats, reach + far], start, growth)
        # The upper face of a plane is the one that the strip sees, so the grid is graded towards that alone.
        corners = apart({0: first, t: first}, (corner(top, x, top) for x, top in edges), lowest)
        levels = [
            *floors,
            *tops,
            coat,
            t + coat,
            ceiling or far,
            lowest,
            *(y for one in around.grounds for y in one[2:]),
        ]
        self.ys = graded_lines(corners, levels, lowest, growth)

        x, y = np.meshgrid((self.xs[1:] + self.xs[:-1]) / 2, (self.ys[1:] + self.ys[:-1]) / 2, indexing="ij")
        air = len(dielectrics(substrate))
        self.material = np.where((y < 0) & (y > floors[-1]), np.searchsorted(-floors, -y), air)
        if substrate.above:
            self.material = np.where(y > 0, len(floors) + np.searchsorted(tops, y), self.material)
        if coat:
            on_copper = np.any([(x > one.left - coat) & (x < one.right + coat) for one in outer], axis=0)
            self.material = np.where((y > 0) & ((y < coat) | (y < t + coat) & on_copper), air - 1, self.material)
        planes = [
            Rectangle(-math.inf, math.inf, level, level)
            for level, present in ((lowest, around.floor), (self.ys[-1], ceiling is not None))
            if present
        ]
        self.grid = Grid(self.xs, self.ys, self.strip, [*around.grounds, *planes], degree)

    @one_thread()
    def solve(self) -> tuple[Array, Array]:
        """Return the rows of `solve_field`, and each mode's potential with air in place of the dielectrics."""
        layers, modes = dielectrics(self.substrate), 1 + self.paired
        er = np.array([*(layer.er for layer in layers), 1.0])[self.material]
        in_air = self.grid.potentials(np.ones_like(er), modes)
        across, upward = self.grid.energies(in_air)
        energy = er * sum(self.grid.energies(self.grid.potentials(er, modes)))
        c_air, c = (across + upward).sum((1, 2)), energy.sum((1, 2))
        shares = [(energy * (self.material == index)).sum((1, 2)) / c for index in range(len(layers))]
        # The energy is stationary in the potential, so its derivative needs only the stretching of the cells.
        recessions = [
            -((across - upward) * self._shear(finished)).sum((1, 2)) / c_air * bool(self.substrate.thickness)
            for finished in (False, True)
        ]
        halves = 2 if self.halved and not self.paired else 1
        return np.column_stack([halves * c_air, halves * c, *recessions, *shares]), in_air

    def returned(self, in_air: Array) -> Array:
        """Current lies on the copper as the charge does where there is no dielectric."""
        charges, grounds = self.grid.charges(in_air), self.around.grounds
        own = np.array([charges[self.grid.nodes_of(ground)].sum() for ground in grounds])
        if self.halved:
            images = [grounds.index(one._replace(left=-one.right, right=-one.left)) for one in grounds]
            own = (own + own[images]) / 2
        shares = -own / charges[self.grid.nodes_of(self.strip)].sum()
        return np.append(shares, 1 - shares.sum())

    def _shear(self, finished: bool) -> Array:
        """How much more each cell stretches in y than in x, as the finished faces recede by one, or else the rough."""
        xs, ys, t = self.xs, self.ys, self.substrate.thickness
        sideways, upwards = {xs[0]: 0.0}, {ys[0]: -1.0 * (self.around.floor and not finished)}
        upwards[ys[-1]] = 1.0 * (not finished) if self.substrate.ceiling else -1.0 * finished
        # Where two faces share a line of the grid, the later one moves it. So the strip comes last.
        for one in (*sorted(self.around.grounds, key=lambda ground: ground.top), self.strip):
            top_recedes = (one.top >= t) == finished
            for side, inwards in (one.left, 1), (one.right, -1):
                if xs[0] < side < xs[-1]:
                    sideways[xs[nearest(xs, side)]] = inwards * top_recedes
            upwards[ys[nearest(ys, one.bottom)]] = 1.0 * (not finished)
            upwards[ys[nearest(ys, one.top)]] = -1.0 * top_recedes
        along_x, along_y = (
            np.diff(np.interp(lines, *np.transpose(sorted(moves.items())))) / np.diff(lines)
            for lines, moves in ((xs, sideways), (ys, upwards))
        )
        return along_y[None, :] - along_x[:, None]

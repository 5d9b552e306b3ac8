"""Finite elements for Laplace's equation on a product grid that is graded towards the copper's corners."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import lapack

from halfwave._model.response import Array


class Rectangle(NamedTuple):
    """Copper in a cross-section. x runs from the strip's middle and y from its underside; x may be infinite."""

    left: float
    right: float
    bottom: float
    top: float


def nearest(lines: Array, place: float) -> int:
    return int(np.abs(lines - np.clip(place, lines[0], lines[-1])).argmin())


def apart(kept: dict[float, float], more: Iterable[tuple[float, float]], start: float) -> dict[float, float]:
    """Add the corners of `more` that lie after `start`, and further than their first cell from the others."""
    for place, first in sorted(more, key=lambda corner: corner[1]):
        if place > start + first and min(abs(place - other) for other in kept) > first:
            kept[place] = first
    return kept


def graded_lines(corners: Mapping[float, float], others: Sequence[float], start: float, growth: float) -> Array:
    """Grid lines through the given places from `start` on, even in the logarithm of the distance to a corner.

    `corners` gives the size of the first cell at each.
    """
    fixed, least = sorted(corners), min(corners.values()) / 4
    for place in [*others, *((low + high) / 2 for low, high in zip(fixed, fixed[1:]))]:
        if place >= start and min(abs(place - line) for line in fixed) > least:
            fixed.append(place)
    fixed.sort()
    lines = [fixed[0]]
    for low, high in zip(fixed, fixed[1:]):
        corner = min(corners, key=lambda c: abs(c - (low + high) / 2))
        first = corners[corner]
        a, b = (math.log1p(abs(end - corner) / first) for end in (low, high))
        cells = max(1, math.ceil(abs(b - a) / math.log(growth)))
        side = math.copysign(first, low + high - 2 * corner)
        lines += [corner + side * math.expm1(a + (b - a) * k / cells) for k in range(1, cells)] + [high]
    return np.array(lines)


@cache
def _element(degree: int) -> tuple[Array, Array]:
    """The integrals of u_x² and of u_y² over a square Lagrange element."""
    nodes = -np.cos(np.pi * np.arange(degree + 1) / degree)
    shapes = np.linalg.inv(legendre.legvander(nodes, degree))
    points, weights = legendre.leggauss(degree + 1)
    value, slope = legendre.legval(points, shapes), legendre.legval(points, legendre.legder(shapes))
    mass, stiffness = (value * weights) @ value.T, (slope * weights) @ slope.T
    return np.kron(stiffness, mass), np.kron(mass, stiffness)


class Grid:
    """Nodes are numbered column by column from the far side, so that the wall x = 0 comes last."""

    def __init__(self, xs: Array, ys: Array, strip: Rectangle, grounds: Sequence[Rectangle], degree: int) -> None:
        self.xs, self.ys, self.degree, self.elements = xs, ys, degree, _element(degree)
        self.aspect = np.diff(ys)[None, :] / np.diff(xs)[:, None]
        columns, self.rows = (len(xs) - 1) * degree + 1, (len(ys) - 1) * degree + 1
        self.number = number = np.arange(columns * self.rows).reshape(columns, self.rows)[::-1]
        windows = np.lib.stride_tricks.sliding_window_view(number, (degree + 1, degree + 1))
        self.nodes = windows[::degree, ::degree].reshape(*self.aspect.shape, -1)
        self.applied = np.zeros(number.size)
        self.applied[self.nodes_of(strip)] = 1
        self.held = self.applied > 0
        for ground in grounds:
            self.held[self.nodes_of(ground)] = True
        self.band = degree * (self.rows + 1) + 1
        # Of each element's matrix, the lower triangle, with its place in LAPACK's band storage.
        offsets = self.nodes[0, 0][:, None] - self.nodes[0, 0][None, :]
        self.lower = np.nonzero(offsets >= 0)
        self.places = self.nodes[..., self.lower[1]] * self.band + offsets[self.lower]
        free = ~self.held[self.nodes]
        self.kept = free[..., self.lower[0]] & free[..., self.lower[1]]

    def nodes_of(self, copper: Rectangle) -> Array:
        i0, i1 = (nearest(self.xs, side) * self.degree for side in copper[:2])
        j0, j1 = (nearest(self.ys, level) * self.degree for level in copper[2:])
        return self.number[i0 : i1 + (copper.right > self.xs[0]), j0 : j1 + 1].ravel()

    def potentials(self, er: Array, modes: int) -> Array:
        """The potential of each node with one volt on the strip, for each mode."""
        kx, ky = self.elements
        wx, wy = (er * self.aspect)[..., None], (er / self.aspect)[..., None]
        size = self.applied.size
        entries = (wx * kx[self.lower] + wy * ky[self.lower]) * self.kept
        matrix = np.bincount(self.places.ravel(), entries.ravel(), size * self.band).reshape(size, self.band)
        matrix[self.held, 0] = 1
        known = self.applied[self.nodes]
        load = -np.bincount(self.nodes.ravel(), (wx * (known @ kx) + wy * (known @ ky)).ravel(), size)
        load[self.held] = self.applied[self.held]
        factor, _ = lapack.dpbtrf(matrix.T, lower=1, overwrite_ab=1)
        potentials = np.zeros((modes, size))
        for mode in range(modes):  # the odd mode's matrix is the even one's without the wall: one factor serves both
            count = size - mode * self.rows
            potentials[mode, :count] = lapack.dpbtrs(factor[:, :count], load[:count], lower=1)[0]
        return potentials

    def charges(self, in_air: Array) -> Array:
        """The charge on each node over eps0, from a potential in air."""
        (kx, ky), u, aspect = self.elements, in_air[self.nodes], self.aspect[..., None]
        return np.bincount(self.nodes.ravel(), (aspect * (u @ kx) + (u @ ky) / aspect).ravel(), in_air.size)

    def energies(self, potentials: Array) -> tuple[Array, Array]:
        """The integrals of Ex² and of Ey² over each cell, for each mode."""
        (kx, ky), u = self.elements, potentials[:, self.nodes]
        u = u - u[..., :1]
        return ((u @ kx) * u).sum(-1) * self.aspect, ((u @ ky) * u).sum(-1) / self.aspect

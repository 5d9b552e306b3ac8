"""Galerkin integrals of any kernel of distance between rectangles, as matrix products.

    Z[ia, kb] = ∫∫∫∫ f_i(x) g_a(y) G(|x - x'|, |y - y'|) f_k(x') g_b(y') = Σ_st X[i, k, s] G[s, t] Y[a, b, t]

G is interpolated by Lagrange polynomials l_s l_t on panels that shrink towards zero distance, and G[s, t] holds its
samples. X[i, k, s] = ∫∫ f_i(x) l_s(|x - x'|) f_k(x') is then exact by Gauss's rule, and Y is its like. Singular, near
and far pairs all go the same way.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from halfwave._model.response import Array
from halfwave._solvers.fullwave.elements import Element, gauss, offsets, polynomials

SAMPLES = 6
"""On each panel."""
GROWTH = 2.5
"""From panel to panel. With six samples, 1 / r is then interpolated to about 0.05 %."""

_LAGRANGE = np.linalg.inv(legendre.legvander(gauss(SAMPLES)[0], SAMPLES - 1))


@dataclass(frozen=True)
class Panels:
    first: float
    longest: float
    reach: float

    @property
    def edges(self) -> Array:
        edges = [0.0, self.first]
        while edges[-1] < self.reach:
            edges.append(edges[-1] + min((GROWTH - 1) * edges[-1], self.longest))
        return np.array(edges)

    @property
    def samples(self) -> Array:
        edges = self.edges
        return (edges[:-1, None] + np.diff(edges)[:, None] * (gauss(SAMPLES)[0] + 1) / 2).ravel()

    @property
    def distances(self) -> Array:
        """Where a kernel is to be sampled: a square array over the samples along x and y."""
        return np.hypot(self.samples[:, None], self.samples)


def axis_table(
    tests: Sequence[Element], sources: Sequence[Element], panels: Panels, wanted: Array | bool = True
) -> Array:
    """X or Y, with zeros for pairs of elements that are not `wanted`. The samples end where the distances do."""
    test, source = np.array(tests), np.array(sources)
    edges = panels.edges
    farthest = max(test[:, :2].max() - source[:, :2].min(), source[:, :2].max() - test[:, :2].min())
    edges = edges[: np.searchsorted(edges, farthest) + 1]
    rows, columns = offsets(tests), offsets(sources)
    shape = (rows[-1], columns[-1], (len(edges) - 1) * SAMPLES)
    kinds = np.where(wanted, test[:, 2:] + 1j * source[:, 2], -1)
    places, parts = [np.zeros(0, int)], [np.zeros(0)]
    for kind in np.unique(kinds[kinds != -1]):
        (i, j), p, q = np.nonzero(kinds == kind), int(kind.real), int(kind.imag)
        pair, panel, part = _integrate(test[i, :2], p, source[j, :2], q, edges)
        corner = (rows[i[pair]] * shape[1] + columns[j[pair]]) * shape[2] + panel * SAMPLES
        within = (np.arange(p + 1)[:, None] * shape[1] + np.arange(q + 1)) * shape[2]
        places.append((corner[:, None, None] + (within.reshape(-1, 1) + np.arange(SAMPLES))).ravel())
        parts.append(part.ravel())
    return np.bincount(np.concatenate(places), np.concatenate(parts), int(np.prod(shape))).reshape(shape)


def point_table(places: Array, sources: Sequence[Element], panels: Panels) -> Array:
    """An `axis_table` whose tests read the value at each of some places: ∫ l_s(|place - x'|) f_k(x')."""
    source, edges, columns = np.array(sources), panels.edges, offsets(sources)
    table = np.zeros((len(places), columns[-1], len(edges) - 1, SAMPLES))
    for degree in np.unique(source[:, 2]).astype(int).tolist():
        i, j = (own.ravel() for own in np.meshgrid(np.arange(len(places)), np.flatnonzero(source[:, 2] == degree)))
        pair, panel, low, high = _cut(places[i] - source[j, :2].max(1), places[i] - source[j, :2].min(1), edges)
        i, j, (points, weights) = i[pair, None], j[pair, None], gauss((degree + SAMPLES) // 2 + 1)
        u = (low + high) / 2 + (high - low) / 2 * points
        values = (
            polynomials(places[i] - u, source[j, 0], source[j, 1], degree) * ((high - low) / 2 * weights)[..., None]
        )
        parts = values.swapaxes(1, 2) @ _lagrange(u, panel, edges)
        for side in (u[:, 0] < 0, u[:, 0] >= 0):  # a source around the place meets a panel on both sides
            table[i[side], columns[j[side]] + np.arange(degree + 1), panel[side, None]] += parts[side]
    return table.reshape(*table.shape[:2], -1)


def _integrate(a: Array, p: int, b: Array, q: int, edges: Array) -> tuple[Array, Array, Array]:
    """Over u = x - x', in which two elements' correlation is a polynomial in three pieces, cut again at the panels."""
    bends = np.sort((a[:, :, None] - b[:, None, :]).reshape(-1, 4), axis=1)
    piece, panel, low, high = _cut(bends[:, :3].ravel(), bends[:, 1:].ravel(), edges)
    pair = piece // 3

    points, weights = gauss((p + q + SAMPLES) // 2 + 1)
    u = (low + high) / 2 + (high - low) / 2 * points
    a, b = a[pair], b[pair]
    start = np.maximum(a.min(1)[:, None], b.min(1)[:, None] + u)
    length = np.minimum(a.max(1)[:, None], b.max(1)[:, None] + u) - start
    inner, inner_weights = gauss((p + q) // 2 + 1)
    x = start[..., None] + length[..., None] * (inner + 1) / 2
    tested = polynomials(x, a[:, :1, None], a[:, 1:, None], p) * inner_weights[:, None]
    sourced = polynomials(x - u[..., None], b[:, :1, None], b[:, 1:, None], q)
    correlation = tested[..., 0, :, None] * sourced[..., 0, None, :]
    for k in range(1, len(inner)):
        correlation += tested[..., k, :, None] * sourced[..., k, None, :]
    lagrange = _lagrange(u, panel, edges)
    lagrange *= (length * (high - low) / 4 * weights)[..., None]
    return pair, panel, correlation.reshape(*u.shape, -1).transpose(0, 2, 1) @ lagrange


def _cut(low: Array, high: Array, edges: Array) -> tuple[Array, Array, Array, Array]:
    """Intervals of signed distance, cut at the panels' edges: each part's interval, its panel, and its two ends."""
    signed = np.concatenate([-edges[:0:-1], edges])
    first = np.maximum(np.searchsorted(signed, low, "right") - 1, 0)
    count = np.maximum(np.minimum(np.searchsorted(signed, high), len(signed) - 1) - first, 0) * (high > low)
    piece = np.repeat(np.arange(len(low)), count)
    cut = first[piece] + np.arange(len(piece)) - np.repeat(np.cumsum(count) - count, count)
    panel = np.where(cut >= len(edges) - 1, cut - len(edges) + 1, len(edges) - 2 - cut)
    return piece, panel, np.maximum(low[piece], signed[cut])[:, None], np.minimum(high[piece], signed[cut + 1])[:, None]


def _lagrange(u: Array, panel: Array, edges: Array) -> Array:
    """The polynomials of each row's panel at the distances |u|, along a new last axis."""
    local = 2 * (np.abs(u) - edges[panel, None]) / (edges[panel + 1] - edges[panel])[:, None] - 1
    return (legendre.legvander(local, SAMPLES - 1).reshape(-1, SAMPLES) @ _LAGRANGE).reshape(*u.shape, SAMPLES)


class Patch(NamedTuple):
    """The basis functions f_i(x) g_a(y) for every i in `x` and a in `y`, as the axis tables number them."""

    x: Array
    y: Array

    @property
    def size(self) -> int:
        return len(self.x) * len(self.y)


def galerkin(test: Patch, source: Patch, tables: tuple[Array, Array], kernels: Array) -> Array:
    """Z by i, a, k and b, after the leading axes of `kernels`."""
    x, along_x = _used(tables[0][test.x[:, None], source.x])
    y, along_y = _used(tables[1][test.y[:, None], source.y])
    part = kernels[..., along_x, along_y]
    z = (x @ part).reshape(-1, y.shape[1]) @ y.T if len(x) < len(y) else x @ (part @ y.T)
    return z.reshape(*kernels.shape[:-2], len(test.x), len(source.x), len(test.y), len(source.y)).swapaxes(-3, -2)


def _used(table: Array) -> tuple[Array, slice]:
    """As a matrix with one row for each pair of functions, without the samples at distances that do not occur."""
    table = table.reshape(-1, table.shape[-1])
    (used,) = np.nonzero(table.any(axis=0))
    samples = slice(used[0], used[-1] + 1) if len(used) else slice(1)
    return table[:, samples], samples

"""How the functions of one axis change as the two ends of their spans move.

A function f that is carried along at the velocity u, and keeps its integral, changes by -(u f)'. Within its element
that is again a polynomial of the element's own. At the element's ends it is a point source. So the change of what f
tests follows from the tests that are known, and from the values at the ends of the elements.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from halfwave._model.response import Array
from halfwave._solvers.fullwave.elements import Element, offsets, owners
from halfwave._solvers.fullwave.integrals import Panels, point_table
from halfwave._solvers.fullwave.mesh import Mesh
from halfwave._solvers.fullwave.segments import PRECISION


class Stretching:
    """The coarse or the fine functions along one axis of all meshes, numbered as in `Basis`.

    A gauge reads the potential at an element's end. A wall is too thin for two of them in single precision, and has one
    that reads the difference.
    """

    def __init__(self, meshes: Sequence[Mesh], direction: int, fine: bool) -> None:
        self.elements: list[Element] = []
        places: list[float] = []
        gauges: list[int] = []
        spans, bounds, is_wall = [], [], []
        for number, mesh in enumerate(meshes):
            axis, corners = (mesh.y, mesh.ys) if direction else (mesh.x, mesh.xs)
            own, parents = (axis.fine, axis.parents) if fine else (axis.coarse, range(len(axis.coarse)))
            first = sum(one.filled.shape[direction] for one in meshes[:number])
            gauges += range(len(places), len(places) + len(own))
            places += [own[0].start, *(element.end for element in own)]
            spans += [first + axis.spans[parent] for parent in parents]
            bounds += [corners[axis.spans[parent] :][:2] for parent in parents]
            is_wall += [fine and k >= axis.faces for k in range(len(own))]
            self.elements += own
        ends, (low, high) = np.array(self.elements)[:, :2], np.array(bounds).T[..., None]
        along = np.clip((ends - low) / (high - low), 0, 1)
        along[is_wall] = along[is_wall].round()
        self.hats = np.array([1 - along, along])
        """By the span's end that moves at unit speed: the velocity of each element's two ends."""
        self.spans, self.lengths = (own[owners(self.elements)] for own in (np.array(spans), (high - low)[:, 0]))
        """For each function, its span and the length of that."""
        self._places, self._walls = np.array(places), (np.array(gauges)[is_wall] + 1, ends[is_wall, 0])
        rows = offsets(self.elements)
        self.inside = np.zeros((2, rows[-1], rows[-1]), PRECISION)
        """By the span's end: the change of each function, in the functions."""
        self.at_ends = np.zeros((2, rows[-1], len(places)), PRECISION)
        """The rest of that change, in the gauges."""
        for k, (start, end, degree) in enumerate(self.elements):
            functions, hats = slice(rows[k], rows[k + 1]), self.hats[:, k]
            inside, at_ends = _on_unit_interval(degree)
            self.inside[:, functions, functions] = np.tensordot(hats, inside, 1) / (end - start)
            sources = hats[:, None] * at_ends / np.sqrt(end - start)
            self.at_ends[:, functions, gauges[k] + is_wall[k] : gauges[k] + 2] = sources[..., int(is_wall[k]) :]

    def gauges(self, functions: Array) -> Array:
        """The numbers of those that these functions need."""
        return np.flatnonzero(self.at_ends[:, functions].any(axis=(0, 1)))

    def table(self, sources: Sequence[Element], panels: Panels) -> Array:
        """An `axis_table` with the gauges as its tests."""
        walls, starts = self._walls
        table = point_table(np.append(self._places, starts), sources, panels)
        table[walls] -= table[len(self._places) :]
        return table[: len(self._places)].astype(PRECISION)


@cache
def _on_unit_interval(degree: int) -> tuple[Array, Array]:
    """-(u f)' as the start or the end moves: by that end and two functions, and its point source by function."""
    n = np.arange(degree + 1)
    at_end, lower = np.sqrt(2 * n + 1), n[:, None] - n
    slope = 2 * np.outer(at_end, at_end) * ((lower > 0) & (lower % 2 == 1))
    beside = np.diag(n[1:] / (2 * at_end[1:] * at_end[:-1]), 1)
    stretch = np.eye(degree + 1) + slope @ (np.eye(degree + 1) / 2 + beside + beside.T)
    return np.array([stretch - slope, -stretch]), np.array([-((-1) ** n) * at_end, at_end]).T

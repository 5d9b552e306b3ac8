"""How the mesh moves as the dimensions change. A velocity is in metres for each unit of a dimension's step.

The lines through a conductor's corners cut it into cells, and each cell stretches evenly along x and along y. A side
on the outline moves with the box that it belongs to. Cells that touch must stay joined, so the sides that lie end to
end on one line move as one. All other sides go where the copper is strained least.

Two corners on one such line that would part need a mesh with a line for each. `parting` finds a layout that has it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from halfwave._model.layout import SAME_PLACE, Box, Conductor, Layout, snap
from halfwave._model.response import Array
from halfwave._solvers.fullwave.plan import Plan
from halfwave._solvers.fullwave.symmetry import SAME, Half, half_of

PROBE = 2e-3
"""The step either way from which velocities are taken. It moves a gap of 0.1 mm by 200 times a layout's rounding."""
ALIKE = 2e-6
"""Velocities that differ by less are the same: four times what rounding to the nanometre can make of a PROBE."""
PARTED = 2e-6
"""How far corners are set apart, so that each gets its line. The mesh takes the dimensions' own grid, half of this."""
FARTHEST = 0.05
"""No dimension takes a longer step to part two corners, since the model must reach back from there."""


class Probes:
    """The layout at a step, and a PROBE either way from there in each dimension."""

    def __init__(self, layout_at: Callable[[Array], Layout], count: int, origin: Array | None = None) -> None:
        self._layout_at, self.origin = layout_at, np.zeros(count) if origin is None else origin
        self.layout = layout_at(self.origin)
        pairs = [[layout_at(self.origin + way * step) for way in (1, -1)] for step in PROBE * np.eye(count)]
        self.known = np.array([_parts_of(a) == _parts_of(b) == _parts_of(self.layout) for a, b in pairs], bool)
        """Whether a dimension only moves the boxes and the vias that there are."""
        self.pairs = [pair if known else [self.layout] * 2 for pair, known in zip(pairs, self.known)]

    def start_from(self, layout: Layout) -> bool:
        """Whether that is their own layout, as nearly as the grid of the dimensions allows."""
        if _parts_of(layout) != _parts_of(self.layout):
            return False
        each = zip(layout.conductors, self.layout.conductors)
        return all(np.allclose(one.boxes, other.boxes, 0, SAME_PLACE) for one, other in each)

    def at(self, origin: Array) -> Probes:
        return Probes(self._layout_at, len(origin), origin)

    def change_feeds(self, walls: bool) -> Array:
        """For each dimension, whether it changes a feed's width or its place between any walls."""

        def sections(layout: Layout) -> Array:
            middle = (layout.bounds.y0 + layout.bounds.y1) / 2
            return np.array([(port.width, port.y - middle if walls else 0) for port in layout.ports])

        return np.array([np.abs(sections(a) - sections(b)).max() > 2 * PROBE * ALIKE for a, b in self.pairs])

    def keep_symmetry(self, plan: Plan) -> bool:
        """Whether the plan's half stands for the whole in all of them."""
        flips = (half_of(layout, plan.extension).flip for layout, _ in self.pairs)
        return plan.half.flip is None or all(flip == plan.half.flip for flip in flips)


class Motion(NamedTuple):
    """The velocities of a plan's parts. The last axis of each is the dimension."""

    cells: Array
    """By span along x and span along y, counted through all meshes; by axis; and by the cell's two sides."""
    vias: Array
    """By via of the plan's half, and by axis."""
    feeds: Array
    """By port: how fast its reference plane moves outwards along its de-embedding line, which moves as one piece."""
    clashes: Array
    """For each two sides that share a line but not a velocity, the difference."""


def motion_of(plan: Plan, probes: Probes) -> Motion:
    wholes = [[half_of(layout, plan.extension, False) for layout in pair] for pair in probes.pairs]

    def velocity(read: Callable[[Half], object]) -> Array:
        return np.stack([np.subtract(*(np.array(read(one)) for one in pair)) for pair in wholes], -1) / (2 * PROBE)

    spans = np.cumsum([(0, 0), *(mesh.filled.shape for mesh in plan.meshes)], axis=0)
    cells, clashes = np.zeros((*spans[-1], 2, 2, len(wholes))), []
    feeds = velocity(lambda half: [port.direction * port.x for port in half.ports])[: len(plan.half.ports)]
    ends = [port.x + port.direction * plan.extension for port in plan.half.ports]
    ends += [-end for end in ends if plan.half.flip]
    for conductor, mesh, start, stop in zip(plan.half.conductors, plan.meshes, spans, spans[1:]):
        sides = velocity(partial(_boxes_of, mesh.name))
        xs, ys, filled = _grid(conductor)
        boxes = np.array([[snap(place) for place in box] for box in conductor.boxes])
        along_x, more_x = _lines(xs, ys, filled, boxes, sides[:, 0::2], ends)
        along_y, more_y = _lines(ys, xs, filled.T, boxes[:, [1, 0, 3, 2]], sides[:, 1::2], [])
        own = cells[start[0] : stop[0], start[1] : stop[1]]
        own[:, :, 0] = _sampled(xs, ys, along_x, mesh.xs, mesh.ys)
        own[:, :, 1] = _sampled(ys, xs, along_y, mesh.ys, mesh.xs).swapaxes(0, 1)
        clashes += more_x + more_y
        for k, port in enumerate(plan.half.ports):
            if port.conductor == mesh.name:
                far_end = along_x[np.abs(xs - ends[k]).argmin(), ys.searchsorted(port.y) - 1]
                feeds[k] -= port.direction * far_end
    names = {conductor.name for conductor in plan.half.conductors}
    vias = velocity(lambda half: np.reshape([(v.x, v.y) for v in half.vias if v.conductor in names], (-1, 2)))
    return Motion(cells, vias, feeds, np.reshape(clashes, (-1, len(wholes))))


def parting(clashes: Array) -> Array:
    """A short step after which the two sides of each clash lie PARTED, where one within FARTHEST does that.

    Each clash is left to the last dimension that acts on it, which takes the least step that serves all of its own.
    """
    step, acts = np.zeros(clashes.shape[1]), np.abs(clashes) > ALIKE
    last = len(step) - 1 - acts[:, ::-1].argmax(axis=1)
    for k in np.unique(last):
        own = clashes[last == k]
        tries = ((PARTED * np.array([[1], [-1]]) - own @ step) / own[:, k]).ravel()
        tries = np.append(0, tries[np.abs(tries) < FARTHEST])
        apart = np.abs(own @ step + np.outer(tries, own[:, k])).min(axis=1) > PARTED - ALIKE * PROBE
        step[k] = min(tries[apart], key=abs, default=0.0)
    return step


def _parts_of(layout: Layout) -> tuple[list[tuple[str, int]], list[tuple[str, float]]]:
    return [(c.name, len(c.boxes)) for c in layout.conductors], [(via.conductor, via.drill) for via in layout.vias]


def _boxes_of(name: str, half: Half) -> tuple[Box, ...]:
    return next(conductor.boxes for conductor in half.conductors if conductor.name == name)


def _grid(conductor: Conductor) -> tuple[Array, Array, Array]:
    xs, ys, cells = conductor.grid()
    filled = np.zeros((len(xs) - 1, len(ys) - 1), bool)
    filled[tuple(zip(*cells))] = True
    return np.array(xs), np.array(ys), filled


def _lines(
    xs: Array, ys: Array, filled: Array, boxes: Array, sides: Array, loose: list[float]
) -> tuple[Array, list[Array]]:
    """The velocity along x, by line of `xs` and span of `ys`; and the clashes. Swap the axes to have that along y.

    `sides` are the velocities of each box's two sides. Those at the `loose` places follow the rest.
    """
    around = np.pad(filled, ((1, 1), (0, 0)))
    joined = (around[:-1, :-1] & around[:-1, 1:]) | (around[1:, :-1] & around[1:, 1:])
    groups = np.cumsum(np.pad(~joined, ((0, 0), (1, 0)), constant_values=True)).reshape(len(xs), -1) - 1
    given: dict[int, list[Array]] = {}
    for (x0, y0, x1, y1), velocities in zip(boxes, sides):
        rows = np.arange(*ys.searchsorted([y0, y1]))
        for end, i in enumerate(xs.searchsorted([x0, x1])):
            if not np.isclose(xs[i], loose, 0, SAME).any():
                for group in np.unique(groups[i, rows[~around[i + end, rows]]]).tolist():
                    given.setdefault(group, []).append(velocities[end])
    # Each cell is a spring between its two sides.
    (i, j), count = np.nonzero(filled), groups.max() + 1
    strains = np.eye(count)[groups[i + 1, j]] - np.eye(count)[groups[i, j]]
    strains *= np.sqrt(np.diff(ys)[j] / np.diff(xs)[i])[:, None]
    moves, free = np.zeros((count, sides.shape[-1])), np.setdiff1d(groups, list(given))
    for group, velocities in given.items():
        moves[group] = np.mean(velocities, axis=0)
    moves[free] = np.linalg.lstsq(strains[:, free], -strains @ moves, rcond=None)[0]
    differences = (a - b for velocities in given.values() for a, b in combinations(velocities, 2))
    return moves[groups], [one for one in differences if np.abs(one).max() > ALIKE]


def _sampled(xs: Array, ys: Array, moves: Array, mesh_xs: Array, mesh_ys: Array) -> Array:
    """What `_lines` gives, by a mesh's span along x, its span along y, and the cell's two sides."""
    shares = np.array([np.interp(mesh_xs, xs, unit) for unit in np.eye(len(xs))]).T
    on_lines = np.tensordot(shares, moves[:, ys.searchsorted((mesh_ys[1:] + mesh_ys[:-1]) / 2) - 1], 1)
    return np.stack([on_lines[:-1], on_lines[1:]], axis=2)

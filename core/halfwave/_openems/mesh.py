"""The mesh lines of a model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from halfwave._model.layout import Box, Layout
from halfwave._model.response import C0, Array
from halfwave._model.substrate import Substrate
from halfwave._openems.edges import Edge, edges_of, surroundings
from halfwave._openems.grading import Zone, graded, merged, nearest
from halfwave._openems.media import slabs
from halfwave._openems.posts import post_lines

CELLS_PER_WAVELENGTH = 45
"""Over the copper, in the densest dielectric. A wave is then slow by under (2 pi / 45)² / 24, or 0.08 %."""
SLOPE = 0.4
"""Cells grow by this share of their distance from an edge."""
INSET = 0.42
"""The last line in the copper is wanted this share of a cell inside the edge. A thin edge then needs little correction,
which matters at corners, where none is made."""
CLEARANCE = 0.4
"""From the copper to the absorbing walls, in wavelengths of free space."""


@dataclass(frozen=True, eq=False)
class Mesh:
    x: Array
    y: Array
    z: Array
    feed_cells: int
    """The feeds run on from the ports to the walls, through this many equal cells."""
    wavelength: float
    """At the centre frequency, in the densest dielectric."""
    posts: tuple[Box, ...] = ()
    """One for each via."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.x), len(self.y), len(self.z)

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @property
    def time_step(self) -> float:
        """Courant's limit in vacuum, in its form for unequal cells. openEMS chooses its own step, near this."""
        rates = [float((4 / (d[1:] * d[:-1])).max()) for d in map(np.diff, (self.x, self.y, self.z))]
        return 2 / (C0 * math.sqrt(sum(rates)))


def mesh_of(layout: Layout, substrate: Substrate, centre: float, refinement: float = 1) -> Mesh:
    """Every cell shrinks in proportion to `refinement`, so the time taken grows with its fourth power."""
    free = C0 / centre
    wavelength = free / math.sqrt(max(layer.er for layer in substrate.below + substrate.above))
    cell, slope = wavelength / CELLS_PER_WAVELENGTH / refinement, SLOPE / refinement
    outer, height = wavelength / 10 / refinement, ground_distance(substrate)
    edges = [edge for conductor in layout.conductors for edge in edges_of(conductor)]
    ends = [port.x for port in layout.ports]
    sizes = {
        edge: min(_edge_cell(edge, edges, height, wavelength) / refinement, cell)
        for edge in edges
        if edge.axis == 1 or min(abs(edge.place - end) for end in ends) > 2e-9
    }

    posts = [np.add.outer((via.x, via.y), post_lines(via, min(sizes.values()))) for via in layout.vias]

    def lines(axis: int, low: float, high: float, walls: Sequence[float]) -> Array:
        zones = []
        for edge, size in sizes.items():
            if edge.axis == axis:
                inner = edge.place - edge.facing * INSET * size
                start, stop = sorted((inner, inner + edge.facing * size))
                zones.append(Zone(start, stop, size))
        fixed = merged((place, zone.size) for zone in zones for place in zone[:2])
        through = [(line, post[axis, 1] - post[axis, 0]) for post in posts for line in post[axis].tolist()]
        if through:  # an edge can be corrected wherever its lines lie, and a post cannot
            fixed = [line for line in fixed if all(abs(line - place) > 0.55 * size for place, size in through)]
            fixed += merged(through)
            zones += [Zone(place - size, place + size, size) for place, size in through]
        return graded([*fixed, *walls], [*zones, Zone(low, high, cell)], slope, outer)

    bounds = layout.bounds
    clearance = CLEARANCE * (wavelength if substrate.above else free)
    feed_cell = 1.25 * cell
    feed_cells = math.ceil(max(clearance, 0.7 * wavelength, 14 * height) / feed_cell)
    feed = feed_cell * np.arange(1, feed_cells + 1)
    # A filter of one conductor is short, so stray waves from its source and its stubs would reach the far probes.
    # A plain line, which has four edges, sheds none.
    own = [conductor for conductor in layout.conductors if not conductor.pour]
    apart = 2 * cell + 1.5 * wavelength * (len(own) == 1 and len(own[0].outline) > 4)
    left, right = bounds.x0 - apart, bounds.x1 + apart
    x = np.concatenate([left - feed[::-1], lines(0, left, right, (left, right)), right + feed])
    beside = max(clearance, 8 * height)
    if substrate._channel:
        beside = (substrate._channel - layout.size[1]) / 2
    y = lines(1, bounds.y0, bounds.y1, (bounds.y0 - beside, bounds.y1 + beside))
    top = substrate.ceiling or max(clearance, 8 * height)
    z = _layers(substrate, 1.3 * min(sizes.values()), slope, top, free / 16 / refinement, wavelength / 30 / refinement)
    boxes = (
        Box(*(axis[nearest(axis, post[k, end])] for end in (0, -1) for k, axis in enumerate((x, y)))) for post in posts
    )
    return Mesh(x, y, z, feed_cells, wavelength, tuple(boxes))


def ground_distance(substrate: Substrate) -> float:
    """To the nearer ground: the scale on which the fields at an edge fall off."""
    return min(substrate.height, substrate.ceiling - substrate.thickness if substrate.ceiling else math.inf)


def _edge_cell(edge: Edge, edges: Sequence[Edge], height: float, wavelength: float) -> float:
    """Three cells span a tight gap, from the last line in one strip to the first in the next.

    Each corner detunes its resonator by a share of a cell. So on a board that is thick for its wavelength the cells
    are smaller than a straight edge would need.
    """
    width, gap = surroundings(edge, edges)
    return min(height / 4, max(height / 9, wavelength / 500), width / 4, gap / (3 - 2 * INSET))


def _layers(substrate: Substrate, cell: float, slope: float, top: float, in_air: float, in_board: float) -> Array:
    """Copper that is thinner than `cell` is one layer; a single thin layer costs little in time step."""
    thickness = substrate.thickness
    fixed = [-substrate.height, 0.0, thickness, top]
    for interface in sorted(side for slab in slabs(substrate) for side in slab[:2]):
        local = cell + slope * abs(interface)
        if min(abs(interface - line) for line in fixed) > 0.6 * local:  # a nearer one is averaged into its cell
            fixed.append(interface)
    board = Zone(-substrate.height, top if substrate.above else 0.0, in_board)
    return graded(fixed, [Zone(0.0, thickness, cell), board], slope, in_air)

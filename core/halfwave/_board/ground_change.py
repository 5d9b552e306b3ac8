"""The impedance that a feed meets where its return current has to pass from one layer to another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import hankel2

from halfwave._board.model import Board, Pad, Stack, point_of
from halfwave._model.response import C0, MU0, Array

_MOST_VIAS, _FARTHEST = 12, 20e-3
_SOURCE = 0.22
"""A thin strip of current acts as a wire of this share of its width."""


@dataclass(frozen=True, eq=False)
class GroundChange:
    """Two planes are a radial line. The current enters it under the feed, and the vias nearby short it.

    The upper plane ends there, so each current has an image in that edge.
    """

    at: complex
    crossing: Array
    """The share of the return current that passes through each dielectric."""
    heights: Array
    er: float
    width: float
    """Over which the return current is spread."""
    vias: Array
    """Their places, from the change: x along the feed and y across it."""
    radii: Array

    @classmethod
    def between(
        cls, board: Board, stack: Stack, at: complex, way: complex, width: float, before: Array, after: Array
    ) -> GroundChange:
        """`before` and `after` are the shares of the return current in each layer."""
        crossing = np.cumsum(after - before)[:-1]
        heights = np.diff([0, *(substrate.height for substrate in stack.substrates)]).clip(0)
        names, main = (stack.layer, *stack.planes), int((crossing**2 * heights).argmax())
        # Pours and planes of any net are taken as ground here, but a via helps only if it meets copper on both sides.
        sides = [names[: main + 1], names[main + 1 :]]
        holes = [item for item in board.near(point_of(at).buffer(_FARTHEST)) if isinstance(item, Pad) and item.drill]
        vias: list[Pad] = []
        for hole in sorted(holes, key=lambda hole: abs(hole.at - at)):
            apart = all(abs(hole.at - other.at) > hole.drill for other in vias)
            if len(vias) < _MOST_VIAS and apart and all(_joins(board, hole, side) for side in sides):
                vias.append(hole)
        places = np.array([(via.at - at) / way for via in vias], complex)
        spread = width + 2 * float(heights[0])
        return cls(
            at, crossing, heights, stack.substrates[-1].er, spread, places, np.array([v.drill / 2 for v in vias])
        )

    @property
    def nearest_via(self) -> float:
        return float(np.abs(self.vias).min(initial=np.inf))

    def impedance(self, frequency: Array) -> Array:
        places = np.append(0, np.abs(self.vias.real) + 1j * self.vias.imag)
        radii = np.append(_SOURCE * self.width, self.radii)
        least = np.maximum(radii[:, None], radii)
        direct, image = (np.maximum(abs(places[:, None] - other), least) for other in (places, -places.conj()))
        # It is smooth, so a few frequencies give all.
        nodes = np.linspace(frequency.min(), frequency.max(), min(len(frequency), 40))
        k = 2 * np.pi * nodes[:, None, None] * np.sqrt(self.er) / C0
        coupling = hankel2(0, k * direct) + hankel2(0, k * image)
        shorted = 1 / np.linalg.inv(coupling + 1e-9j * np.eye(len(places)))[:, 0, 0]
        per_height = 2 * np.pi * frequency * MU0 / 4 * np.interp(frequency, nodes, shorted)
        return per_height * (self.crossing**2 @ self.heights)


def _joins(board: Board, hole: Pad, layers: tuple[str, ...]) -> bool:
    """Whether the hole meets a zone of its own net on one of the layers."""
    return any(
        getattr(item, "poured", False) and item.net == hole.net and item.shape.intersects(hole.shape)
        for layer in layers
        if layer in hole.layers
        for item in board.near(hole.shape, layer)
    )

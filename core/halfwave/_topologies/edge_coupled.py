"""Straight half-wave resonators, each beside half of the next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from halfwave._model.dimensions import Dimensions
from halfwave._model.layout import Box
from halfwave._model.response import Array
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._topologies.copper import Copper, box, resonators
from halfwave._topologies.coupled_lines import CoupledLines, straight_sections, tap_for
from halfwave._topologies.grid import GRID
from halfwave._topologies.netlist import Path


class EdgeCoupled(CoupledLines):
    def widths(self, spec: Spec, substrate: Substrate) -> Sequence[float | None]:
        return [None] * (spec.feed == "coupled") + [self.widest(spec, substrate)]

    def first_guess(
        self, spec: Spec, substrate: Substrate, inverters: Array, centre: float, width: float | None, tuned: bool
    ) -> Dimensions:
        dimensions = straight_sections(spec, substrate, inverters, centre, width)
        if spec.feed == "coupled":
            return dimensions
        taps = (tap_for(substrate, dimensions.sections[0].width, centre, j, spec.z0) for j in inverters[[0, -1]])
        return replace(dimensions, taps=tuple(taps))

    def lowest_tap(self, dimensions: Dimensions, substrate: Substrate) -> float:
        return GRID

    def copper(self, dimensions: Dimensions) -> Copper:
        """The resonators lie along x between coupled feeds, and along y between taps, so that no feed needs a bend."""
        pieces = _staircase(dimensions)
        width = dimensions.feed_width
        first, last = pieces[0][0], pieces[-1][-1]
        if not dimensions.taps:
            # Each feed is flush with the side that faces the resonator, so a wide feed grows away from its open end.
            return resonators(pieces, (first.x0, first.y0 + width / 2), (last.x1, last.y1 - width / 2), tapped=False)
        entry, leave = dimensions.taps
        pieces[0].append(first._replace(x0=first.x0 - entry.length, x1=first.x0))
        pieces[-1].append(last._replace(x0=last.x1, x1=last.x1 + leave.length))
        turned = [[box(-b.y0, -b.x0, -b.y1, -b.x1) for b in piece] for piece in pieces]
        start, end = (-first.y1, entry.position - first.x0), (-last.y0, -leave.position - last.x1)
        return resonators(turned, start, end, tapped=True)

    def follow(self, path: Path, dimensions: Dimensions, substrate: Substrate) -> None:
        first, last = dimensions.sections[0], dimensions.sections[-1]
        for tap in dimensions.taps[:1]:
            path.stub(first.width, tap.length - tap.position)
            path.line(first.width, tap.position)
        for section in dimensions.sections:
            path.section(section)
        for tap in dimensions.taps[1:]:
            path.line(last.width, tap.position)
            path.stub(last.width, tap.length - tap.position)

    def circuit_error(self, dimensions: Dimensions) -> float:
        return 0.02 if dimensions.taps else 0.006


def _staircase(dimensions: Dimensions) -> list[list[Box]]:
    """The sections end to end, falling to the right.

    A step in width is flush on the side where the narrower half has its neighbour, whose open end the wider half
    could otherwise touch.
    """
    pieces: list[list[Box]] = [[]]
    x = top = 0.0
    for section in dimensions.sections:
        if pieces[-1]:
            before = pieces[-1][-1]
            top = min(before.y1, before.y0 + section.width)
        end = x + section.length
        lower = top - section.width - section.gap
        pieces[-1].append(Box(x, top - section.width, end, top))
        pieces.append([Box(x, lower - section.width, end, lower)])
        x = end
    return pieces


FORM = EdgeCoupled()

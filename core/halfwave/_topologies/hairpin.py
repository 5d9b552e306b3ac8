"""Half-wave resonators folded into a U, side by side and opening up and down in turn."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from halfwave._lines.calculator import tabled_width
from halfwave._lines.junctions import corner_length
from halfwave._model.circuit import Line, Pair
from halfwave._model.dimensions import Dimensions, Neck
from halfwave._model.feeds import feed_boxes
from halfwave._model.layout import Box
from halfwave._model.maker import most_size
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import Array
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._topologies.base import Free
from halfwave._topologies.copper import Copper, box, resonators
from halfwave._topologies.coupled_lines import CoupledLines, straight_sections, tap_for
from halfwave._topologies.grid import least_gap, least_width, on_grid
from halfwave._topologies.netlist import Path
from halfwave._topologies.sizing import impedance, quarter_wave

TAP_CLEARANCE = 1.5
"""A tap starts this much further from the resonator's middle than it could be, so that tuning can move it both ways."""
NECK_WIDTHS = (0.4, 0.25, 0.15, 0.08)
"""The widths that are tried for a neck, in feed widths."""


class Hairpin(CoupledLines):
    own_keys: Mapping[str, Any] = {**CoupledLines.own_keys, "opening": float, "neck": Neck}
    optional_keys = (*CoupledLines.optional_keys, "neck")

    def widths(self, spec: Spec, substrate: Substrate) -> Sequence[float | None]:
        """Lines are as wide as the feed, unless a hairpin would be mostly bend. A coupled feed needs narrower ones."""
        width = tabled_width(substrate, spec.z0 * (1.5 if spec.feed == "coupled" else 1), spec.centre)
        return [on_grid(min(width, quarter_wave(substrate, width, spec.centre) / 8))]

    def widest(self, spec: Spec, substrate: Substrate) -> float:
        width = super().widest(spec, substrate)
        return on_grid(min(width, quarter_wave(substrate, width, spec.centre) / 6))

    def first_guess(
        self, spec: Spec, substrate: Substrate, inverters: Array, centre: float, width: float | None, tuned: bool
    ) -> Dimensions:
        """Two heights of opening keep the arms from coupling much; the bend's length comes out of the arms."""
        straight = straight_sections(spec, substrate, inverters, centre, width)
        width, length = straight.sections[0].width, straight.sections[0].length
        opening = max(min(max(2 * substrate.height, width), length / 4), least_gap(spec, substrate))
        dimensions = replace(straight, opening=on_grid(opening))
        half_bend = _bend(dimensions, substrate, width) / 2
        sections = tuple(replace(s, length=on_grid(s.length - half_bend)) for s in dimensions.sections)
        dimensions = replace(dimensions, sections=sections)
        return (
            self._tapped(dimensions, spec, substrate, inverters, centre, tuned) if spec.feed == "tapped" else dimensions
        )

    def _tapped(
        self, dimensions: Dimensions, spec: Spec, substrate: Substrate, inverters: Array, centre: float, tuned: bool
    ) -> Dimensions:
        """Where the tap would lie in the bend, a neck raises the load that it sees, and so moves it up the arm.

        A neck of impedance k Z0 and angle t shows the tap a parallel resistance of Z0 (1 + (k² - 1) sin² t).
        """
        width, ends = dimensions.sections[0].width, inverters[[0, -1]]
        half_bend = _bend(dimensions, substrate, width) / 2

        def with_taps(neck: Neck | None, load: float) -> Dimensions:
            taps = tuple(tap_for(substrate, width, centre, j, load * spec.z0, half_bend) for j in ends)
            return replace(dimensions, taps=taps, neck=neck)

        def load_needed(neck: Neck | None) -> float:
            nearest = self.lowest_tap(replace(dimensions, neck=neck), substrate) + half_bend
            if tuned:  # a wide feed acts as if it joined further up
                nearest = TAP_CLEARANCE * (nearest + (neck.width if neck else dimensions.feed_width) / 4)
            angle = min(math.pi / 2 * nearest / quarter_wave(substrate, width, centre), 1)
            return float(math.sin(angle) / ends.min()) ** 2 * impedance(substrate, width, centre) / spec.z0

        if load_needed(None) <= 1:
            return with_taps(None, 1)
        for fraction in NECK_WIDTHS:
            narrow = on_grid(max(fraction * dimensions.feed_width, least_width(spec, substrate)))
            most = (impedance(substrate, narrow, centre) / spec.z0) ** 2
            load = load_needed(Neck(narrow, 0))
            if most > max(load, 1):
                angle = math.asin(math.sqrt(max(load - 1, 0) / (most - 1)))
                length = max(angle / (math.pi / 2) * quarter_wave(substrate, narrow, centre), substrate.height)
                return with_taps(Neck(narrow, on_grid(max(length, least_gap(spec, substrate)))), max(load, 1))
        raise HalfwaveError("So narrow a band would put the tap inside the hairpin's bend, even with a neck.", "feed")

    def lowest_tap(self, dimensions: Dimensions, substrate: Substrate) -> float:
        """At the lowest tap the feed still meets the resonator's outer edge with its whole width."""
        width = dimensions.sections[0].width
        joining = dimensions.neck.width if dimensions.neck else dimensions.feed_width
        return on_grid(max(joining / 2 - width, -0.4 * _bend(dimensions, substrate, width)))

    def free(self, dimensions: Dimensions, spec: Spec, substrate: Substrate, symmetric: bool) -> list[Free]:
        free, opening = super().free(dimensions, spec, substrate, symmetric), dimensions.opening
        if min(most_size(spec, substrate)) < math.inf and opening:
            least = min(max(least_gap(spec, substrate), substrate.height / 2), opening)
            free.append(Free("opening", "width", opening, least, 2 * opening))
        return free

    def copper(self, dimensions: Dimensions) -> Copper:
        """The arms lie along y. A section runs from the inside of one hairpin's bend to that of the next one's."""
        assert dimensions.opening is not None
        opening, taps, width = dimensions.opening, dimensions.taps, dimensions.feed_width
        pieces: list[list[Box]] = [[]]
        x = y = 0.0
        sense = 1  # the way in which the arms of the current hairpin point

        def arm(arm_width: float, arm_length: float) -> Box:
            return box(x, y, x + arm_width, y + sense * arm_length)

        def bend(next_width: float) -> Box:
            left = pieces[-1][-1]
            return box(left.x0, y, left.x1 + opening + next_width, y - sense * min(left.x1 - left.x0, next_width))

        first, last = dimensions.sections[0], dimensions.sections[-1]
        if taps:
            pieces[0].append(arm(first.width, taps[0].length))
            start = x, taps[0].position
            x += first.width + opening
        else:
            pieces[0].append(arm(first.width, -width))
            start = x, -width / 2
        for section in dimensions.sections:
            if taps or len(pieces) > 1:
                pieces[-1].append(bend(section.width))
            pieces[-1].append(arm(section.width, section.length))
            x += section.width + section.gap
            pieces.append([arm(section.width, section.length)])
            x += section.width + opening
            y += sense * section.length
            sense = -sense
        if taps:
            pieces[-1] += [bend(last.width), arm(last.width, taps[1].length)]
            end = x + last.width, y + sense * taps[1].position
        else:
            x -= last.width + opening
            pieces[-1].append(arm(last.width, -width))
            end = x + last.width, y - sense * width / 2
        if neck := dimensions.neck:
            pieces[0] += feed_boxes(*start, -1, neck.width, neck.length)
            pieces[-1] += feed_boxes(*end, 1, neck.width, neck.length)
            start, end = (start[0] - neck.length, start[1]), (end[0] + neck.length, end[1])
        return resonators(pieces, start, end, bool(taps))

    def follow(self, path: Path, dimensions: Dimensions, substrate: Substrate) -> None:
        """All arms are one group of coupled lines. A hairpin's own two move its band up and its second band down."""
        assert dimensions.opening is not None
        sections, neck = dimensions.sections, dimensions.neck
        first, last, feed_width = sections[0].width, sections[-1].width, dimensions.feed_width
        arms: list[Line | Pair] = []

        def bend(width: float, corners_before: int = 1, more: float = 0) -> None:
            """Both corners have the same voltage, so on the way to a tap both stand at the inner end."""
            for _ in range(corners_before):
                path.corner(width)
            path.line(width, _bend(dimensions, substrate, width) + more)
            for _ in range(2 - corners_before):
                path.corner(width)

        if not dimensions.taps:
            path.line(feed_width, corner_length(substrate, max(first, feed_width)))
        for tap in dimensions.taps[:1]:
            if neck:
                path.line(neck.width, neck.length)
            arms.append(path.stub(first, tap.length - tap.position, inwards=True))
            bend(first, 0, tap.position)
        arms.append(path.section(sections[0]))
        for before, section in zip(sections, sections[1:]):
            bend(min(before.width, section.width))
            arms.append(path.section(section))
        for tap in dimensions.taps[1:]:
            bend(last, 2, tap.position)
            arms.append(path.stub(last, tap.length - tap.position))
            if neck:
                path.line(neck.width, neck.length)
        if not dimensions.taps:
            path.line(feed_width, corner_length(substrate, max(last, feed_width)))
        path.side_by_side(arms, dimensions.opening)

    def circuit_error(self, dimensions: Dimensions) -> float:
        return 0.02


def _bend(dimensions: Dimensions, substrate: Substrate, width: float) -> float:
    """The line that the bar across the opening and its two corners are worth."""
    assert dimensions.opening is not None
    return dimensions.opening + 2 * corner_length(substrate, width)


FORM = Hairpin()

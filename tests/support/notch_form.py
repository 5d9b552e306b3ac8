"""A type of filter that the product knows nothing of, with its one form: a notch of open quarter-wave stubs.

   ┌┐    ┌┐    ┌┐
   ││    ││    ││       A stub's length counts from the edge of the through line,
───┘└────┘└────┘└───    and a line's is the gap between two stubs.
────────────────────

The notch passes from DC to `f_low`, and from `f_high` to as far above its centre as DC lies below.
"""

import math
from dataclasses import dataclass, replace

from halfwave._lines.calculator import tabled_width
from halfwave._model.dimensions import DirectlyFed, Strip, check_sizes
from halfwave._model.filter_types import OWN_GUESS, FilterType
from halfwave._model.layout import Box
from halfwave._model.limits import require
from halfwave._model.mask import DRIFT, Band, Mask
from halfwave._model.notices import HalfwaveError
from halfwave._model.registry import DIRECT, FORMS, Entry
from halfwave._topologies.base import Form, Free, first_half, size_in
from halfwave._topologies.copper import one_conductor
from halfwave._topologies.grid import least_gap, least_width, on_grid
from halfwave._topologies.sizing import quarter_wave, usual_feeds

STUB_IMPEDANCE = 2.0
"""The impedance of the stubs of a first guess, in Z0."""


def notch_mask(wishes):
    low, high = wishes.band
    below, above = Band(0.0, low), Band(high, low + high)
    return Mask(wishes.limits(below, above), wishes.band, Band(below.first, above.high * (1 + DRIFT)))


def check_notch(band, stops):
    require("f_low", "The edge of the lower pass band", band.low, 0.01, 200, "GHz", 1e9)
    if band.high <= band.low:
        raise HalfwaveError("The upper pass band must start above the lower one.", "f_high")
    for stop in stops:
        if stop.low <= band.low or stop.high >= band.high:
            raise HalfwaveError(f"The stop band {stop.where} must lie inside the notch, {band}.", "reject")


NOTCH_TYPE = FilterType("notch", notch_mask, check_notch, OWN_GUESS, "notch")


def register(monkeypatch):
    monkeypatch.setitem(FORMS, "notch", Entry(NOTCH_TYPE, DIRECT, __name__))


@dataclass(frozen=True)
class Comb(DirectlyFed):
    stubs: tuple
    lines: tuple
    topology = "notch"

    @property
    def order(self):
        return len(self.stubs)

    @property
    def is_symmetric(self):
        return (self.stubs, self.lines) == (self.stubs[::-1], self.lines[::-1])

    @property
    def least_gap(self):
        return min((line.length for line in self.lines), default=math.inf)

    def own_widths(self):
        return [strip.width for strip in (*self.stubs, *self.lines)]

    def check_own(self):
        check_sizes("stub", self.stubs)
        check_sizes("line", self.lines)
        if len(self.stubs) != len(self.lines) + 1:
            raise HalfwaveError("A notch has one line between each two stubs.", "sections")


class Notch(Form):
    geometry = Comb
    own_keys = {"stubs": [Strip], "lines": [Strip]}  # noqa: RUF012

    def own_guess(self, spec, substrate):
        """Each stub shorts the line at the centre, and the quarter waves between them add up their losses."""
        feeds = usual_feeds(spec, substrate)
        width = max(tabled_width(substrate, STUB_IMPEDANCE * spec.z0, spec.centre), least_width(spec, substrate))
        stub = Strip(on_grid(width), on_grid(quarter_wave(substrate, width, spec.centre)))
        line = Strip(feeds[0], on_grid(quarter_wave(substrate, feeds[0], spec.centre) - width))
        return Comb(*feeds, (stub,) * spec.order, (line,) * (spec.order - 1))

    def free(self, comb, spec, substrate, symmetric):
        free, widths = [], (least_width(spec, substrate), 2 * comb.feed_width)
        for name, strips in ("stub", comb.stubs), ("line", comb.lines):
            for k, strip in first_half(strips, symmetric):
                shortest = max(strip.length / 2, least_gap(spec, substrate))
                free.append(Free(f"{name} length {k}", "length", strip.length, shortest, 1.5 * strip.length))
                free.append(Free(f"{name} width {k}", "width", strip.width, *widths))
        return free

    def resized(self, comb, sizes):
        def each(name, strips):
            return tuple(
                Strip(*(size_in(sizes, f"{name} {size}", k, len(strips), old) for size, old in vars(strip).items()))
                for k, strip in enumerate(strips)
            )

        return replace(comb, stubs=each("stub", comb.stubs), lines=each("line", comb.lines))

    def narrowed(self, comb, etch):
        """The through line's edge moves back by as much as a stub's open end."""
        stubs = tuple(Strip(stub.width - etch, stub.length) for stub in comb.stubs)
        return replace(comb, stubs=stubs, lines=tuple(Strip(s.width - etch, s.length + etch) for s in comb.lines))

    def copper(self, comb):
        boxes, x, edge = [], 0.0, comb.feed_width / 2
        for k, stub in enumerate(comb.stubs):
            boxes.append(Box(x, -edge, x + stub.width, edge + stub.length))
            x += stub.width
            for line in comb.lines[k : k + 1]:
                boxes.append(Box(x, -line.width / 2, x + line.length, line.width / 2))
                x += line.length
        return one_conductor(boxes, (0, 0), (x, 0))

    def follow(self, path, comb, substrate):
        """The lines run on to the middle of each stub."""
        for k, stub in enumerate(comb.stubs):
            path.junction(stub.width / 2, stub.width / 2)
            path.stub(stub.width, stub.length)
            for line in comb.lines[k : k + 1]:
                path.line(line.width, line.length)


FORM = Notch()

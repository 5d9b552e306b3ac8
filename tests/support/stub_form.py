"""A form that the product knows nothing of: shorted quarter-wave stubs along a line."""

import math
from dataclasses import dataclass, replace

from halfwave._lines.calculator import tabled_width
from halfwave._model.circuit import GROUND, Line
from halfwave._model.dimensions import DirectlyFed, Strip, check_sizes
from halfwave._model.layout import Box, Via
from halfwave._topologies.base import Form, Free, first_half
from halfwave._topologies.copper import one_conductor
from halfwave._topologies.sizing import quarter_wave

DRILL = 0.3e-3


@dataclass(frozen=True)
class Stubs(DirectlyFed):
    stubs: tuple
    spacing: float
    topology, feed, least_gap, is_symmetric = "stubs", "coupled", math.inf, True

    @property
    def order(self):
        return len(self.stubs)

    def own_widths(self):
        return [stub.width for stub in self.stubs]

    def check_own(self):
        check_sizes("stub", self.stubs)


class StubForm(Form):
    geometry = Stubs

    def __init__(self):
        self.feeds, self.own_keys = {"coupled": 2}, {"stubs": [Strip], "spacing": float}

    def widths(self, spec, substrate):
        return [tabled_width(substrate, spec.z0, spec.centre)]

    def first_guess(self, spec, substrate, inverters, centre, width, tuned):
        wide = round(tabled_width(substrate, 2 * spec.z0 * inverters[0] ** 2, centre), 6)
        stubs = (Strip(wide, round(quarter_wave(substrate, wide, centre), 6)),) * (len(inverters) - 1)
        return Stubs(width, 2e-3, 0.0, False, stubs, round(quarter_wave(substrate, width, centre), 6))

    def free(self, sizes, spec, substrate, symmetric):
        half = first_half(sizes.stubs, True)
        widths = [Free(f"width {k}", "gap", stub.width, 2 * DRILL, 0.9 * sizes.spacing) for k, stub in half]
        return widths + [Free(f"length {k}", "length", s.length, s.length / 2, 2 * s.length) for k, s in half]

    def resized(self, sizes, new):
        mirrored = (min(k, sizes.order - 1 - k) for k in range(sizes.order))
        return replace(sizes, stubs=tuple(Strip(new[f"width {k}"], new[f"length {k}"]) for k in mirrored))

    def narrowed(self, sizes, etch):
        return replace(sizes, stubs=tuple(Strip(stub.width - etch, stub.length) for stub in sizes.stubs))

    def drilled(self, sizes, shift):
        return replace(sizes, stubs=tuple(Strip(stub.width, stub.length + shift) for stub in sizes.stubs))

    def copper(self, sizes):
        start, edge = -sizes.stubs[0].width / 2, sizes.feed_width / 2
        end = (sizes.order - 1) * sizes.spacing - start
        places = [(k * sizes.spacing, stub.width, stub.length) for k, stub in enumerate(sizes.stubs)]
        stubs = (Box(x - width / 2, 0, x + width / 2, length + DRILL) for x, width, length in places)
        copper = one_conductor([Box(start, -edge, end, edge), *stubs], (start, 0), (end, 0))
        return copper._replace(vias=[Via("filter", x, y, DRILL) for x, _, y in places])

    def follow(self, path, sizes, substrate):
        tees = [f"tee{k}" for k in range(sizes.order)]
        along = (Line(sizes.feed_width, sizes.spacing, ends) for ends in zip(tees, tees[1:]))
        stubs = (Line(stub.width, stub.length, (tee, GROUND)) for stub, tee in zip(sizes.stubs, tees))
        path.insert((*along, *stubs), tees[0], tees[-1])


FORM = StubForm()

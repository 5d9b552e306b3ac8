"""A band-pass filter of any form with a low-pass section of open stubs in its feeds, against its spurious bands.

    feed ─ stubs ─ link ─ band-pass filter ─ link ─ stubs ─ feed

Each feed has half of the section. The whole then stays symmetric, so that both ports have the same match and the full
wave solves only half of it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from halfwave._model.circuit import GROUND, PORTS, Circuit, Element, Group
from halfwave._model.dimensions import Geometry, Section
from halfwave._model.feeds import feed_boxes, line_length, narrowest
from halfwave._model.layout import Box, Conductor, Layout, Port, Via, bounds_of, snap
from halfwave._model.notices import HalfwaveError
from halfwave._model.registry import FORMS as REGISTERED
from halfwave._model.response import Array
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._topologies import ladders
from halfwave._topologies.boxes import box
from halfwave._topologies.forms import Drilled, Form, Free, form_named, has_vias
from halfwave._topologies.grid import GRID
from halfwave._topologies.ladders import Strip
from halfwave._topologies.netlist import Path
from halfwave._topologies.stub import Stubs
from halfwave._topologies.stub_rows import StubRow

WITH_LOW_PASS = "+low-pass"
_OWN_KEYS = {"low_pass_stubs": ladders.STRIPS, "low_pass_lines": ladders.STRIPS, "low_pass_link": None}


@dataclass(frozen=True)
class Guarded:
    band_pass: Geometry
    """Its own feeds are the links."""
    row: StubRow
    """From either port inwards."""
    feed_length: float
    jog: float = 0.0
    mirrored: bool = False

    @classmethod
    def of(cls, band_pass: Geometry, half: Geometry, link: float) -> Guarded:
        """`half` is a low-pass filter of open stubs."""
        linked = form_named(band_pass.topology).with_feeds(band_pass, link, 0.0, False)
        return cls(linked, cast(Stubs, half).row, half.feed_length)

    @property
    def topology(self) -> str:
        return self.band_pass.topology + WITH_LOW_PASS

    @property
    def feed(self) -> str:
        return self.band_pass.feed

    @property
    def order(self) -> int:
        return self.band_pass.order

    @property
    def sections(self) -> tuple[Section, ...]:
        return self.band_pass.sections

    @property
    def feed_width(self) -> float:
        return self.band_pass.feed_width

    @property
    def is_symmetric(self) -> bool:
        return self.band_pass.is_symmetric

    @property
    def least_gap(self) -> float:
        return min(self.band_pass.least_gap, self.row.least_gap, self.band_pass.feed_length)

    @property
    def least_width(self) -> float:
        own = (strip.width for strip in (*self.row.stubs, *self.row.lines))
        return min(self.band_pass.least_width, narrowest(self.feed_width, self.jog), *own)

    def check(self) -> None:
        self.band_pass.check()
        self.row.check(self.feed_width)
        ladders.check_feeds(self.feed_width, self.feed_length, self.jog)


class GuardedForm:
    def __init__(self, form: Form) -> None:
        self._form, self.feeds = form, form.feeds
        self.record_keys: Mapping[str, Any] = {**form.record_keys, **_OWN_KEYS}

    def widths(self, spec: Spec, substrate: Substrate) -> Sequence[float | None]:
        return self._form.widths(spec, substrate)

    def first_guess(
        self, spec: Spec, substrate: Substrate, inverters: Array, centre: float, width: float | None, tuned: bool
    ) -> Geometry:
        """No prototype gives one: the search joins a tuned band-pass filter to a tuned section."""
        raise HalfwaveError(
            "A low-pass section is tuned against the stop bands that a spurious band breaks. So it needs stop bands "
            "(--reject), the Chebyshev response, and a method that tunes.",
            "topology",
        )

    def polarity(self, order: int) -> int:
        return self._form.polarity(order)

    def free(self, dimensions: Guarded, spec: Spec, substrate: Substrate, symmetric: bool) -> list[Free]:
        return self._form.free(dimensions.band_pass, spec, substrate, symmetric)

    def resized(self, dimensions: Guarded, sizes: Mapping[str, float]) -> Guarded:
        return replace(dimensions, band_pass=self._form.resized(dimensions.band_pass, sizes))

    def etched(self, dimensions: Guarded, etch: float) -> Guarded:
        band_pass = self._form.etched(dimensions.band_pass, etch)
        return replace(dimensions, band_pass=band_pass, row=dimensions.row.etched(etch))

    def with_feeds(self, dimensions: Guarded, length: float, jog: float, mirrored: bool) -> Guarded:
        return replace(dimensions, feed_length=length, jog=jog, mirrored=mirrored)

    def layout(self, dimensions: Guarded) -> Layout:
        """The stubs point towards the filter's middle line, where they add least to its width."""
        inner, row, width = self._form.layout(dimensions.band_pass), dimensions.row.boxes(), dimensions.feed_width
        boxes, ends = {conductor.name: list(conductor.boxes) for conductor in inner.conductors}, []
        for port in inner.ports:
            up, far = -1 if port.y > GRID else 1, port.x + port.direction * row[-1].x1
            edge, along = port.y - up * width / 2, -port.direction
            own = [box(far + along * b.x0, edge, far + along * b.x1, edge + up * b.y1) for b in row]
            own += feed_boxes(far, port.y, port.direction, width, dimensions.feed_length, dimensions.jog)
            boxes[port.conductor] += own
            ends.append(own[-1])
        whole, sense = bounds_of(b for own in boxes.values() for b in own), -1 if dimensions.mirrored else 1

        def placed(x: float, y: float) -> tuple[float, float]:
            return snap(x - (whole.x0 + whole.x1) / 2), snap(sense * (y - (whole.y0 + whole.y1) / 2))

        def moved(b: Box) -> Box:
            return box(*placed(b.x0, b.y0), *placed(b.x1, b.y1))

        fed = {port.conductor for port in inner.ports}
        conductors = tuple(Conductor(name, tuple(map(moved, own)), name in fed) for name, own in boxes.items())
        first, last = (
            Port(port.conductor, b.x0 if port.direction < 0 else b.x1, (b.y0 + b.y1) / 2, b.y1 - b.y0, port.direction)
            for port, b in zip(inner.ports, map(moved, ends))
        )
        vias = tuple(Via(via.conductor, *placed(via.x, via.y), via.drill) for via in inner.vias)
        return Layout(conductors, (first, last), vias)

    def circuit(self, dimensions: Guarded, substrate: Substrate) -> Circuit:
        """Each half of the section is built from its port inwards, and takes one micrometre of the link."""
        width, path = dimensions.feed_width, Path()
        feed = Strip(width, line_length(width, dimensions.feed_length, dimensions.jog))
        dimensions.row.follow(path, feed, Strip(width, GRID), substrate, last=True)
        half, inner = path.circuit().elements, self._form.circuit(dimensions.band_pass, substrate).elements
        before, after = (
            [_renamed(element, {PORTS[0]: port, PORTS[1]: f"link {port}"}, f"{port} ") for element in half]
            for port in PORTS
        )
        links = {port: f"link {port}" for port in PORTS}
        return Circuit((*before, *(_renamed(element, links, "") for element in inner), *after))

    def circuit_error(self, dimensions: Guarded) -> float:
        return max(self._form.circuit_error(dimensions.band_pass), 0.02)

    def table(self, dimensions: Guarded) -> list[tuple[str, str]]:
        link = f"{dimensions.band_pass.feed_length * 1e3:.3f} mm of feed from the last stub to the filter, at each end"
        own = [*dimensions.row.rows("low-pass "), ("Low-pass links", link), *ladders.feed_rows(dimensions)]
        return self._form.table(dimensions.band_pass) + own

    def record(self, dimensions: Guarded) -> dict[str, Any]:
        outer = self._form.with_feeds(dimensions.band_pass, dimensions.feed_length, dimensions.jog, dimensions.mirrored)
        strips = {f"low_pass_{name}": [vars(strip) for strip in some] for name, some in vars(dimensions.row).items()}
        return self._form.record(outer) | strips | {"low_pass_link": dimensions.band_pass.feed_length}

    def from_record(self, record: Mapping[str, Any]) -> Guarded | None:
        outer = self._form.from_record({key: value for key, value in record.items() if key not in _OWN_KEYS})
        if outer is None or record.keys().isdisjoint(_OWN_KEYS):
            return None
        if "low_pass_link" not in record:
            raise HalfwaveError('"low_pass_link_mm" is missing: the length of feed between the stubs and the filter.')
        stubs, lines = (
            tuple(Strip(**strip) for strip in record.get(key, ())) for key in ("low_pass_stubs", "low_pass_lines")
        )
        band_pass = self._form.with_feeds(outer, record["low_pass_link"], 0.0, False)
        return Guarded(band_pass, StubRow(stubs, lines), outer.feed_length, outer.jog, record.get("mirrored", False))


class DrilledGuardedForm(GuardedForm):
    def drilled(self, dimensions: Guarded, shift: float) -> Guarded:
        return replace(dimensions, band_pass=cast(Drilled, self._form).drilled(dimensions.band_pass, shift))


def _renamed(element: Any, names: Mapping[str, str], prefix: str) -> Element:
    if isinstance(element, Group):
        return element._replace(members=tuple(_renamed(member, names, prefix) for member in element.members))  # type: ignore[misc]
    nodes = (names.get(node, node if node == GROUND else prefix + node) for node in element.nodes)
    return cast(Element, element._replace(nodes=tuple(nodes)))


FORMS: dict[str, Form] = {
    name + WITH_LOW_PASS: (DrilledGuardedForm if has_vias(name) else GuardedForm)(form_named(name))
    for name in REGISTERED
    if name + WITH_LOW_PASS in REGISTERED
}

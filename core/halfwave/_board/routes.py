"""The way that a signal takes over a board's copper, from a filter's port or a pad to another pad."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from halfwave._board.model import (
    Area,
    Board,
    Item,
    Pad,
    Remark,
    Track,
    corners_of,
    inside,
    line_of,
    merged,
    point_of,
    where,
)
from halfwave._board.net_graph import NetGraph, Step

_SLIVER = 0.1e-3
"""Copper that stands out from a feed by less is a flaw of drawing, and no branch."""


class Leg(NamedTuple):
    """A straight part of a route."""

    start: complex
    end: complex
    width: float
    pad: Pad | None = None
    """The pad that it runs through, which is then as wide as it is."""

    @property
    def way(self) -> complex:
        return (self.end - self.start) / abs(self.end - self.start)

    def reversed(self) -> Leg:
        return self._replace(start=self.end, end=self.start)


@dataclass(frozen=True)
class Route:
    net: str
    layer: str
    legs: tuple[Leg, ...]
    """As far as the route stays on its layer and on tracks."""
    end: Pad | None
    """None if the copper reaches no pad."""
    remarks: tuple[Remark, ...]

    @property
    def modelled(self) -> bool:
        return not any(remark.voids for remark in self.remarks)


def feed_route(board: Board, own: tuple[Pad, ...], pad: Pad, port: complex, width: float) -> Route:
    """Follow the copper from a filter's port, on its `pad`, to the first pad that is not one of its `own`."""
    (layer,), graph = pad.layers, NetGraph(board, pad.net, {pad: port}, set(own) - {pad})
    steps = graph.way(pad, lambda item: isinstance(item, Pad) and not item.is_via and item is not pad)
    if steps is None:
        text = f"No copper joins {pad.name} at {where(port)} to another pad. Route it, and fill the zones."
        return Route(pad.net, layer, (), None, (Remark("not-routed", text, (), port, layer, voids=True),))
    route = _route(board, graph, pad, steps, layer)
    if route.legs and abs(route.legs[0].start - port) > max(width, route.legs[0].width):
        at = route.legs[0].start
        text = f"The track leaves {pad.name} at {where(at)}, and not at its port. Start it at {where(port)}."
        route = replace(route, remarks=(Remark("beside-the-port", text, (), at, layer, voids=True), *route.remarks))
    return route


def route_between(board: Board, first: Pad, last: Pad) -> Route | None:
    """Return the route through both pads, or None if no copper joins them."""
    graph = NetGraph(board, first.net, {}, set())
    steps = graph.way(first, lambda item: item is last)
    if steps is None:
        return None
    layer = next((step.item.layer for step in steps if isinstance(step.item, Track)), min(first.layers))
    route = _route(board, graph, first, steps, layer)
    entry = route.legs[0] if route.legs else Leg(first.at, last.at + 1e-9, 0)
    legs, remarks = _through(first, entry.reversed(), layer)
    legs = [*(leg.reversed() for leg in reversed(legs)), *route.legs]
    return replace(route, legs=tuple(legs), remarks=(*remarks, *route.remarks))


def _route(board: Board, graph: NetGraph, start: Pad, steps: list[Step], layer: str) -> Route:
    end = steps[-1].item
    assert isinstance(end, Pad)
    legs: list[Leg] = []
    remarks: list[Remark] = []
    for before, step in zip(steps, steps[1:-1]):
        item = step.item
        if not isinstance(item, Track) or item.layer != layer:
            remarks.append(_interruption(item, step.at, layer))
            break
        if isinstance(before.item, Track) and abs(step.at - before.at) > 1e-9:
            legs.append(Leg(before.at, step.at, item.width))
    legs = [leg.reversed() for leg in reversed(_until(start, [leg.reversed() for leg in reversed(legs)]))]
    if not remarks:
        legs = _until(end, legs)
        remarks += _attachments(graph, legs, start, end, layer)
        if any(end in other.pads and other.is_filter for other in board.footprints):
            text = f"This feed ends on another filter, {end.reference}. The two are judged apart, and not in cascade."
            remarks.append(Remark("two-filters", text, (), end.at, layer))
        else:
            within, doubts = _through(end, legs[-1] if legs else Leg(start.at, steps[-1].at + 1e-9, 0), layer)
            legs, remarks = legs + within, remarks + doubts
    return Route(start.net, layer, tuple(legs), end, tuple(remarks))


def _interruption(item: Item, at: complex, layer: str) -> Remark:
    if isinstance(item, Area):
        text = (
            f"From {where(at)} on, the signal runs in {item.name} with no track in it, which is not modelled. Lay a "
            "track along its middle."
        )
        return Remark("through-zone", text, (), at, layer, voids=True)
    if isinstance(item, Pad) and not item.drill:
        text = f"The signal passes the pad {item.name} at {where(item.at)}, whose part is not modelled."
        return Remark("part-on-feed", text, (), item.at, layer, voids=True)
    at = item.at if isinstance(item, Pad) else at
    text = f"The signal changes its layer at {where(at)}, which is not modelled. Route it on {layer} alone."
    return Remark("layer-change", text, (), at, layer, voids=True)


def _until(pad: Pad, legs: list[Leg]) -> list[Leg]:
    """Cut the legs off where their middle first meets the pad."""
    for number, leg in enumerate(legs):
        within = corners_of(line_of(leg[:2]).intersection(pad.shape))
        if len(within):
            entry = complex(within[np.abs(within - leg.start).argmin()])
            return legs[:number] + [leg._replace(end=entry)] * (abs(entry - leg.start) > 1e-8)
    return legs


def _through(pad: Pad, last: Leg, layer: str) -> tuple[list[Leg], list[Remark]]:
    """Return the legs from where `last` enters the pad to its far side, along one of the pad's axes."""
    if pad.drill:
        text = f"The signal goes into the hole of {pad.name} at {where(pad.at)}, which is not modelled."
        return [], [Remark("through-hole", text, (), pad.at, layer, voids=True)]
    corners = corners_of(pad.shape) / pad.way
    low, high = (complex(end(corners.real), end(corners.imag)) for end in (np.min, np.max))
    middle, half, entry = (low + high) / 2, (high - low) / 2, last.end / pad.way - (low + high) / 2
    ends_on = abs(entry.real) * half.imag >= abs(entry.imag) * half.real
    axis = -np.sign(entry.real) or 1 if ends_on else -1j * np.sign(entry.imag)
    along, across = (half.real, half.imag) if ends_on else (half.imag, half.real)
    start, centre, end = (pad.way * (middle + axis * step) for step in (max((entry / axis).real, -along), 0, along))
    legs = [Leg(start, centre, last.width, pad), Leg(centre, end, min(last.width, 2 * across), pad)]
    remarks = []
    if across > max(2 * along, 1e-3):
        text = (
            f"The track meets the long side of {pad.name} at {where(last.end)}, and the pad is taken as if the signal "
            "crossed it. Lead the track in at the pad's end."
        )
        remarks.append(Remark("pad-side", text, (), last.end, layer))
    return [leg for leg in legs if abs(leg.end - leg.start) > 1e-8], remarks


def _attachments(graph: NetGraph, legs: list[Leg], start: Pad, end: Pad, layer: str) -> Iterator[Remark]:
    """Yield what else hangs on the route's copper."""
    feed = merged(line_of(leg[:2]).buffer(leg.width / 2) for leg in legs)
    whole = merged([feed, start.shape, end.shape])
    near = [item for item in graph.items if layer in item.layers and item not in (start, end)]
    # A track ends in a half circle, which may stand out of a small pad.
    ends = [
        point_of(at).buffer(item.width / 2)
        for item in near
        if isinstance(item, Track)
        for at in (item.start, item.end)
        if end.shape.intersects(point_of(at)) or start.shape.intersects(point_of(at))
    ]
    beside = merged(item.shape for item in near if isinstance(item, Track))
    for part in shapely.get_parts(beside.difference(merged([whole, *ends]).buffer(_SLIVER))):
        if part.area and part.distance(merged([whole, *ends])) < 1.01 * _SLIVER:
            at = complex(corners_of(shapely.shortest_line(whole, part))[0])
            if end.shape.distance(point_of(at)) < 1e-6:
                text = f"The copper goes on beyond {end.name} at {where(at)}. Only the way to that pad is judged."
                yield Remark("goes-on", text, (), at, layer)
            else:
                text = f"A branch leaves the signal's track at {where(at)}, which is not modelled. Remove it."
                yield Remark("branch", text, (), at, layer, voids=True)
    taper = whole.buffer(end.shape.length / 4)
    for item in near:
        if isinstance(item, Track) or not item.shape.intersects(whole):
            continue
        if isinstance(item, Pad) and item.is_via:
            text = f"A via at {where(item.at)} hangs on the signal's copper, which is not modelled. Remove it."
            yield Remark("branch", text, (), item.at, layer, voids=True)
        elif isinstance(item, Pad) and item.reference != end.reference:
            yield _interruption(item, item.at, layer)
        elif isinstance(item, Area) and not taper.contains(item.shape):
            at = inside(item.shape.intersection(whole))
            text = f"At {where(at)} the track lies in {item.name}, too large to be a taper, which is not modelled."
            yield Remark("branch", text, (), at, layer, voids=True)


def turn(before: Leg, after: Leg) -> float:
    """Return the angle between two legs, in radians."""
    return abs(cmath.phase(after.way / before.way))

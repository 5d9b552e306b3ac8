"""The copper of a written footprint, read back from its text."""

from dataclasses import replace

import numpy as np

from halfwave._formats.kicad.sexpr import child, children, parse
from halfwave._model.layout import Box, Conductor, Layout, Port, Via, snap


def layout_in(footprint, etch=0.0):
    """Pads 1 and 2 are the ports: the far left end of the one and the far right end of the other.

    With an over-etch, every edge recedes by half of it. A can's strips are left out, and so are holes off the copper.
    Pads that touched before the etch stay one conductor.
    """
    conductors, ports, pads = [], {}, children(parse(footprint)[0], "pad")
    for index, pad in enumerate(pads):
        if pad[2] != "smd" or child(pad, "zone_connect"):
            continue
        corners = _etched(_corners(pad), etch / 2)
        name, boxes = f"pad {index}", (*_boxes(corners), _anchor(pad))
        for other in [c for c in conductors if any(a.distance(b) <= max(etch, 0) for a in c.boxes for b in boxes)]:
            conductors.remove(other)
            boxes += other.boxes
            ports = {k: replace(p, conductor=name) if p.conductor == other.name else p for k, p in ports.items()}
        conductors.append(Conductor(name, boxes))
        if pad[1] in ("1", "2"):
            ports[pad[1]] = _port(pad, corners, name)
    holes = [(*_point(child(pad, "at")), float(child(pad, "drill")[1]) * 1e-3) for pad in pads if pad[2] != "smd"]
    vias = (
        Via(conductor.name, snap(x), snap(y), drill)
        for x, y, drill in holes
        for conductor in conductors
        if any(not box.distance(Box(x, y, x, y)) for box in conductor.boxes)
    )
    return Layout(tuple(conductors), (ports["1"], ports["2"]), tuple(vias))


def _port(pad, corners, name):
    direction, outermost = (-1, min) if pad[1] == "1" else (1, max)
    end = outermost(x for x, _ in corners)
    low, high = sorted(y for x, y in corners if x == end)
    return Port(name, end, (low + high) / 2, high - low, direction)


def _point(node):
    """KiCad's y points down."""
    return float(node[1]) * 1e-3, -float(node[2]) * 1e-3


def _anchor(pad):
    (x, y), (width, height) = _point(child(pad, "at")), map(abs, _point(child(pad, "size")))
    return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def _corners(pad):
    (polygon,) = child(pad, "primitives")[1:]
    assert float(child(polygon, "width")[1]) == 0, "a stroke would add copper"
    x, y = _point(child(pad, "at"))
    return [(snap(x + dx), snap(y + dy)) for dx, dy in map(_point, children(child(polygon, "pts"), "xy"))]


def _etched(corners, depth):
    """Each corner moves inwards from both of its sides."""
    following = corners[1:] + corners[:1]
    anticlockwise = np.sign(sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(corners, following)))
    onward = np.sign(np.subtract(following, corners))
    both = anticlockwise * (onward + np.roll(onward, 1, axis=0))
    return [(snap(x - depth * dy), snap(y + depth * dx)) for (x, y), (dx, dy) in zip(corners, both.tolist())]


def _boxes(corners):
    sides = [(a[1], *sorted((a[0], b[0]))) for a, b in zip(corners, corners[1:] + corners[:1]) if a[1] == b[1]]
    xs = sorted({x for x, _ in corners})
    for left, right in zip(xs, xs[1:]):
        ys = sorted(y for y, start, stop in sides if start <= left and right <= stop)
        yield from (Box(left, bottom, right, top) for bottom, top in zip(ys[::2], ys[1::2]))

"""Where a filter goes so that its ports meet the board's tracks, and the tracks that join it to two selected ends."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

from kipy.proto.board.board_types_pb2 import FootprintInstance, Track
from kipy.proto.common.types.base_types_pb2 import Distance, Vector2
from kipy.util.board_layer import layer_from_canonical_name

from halfwave._formats.kicad import part as kicad_part
from halfwave._formats.kicad.part import Part
from halfwave._model.layout import Layout
from halfwave_kicad import reading
from halfwave_kicad.ends import axis
from halfwave_kicad.host import Span
from halfwave_kicad.messages import Pose

_ROUNDING_NM = 10
"""What a rotation and its inverse may leave."""


def keeping_port_1(part: Part, pose: Pose, old: FootprintInstance) -> Pose:
    """`pose`, shifted so that pad 1 lies where that of `old` does."""
    before = reading.ports(old).get("1")
    shift = complex(before.position.x_nm, before.position.y_nm) - _anchors(part, pose)[0] if before else 0j
    return replace(pose, position=_point(complex(*pose.position) + shift)) if abs(shift) > _ROUNDING_NM else pose


def between(span: Span, part: Part, layout: Layout, layer: str, back: bool) -> tuple[Pose, list[Track]] | None:
    """Midway between the ends and square to the board, with a track of the feed's width from each port.

    A track runs straight out of its feed, makes up any offset at 45 degrees, and runs straight into its end. None if
    there is no room for that, or an end is not on the filter's layer.
    """
    ends = span.first, span.second
    if layout.size[0] > span.along or any(layer not in end.layers for end in ends):
        return None
    way = axis(span.second.at - span.first.at)
    pose = Pose((0, 0), -math.degrees(cmath.phase(way)) + 0.0, back)
    pose = replace(pose, position=_point((span.first.at + span.second.at - sum(_anchors(part, pose))) / 2))
    spare = (span.along - layout.size[0]) * 1e9 / 2
    tracks = []
    for end, anchor, port in zip(ends, _anchors(part, pose), layout.ports):
        outwards, width = way * port.direction, round(port.width * 1e9)
        step = (end.at - anchor) / outwards
        corners = [anchor, end.at]
        if abs(step.imag) > _ROUNDING_NM:
            straight = (spare - abs(step.imag)) / 2
            if straight < width / 2:  # the bend's round corner would lie on the feed
                return None
            bend = anchor + (width / 2 + straight) * outwards
            corners[1:1] = bend, bend + complex(abs(step.imag), step.imag) * outwards
        for start, stop in zip(corners, corners[1:]):
            track = Track(start=_vector(start), end=_vector(stop), width=Distance(value_nm=width))
            track.layer, track.net.name = layer_from_canonical_name(layer), end.net
            tracks.append(track)
    return pose, tracks


def _anchors(part: Part, pose: Pose) -> list[complex]:
    places = {pad.number: pose.point(pad.at) for pad in part.pads}
    return [complex(places[number].x_nm, places[number].y_nm) for number in "12"]


def _point(at: complex) -> kicad_part.Point:
    return round(at.real), round(at.imag)


def _vector(at: complex) -> Vector2:
    return Vector2(x_nm=round(at.real), y_nm=round(at.imag))

"""The two pads or tracks that the user has selected for a filter to go between."""

from __future__ import annotations

import itertools
import math

from kipy import board_types
from kipy.board import Board
from kipy.geometry import Box2, Vector2
from kipy.proto.board.board_types_pb2 import BL_Edge_Cuts
from kipy.proto.common.types import KiCadObjectType

from halfwave_kicad import reading
from halfwave_kicad.host import End, Span

_EDGE_ROOM_NM = 500_000
"""KiCad's default clearance between copper and the board's edge."""


def selected_span(board: Board) -> Span | None:
    """Of two tracks, or a track and a pad, the ends that lie closest count."""
    kinds = KiCadObjectType.KOT_PCB_PAD, KiCadObjectType.KOT_PCB_TRACE, KiCadObjectType.KOT_PCB_ARC
    chosen = [
        item
        for item in board.get_selection(kinds)
        if isinstance(item, (board_types.Pad, board_types.Track, board_types.ArcTrack))
    ]
    if len(chosen) != 2 or len({item.net.name for item in chosen} - {""}) != 2:
        return None
    pair = min(itertools.product(*map(_ends_of, chosen)), key=lambda pair: abs(pair[1].at - pair[0].at))
    way = axis(pair[1].at - pair[0].at)
    first, second = pair if way in (1, 1j) else pair[::-1]
    way = axis(second.at - first.at)
    along = ((second.at - first.at) / way).real - sum(_reach(item, way, board) for item in chosen)
    across = _room_across((first.at + second.at) / 2, way, outline_box(board))
    return Span(first, second, along * 1e-9, (across if across > 0 else along) * 1e-9)


def axis(step: complex) -> complex:
    """Of 1, -1, j and -j, the one that points most nearly along `step`."""
    if abs(step.real) >= abs(step.imag):
        return complex(math.copysign(1, step.real), 0)
    return complex(0, math.copysign(1, step.imag))


def outline_box(board: Board) -> Box2 | None:
    edges = [shape for shape in board.get_shapes() if shape.layer == BL_Edge_Cuts]
    boxes = [box for box in board.get_item_bounding_box(edges) if box] if edges else []
    for box in boxes[1:]:
        boxes[0].merge(box)
    return boxes[0] if boxes else None


def _ends_of(item: board_types.Pad | board_types.Track | board_types.ArcTrack) -> list[End]:
    if isinstance(item, board_types.Pad):
        points, layers = [item.position], list(item.padstack.layers)
    else:
        points, layers = [item.start, item.end], [item.layer]
    copper = frozenset(name for name in reading.layer_names(layers) if name.endswith(".Cu"))
    return [End(item.net.name, as_complex(point), copper) for point in points]


def _reach(item: board_types.Pad | board_types.Track | board_types.ArcTrack, way: complex, board: Board) -> float:
    """How far its copper goes beyond the point at which a track ends on it."""
    if not isinstance(item, board_types.Pad):
        return item.width / 2
    box = board.get_item_bounding_box(item)
    return abs((as_complex(box.size) / way).real) / 2 if box else 0


def _room_across(middle: complex, way: complex, outline: Box2 | None) -> float:
    """For a filter that is centred on `middle`. It is not positive where that is off the board, or there is none."""
    if outline is None:
        return 0
    half = abs((as_complex(outline.size) / way).imag) / 2
    return 2 * (half - abs(((middle - as_complex(outline.center())) / way).imag) - _EDGE_ROOM_NM)


def as_complex(point: Vector2) -> complex:
    return complex(point.x, point.y)

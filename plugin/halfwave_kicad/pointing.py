"""Showing the user a place on the board, by selecting what lies there."""

from __future__ import annotations

from kipy.board import Board
from kipy.board_types import BoardItem, FootprintInstance, Via
from kipy.util.board_layer import canonical_name

from halfwave_kicad import reading
from halfwave_kicad.ends import as_complex


def select_at(board: Board, at: complex, layer: str) -> bool:
    """Select the track, via or footprint nearest to a place in nanometres. Returns whether there is one.

    A pad stands for its footprint, since KiCad does not let a plugin select a pad.
    """

    def to_footprint(footprint: FootprintInstance) -> float:
        """A pad counts as the circle that fits into it."""
        sizes = ((pad, pad.padstack.copper_layers[0].size) for pad in footprint.definition.pads)
        distances = [abs(as_complex(pad.position) - at) - min(size.x, size.y) / 2 for pad, size in sizes]
        return min(
            [abs(as_complex(footprint.position) - at) if reading.is_filter(footprint.proto) else 1e18, *distances]
        )

    def to_via(via: Via) -> float:
        return abs(as_complex(via.position) - at) - via.diameter / 2

    found: list[tuple[float, BoardItem]] = [(to_footprint(one), one) for one in board.get_footprints()]
    found += [(to_via(via), via) for via in board.get_vias()]
    for track in (track for track in board.get_tracks() if canonical_name(track.layer) == layer):
        start, step = as_complex(track.start), as_complex(track.end) - as_complex(track.start)
        share = min(max(((at - start) / step).real, 0), 1) if step else 0
        found.append((abs(start + share * step - at), track))
    if found:
        board.clear_selection()
        board.add_to_selection(min(found, key=lambda pair: pair[0])[1])
    return bool(found)

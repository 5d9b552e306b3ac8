"""Following a new footprint from the pointer to where the user puts it down."""

from __future__ import annotations

import time
from contextlib import suppress

from kipy.board import Board
from kipy.proto.board.board_types_pb2 import FootprintInstance

from halfwave._formats.kicad.part import FILES_FOLDER
from halfwave._formats.kicad.stackup import read_stackup
from halfwave._model.notices import Notice
from halfwave_kicad import checks, reading
from halfwave_kicad.commits import undo_step
from halfwave_kicad.host import WITHDRAWN, EditorError, PlacedFilter, Unconfirmed
from halfwave_kicad.link import Busy, Link, selection
from halfwave_kicad.messages import Pose
from halfwave_kicad.pasting import Paste

ESCAPE_SECONDS = 0.25
"""A move that ends in a click leaves the footprint selected, and one that ends in Esc does not. Only so shortly after
the move can that be told from a click and then Esc."""


class Landing:
    def __init__(self, link: Link) -> None:
        self._link = link
        self.waiting: dict[str, Pose] = {}
        """New footprints where they were put. The move begins only when the pointer next enters the editor."""
        self.pasted: dict[str, Paste] = {}
        """By the id that `place` gave them. KiCad gives them another."""
        self._moving: dict[str, float] = {}
        """When each of those that wait was last seen not yet put down."""

    def check(self, placed: PlacedFilter) -> tuple[Notice, ...] | None:
        """See Host."""
        asked = time.monotonic()
        with suppress(Busy):
            if placed.id in self.pasted:
                return self._settle_pasted(placed, self.pasted[placed.id])
            with self._link.glance() as board:
                selected = placed.id in selection(board)
            since = self._moving.pop(placed.id, None)
            found = self._settle(placed, selected, None if selected or since is None else time.monotonic() - since)
            if found is not None:
                self.waiting.pop(placed.id, None)
                return found
        if placed.id in self.waiting:
            self._moving[placed.id] = asked
        return None

    def _settle(self, placed: PlacedFilter, selected: bool, let_go: float | None) -> tuple[Notice, ...] | None:
        """`let_go` is the time within which it went from the pointer to not being selected, if it did."""
        with self._link.board(patience=0) as (board, footprints):
            footprint = next((item for item in footprints if item.id.value == placed.id), None)
            if footprint is None:  # undone meanwhile
                return ()
            unmoved, what = self.waiting.get(placed.id) == reading.pose_of(footprint), _kind(placed)
            if selected and unmoved:
                return None
            if let_go is not None and not unmoved and let_go < ESCAPE_SECONDS and self._link.takes_changes(board):
                with undo_step(board, f"Cancel placing {what}"):
                    board.remove_items_by_id(footprint.id)
                text = f"The move was cancelled, so the {what} was taken off the board; Undo brings it back."
                return (_withdrawn(placed, text),)
            warnings = _spot_warnings(placed, footprint, board)
            if unmoved:  # KiCad 9.0.2 only selects it, so any click lets go of it
                text = f"The {what} lies in the middle of the board. Select it and press M to move it."
                warnings.insert(0, Notice("not-moved", text))
            elif let_go is not None:
                text = f"If you pressed Esc: KiCad has left the {what} where the pointer was. Undo removes it."
                warnings.insert(0, Notice("left-by-escape", text))
            return tuple(warnings)

    def _settle_pasted(self, placed: PlacedFilter, paste: Paste) -> tuple[Notice, ...] | None:
        if not paste.is_over():
            return None
        pasted = None
        try:
            with self._link.board(patience=0) as (board, footprints):
                new = (footprint for footprint in footprints if footprint.id.value not in paste.others)
                if pasted := next((one for one in new if reading.name_of(one) == placed.placement.name), None):
                    return tuple(_spot_warnings(placed, pasted, board))
        except EditorError as error:
            if pasted or isinstance(error, Busy):
                raise
            raise Unconfirmed from error  # only the board tells a click from Esc
        text = (
            f"The {_kind(placed)} is not on the board. If you did not cancel the move, close KiCad's schematic editor "
            "and place it again."
        )
        return (_withdrawn(placed, text),)


def _spot_warnings(placed: PlacedFilter, footprint: FootprintInstance, board: Board) -> list[Notice]:
    stackup, wish = read_stackup(board.get_as_string()), placed.placement
    if placed.design_text:
        return checks.spot_warnings(footprint, reading.plan_of(footprint, stackup), board)
    return checks.coupon_warnings(footprint, stackup.plan(wish.layer, wish.ground, wish.upper_ground), board)


def _withdrawn(placed: PlacedFilter, text: str) -> Notice:
    suffix = "json" if placed.design_text else "kicad_mod"
    return Notice(WITHDRAWN, f"{text} Its design stays in {FILES_FOLDER}/{placed.placement.name}.{suffix}.")


def _kind(placed: PlacedFilter) -> str:
    return "filter" if placed.design_text else "coupon"

"""The connection to one open board. Whatever goes wrong with it becomes an EditorError."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable, TypeVar

import kipy
from kipy.board import Board
from kipy.errors import ApiError
from kipy.proto.board.board_types_pb2 import FootprintInstance
from kipy.proto.common import ApiStatusCode
from kipy.proto.common.types import DocumentType, KiCadObjectType

from halfwave_kicad import dispatch
from halfwave_kicad.host import EditorError

log = logging.getLogger("halfwave")

T = TypeVar("T")

REPLY_SECONDS = 20
"""A large board takes KiCad several seconds to write out."""
BUSY_SECONDS = 4


class Busy(EditorError):
    """The user is moving something, or has one of KiCad's dialogs open."""


class Link:
    def __init__(self, socket: str) -> None:
        self._socket = socket
        self._document: Any = None
        self.version = (0, 0, 0)
        """KiCad's, once it has answered."""

    @contextmanager
    def board(self, patience: float = BUSY_SECONDS) -> Iterator[tuple[Board, list[FootprintInstance]]]:
        """The board and its footprints, once the editor is idle."""
        with self._idle(patience, lambda board: [footprint.proto for footprint in board.get_footprints()]) as ready:
            yield ready

    @contextmanager
    def glance(self) -> Iterator[Board]:
        """The board if the editor is idle now, at little cost however large it is: arcs are few."""
        with self._idle(0, lambda board: board.get_items(KiCadObjectType.KOT_PCB_ARC)) as (board, _):
            yield board

    def takes_changes(self, board: Board) -> bool:
        """Ask just before each commit: where this is false, one would end KiCad."""
        return dispatch.takes_changes(board.client, self.version)

    def dial(self) -> kipy.KiCad:
        return kipy.KiCad(socket_path=self._socket, timeout_ms=REPLY_SECONDS * 1000)

    @contextmanager
    def _idle(self, patience: float, read: Callable[[Board], T]) -> Iterator[tuple[Board, T]]:
        """`read` must ask for items, which is what a busy editor refuses.

        Each use dials anew: that fails at once if KiCad has gone, whereas an old connection waits out its time.
        """
        try:
            kicad = self.dial()
            deadline = time.monotonic() + patience
            while (ready := self._try(kicad, read)) is None:
                if time.monotonic() >= deadline:
                    raise Busy("KiCad is busy. Finish the move or close the dialog that is open there, and try again.")
                time.sleep(0.1)
            yield ready
        except kipy.errors.ConnectionError as error:
            log.warning("No connection to %s: %s", self._socket, error)
            raise EditorError("KiCad has been closed, or does not answer.") from error
        except ApiError as error:
            log.exception("KiCad refused a request")
            reason = str(error).removeprefix("KiCad returned error: ")  # kipy 0.8's `raw_message` never returns
            raise EditorError(f"KiCad refused: {reason}.") from error

    def _try(self, kicad: kipy.KiCad, read: Callable[[Board], T]) -> tuple[Board, T] | None:
        try:
            board = kicad.get_board()
            self._document = self._document or board.document
            if self._document not in kicad.get_open_documents(DocumentType.DOCTYPE_PCB):
                raise EditorError("KiCad has another board open now. Close this window and click the button again.")
            if not any(self.version):
                version = kicad.get_version()
                self.version = version.major, version.minor, version.patch
            return board, read(board)
        except ApiError as error:
            if error.code in (ApiStatusCode.AS_BUSY, ApiStatusCode.AS_NOT_READY):
                return None
            raise


def selection(board: Board) -> set[str]:
    """Of named kinds only: KiCad 9 sends a selected group as an empty message, which kipy cannot read."""
    kinds = KiCadObjectType.KOT_PCB_FOOTPRINT, KiCadObjectType.KOT_PCB_PAD, KiCadObjectType.KOT_PCB_ZONE
    return {item.proto.id.value for item in board.get_selection(kinds)}

"""Changing the board through the API, in one undo step. Only where `dispatch.takes_changes` allows it."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

from google.protobuf.any_pb2 import Any
from google.protobuf.message import Message
from kipy import board_types, errors
from kipy.board import Board
from kipy.proto.board.board_types_pb2 import FootprintInstance, Track
from kipy.proto.common.commands import editor_commands_pb2 as commands
from kipy.proto.common.types import ItemHeader

from halfwave_kicad.host import EditorError, Unconfirmed

log = logging.getLogger("halfwave")

Command = TypeVar("Command", bound=Message)

_HEADER_FIELD = {"BeginCommit": 1, "EndCommit": 4}
"""KiCad 10.0.7 added these, and wants them while several editors are open. Earlier ones pass over them."""
_LENGTH_DELIMITED = 2


def send(
    board: Board, message: FootprintInstance, tracks: Sequence[Track], label: str, is_update: bool = False
) -> FootprintInstance:
    """Returns the footprint as KiCad has taken it. A new one without tracks goes onto the pointer."""
    footprint = board_types.FootprintInstance(message)
    with undo_step(board, label):
        done = board.update_items(footprint) if is_update else board.create_items(footprint)
        if not done:
            raise EditorError("KiCad did not accept the footprint.")
        if tracks and len(board.create_items([board_types.Track(track) for track in tracks])) != len(tracks):
            raise EditorError("KiCad did not accept the tracks.")
    if not is_update:
        try:
            board.clear_selection()  # it would move with the filter, or get a second one at the next click
            if not tracks:
                board.interactive_move(message.id)
        except (errors.ApiError, errors.ConnectionError):
            log.exception("The footprint is on the board, but not on the pointer")
    return done[0].proto


@contextmanager
def undo_step(board: Board, label: str) -> Iterator[None]:
    """The changes made inside reach the board together at its end, or not at all. Unconfirmed leaves open which."""
    commit = board.client.send(_naming(board, commands.BeginCommit()), commands.BeginCommitResponse).id

    def end(action: commands.CommitAction.ValueType) -> None:
        command = commands.EndCommit(id=commit, action=action, message=label)
        board.client.send(_naming(board, command), commands.EndCommitResponse)

    try:
        yield
        try:
            end(commands.CMA_COMMIT)
        except errors.ConnectionError as error:
            log.warning("No reply to the commit %r: %s", label, error)
            raise Unconfirmed from error
    except (errors.ConnectionError, Unconfirmed):
        raise
    except BaseException:
        with suppress(errors.ApiError, errors.ConnectionError):
            end(commands.CMA_DROP)
        raise


def _naming(board: Board, command: Command) -> Command:
    """kicad-python 0.8 lacks the field, but a message passes on any field that it has read."""
    header = ItemHeader(document=board.document).SerializeToString()
    length_and_header = Any(value=header).SerializeToString()[1:]  # behind the one byte of its own field's tag
    tag = _HEADER_FIELD[command.DESCRIPTOR.name] << 3 | _LENGTH_DELIMITED
    command.MergeFromString(bytes([tag]) + length_and_header)
    return command

"""A pad of a board as a user names it: by its reference and number, or by a place on it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Union

from halfwave._board.model import Board, Pad, point_of, where
from halfwave._input import units
from halfwave._model.limits import as_members, require_number
from halfwave._model.names import nearest
from halfwave._model.notices import HalfwaveError

Place = Union[str, Sequence[float]]
"""A text such as "J1.1" or "122x40" in millimetres, or x and y in metres."""

_BESIDE = 0.3e-3
"""A place that is read off the screen may miss its pad by so much."""
_HOW = "Write a pad like J1.1, or a place in the board's millimetres like 122x40."


def pad_at(board: Board, place: Place, option: str) -> Pad:
    pads = [pad for footprint in board.footprints for pad in footprint.pads if pad.layers]
    if not isinstance(place, str):
        wanted = 'a text such as "J1.1", or x and y in metres'
        numbers = as_members(option, "A path's end", place, wanted)
        for number in numbers:
            require_number(option, "A coordinate", number)
        if len(numbers) != 2:
            raise HalfwaveError(f"A path's end must be {wanted}.", option)
        return _nearest_pad(pads, complex(*numbers), option)
    text = units.tidy(place)
    named = [pad for pad in pads if pad.name.casefold() == text.casefold()]
    if len(named) > 1:
        places = ", ".join(dict.fromkeys(where(pad.at) for pad in named[:6])) + ", ..." * (len(named) > 6)
        raise HalfwaveError(f"{len(named)} pads are called {named[0].name}. Give the place of one: {places}.", option)
    if named:
        return named[0]
    parts = re.split(r"[x×X;:]|, |,(?=[^,]*\.)", text.strip("()"))
    if len(parts) != 2 or not re.match(r"[-+(]?\.?\d", text):
        own = [pad for pad in pads if pad.name.casefold().split(".")[0] == text.casefold().split(".")[0]]
        likely = nearest(text, [pad.name for pad in own or pads])
        raise HalfwaveError(
            f"The board has no pad {units.quoted(text)}. {f'Did you mean {likely}?' if likely else _HOW}", option
        )
    try:
        at = complex(*map(units.LENGTH.parse, parts))
    except HalfwaveError:
        raise HalfwaveError(f"{units.quoted(text)} is not a place. {_HOW}", option) from None
    return _nearest_pad(pads, at, option)


def _nearest_pad(pads: list[Pad], at: complex, option: str) -> Pad:
    """Of several at one place, one on the front counts."""
    if not pads:
        raise HalfwaveError("The board has no pads.", option)
    pad = min(pads, key=lambda pad: (pad.shape.distance(point_of(at)), "F.Cu" not in pad.layers, abs(pad.at - at)))
    if not pad.shape.distance(point_of(at)) <= _BESIDE:
        raise HalfwaveError(f"There is no pad at {where(at)}. The nearest is {pad.name} at {where(pad.at)}.", option)
    return pad

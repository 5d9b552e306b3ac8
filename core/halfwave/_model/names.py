"""A filter's name, which also names its files, its footprint and its symbol."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable

from halfwave._model.notices import HalfwaveError

DEFAULT_NAME = "filter"
MAX_NAME = 50
"""Characters. Even at four bytes each, the longest file name made from it stays under the usual 255 bytes."""

_PUNCTUATION = " _-.+()"
"""None of these means anything inside a file name, a KiCad identifier, a Qucs-S property or a SPICE comment."""

_DEVICES = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
"""Windows opens a device for these, in any folder and with any suffix."""


def check_name(name: str) -> str:
    """Return the name if it is safe in every file that we write and on every system; else refuse it."""
    if not name.strip():
        raise HalfwaveError("The name is empty; give one such as bpf_5g8.", "name")
    if len(name) > MAX_NAME:
        raise HalfwaveError(f"The name has {len(name)} characters; it may have {MAX_NAME}.", "name")
    for character in name:
        if unicodedata.category(character)[0] not in "LMN" and character not in _PUNCTUATION:
            folder = " The folder goes in --out." if character in "/\\" else ""
            raise HalfwaveError(
                f"The name {name!r} holds {character!r}. Use letters, digits, spaces and _ - . + ( ).{folder}", "name"
            )
    if name[0] in " .-" or name[-1] in " .":
        raise HalfwaveError(
            f"The name {name!r} must not begin with a space, a dot or a dash, nor end with a space or a dot.", "name"
        )
    if _DEVICES.fullmatch(name):
        raise HalfwaveError(f"Windows reserves the name {name!r} for a device; choose another.", "name")
    return name


def squeezed(word: str) -> str:
    """Letters and digits alone, in lower case: what is compared when a person has typed a known word."""
    return "".join(character for character in word.casefold() if character.isalnum())


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word of which this is most likely a misspelling."""
    by_letters = {squeezed(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(squeezed(word[:100]), by_letters, 1)
    return by_letters[matches[0]] if matches else None


def is_ground(net: str) -> bool:
    """Whether a net is named like a ground."""
    return bool(re.search(r"GND|GROUND|VSS|EARTH|(?<![\d.])0V(?!\d)", net, re.IGNORECASE))

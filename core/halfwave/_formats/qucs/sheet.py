"""The lines of a schematic as Qucs-S saves it, by section.

Qucs-S gives each item one line and escapes the line breaks in it. So a tag counts only where it is a whole line, and no
text of the user's can pass for one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

PROPERTY = re.compile(r'"([^"]*)"')
EQUATION_KINDS = ("Eqn", "SpicePar")

_COMPONENT = re.compile(r"\s*<(\S+) +(\S+) +([0-9]{1,3}) ([^\"]*)")
_INTEGER = re.compile(r"-?[0-9]{1,9}")
_TEXT = re.compile(r'\s*<Text [^"]*"(.*)">\s*')
_SWITCHED_ON = 1


class Component(NamedTuple):
    line: int
    kind: str
    name: str
    active: bool
    place: list[int]
    """Its x and y, those of its text, whether it is mirrored, and its quarter turns."""
    values: list[str]

    @property
    def equations(self) -> list[tuple[str, str]]:
        """Each name with its formula; none unless it is an equation block."""
        split = (value.partition("=") for value in self.values if self.kind in EQUATION_KINDS)
        return [(name.strip(), formula.strip()) for name, equals, formula in split if equals]


def rows(text: str, section: str) -> Iterator[tuple[int, str]]:
    """The lines between the section's two tags, each with its number."""
    inside = False
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() in (f"<{section}>", f"</{section}>"):
            inside = "/" not in line
        elif inside:
            yield number, line


def end_of(text: str, section: str) -> int | None:
    """The number of the line that closes it."""
    return next((number for number, line in enumerate(text.split("\n"), 1) if line.strip() == f"</{section}>"), None)


def all_components(text: str) -> Iterator[Component]:
    for number, line in rows(text, "Components"):
        if start := _COMPONENT.match(line):
            place = [int(word) for word in _INTEGER.findall(start[4])]
            yield Component(
                number, start[1], start[2], int(start[3]) % 4 == _SWITCHED_ON, place, PROPERTY.findall(line)
            )


def components(text: str) -> Iterator[Component]:
    """The active ones."""
    return (one for one in all_components(text) if one.active)


def equations(text: str) -> Iterator[tuple[int, str, str]]:
    """The line, name and formula of each in an active block."""
    return ((one.line, *equation) for one in components(text) for equation in one.equations)


def block(text: str, name: str) -> dict[str, str]:
    """The equations of the active block of that name."""
    return {key: formula for one in components(text) if one.name == name for key, formula in one.equations}


def comments(text: str) -> Iterator[tuple[int, str]]:
    """The line and the words of each text on the sheet."""
    return ((number, match[1]) for number, line in rows(text, "Paintings") if (match := _TEXT.fullmatch(line)))

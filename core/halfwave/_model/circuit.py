"""A filter as a netlist of transmission lines and their discontinuities. Nodes are named; sizes are in metres."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Union

PORTS = ("port1", "port2")
GROUND = "0"
"""A line that ends on this node is shorted."""


class Line(NamedTuple):
    """A single strip between two nodes."""

    width: float
    length: float
    nodes: tuple[str, str]


class Pair(NamedTuple):
    """Two equal strips side by side. The nodes are both ends of one, then the same ends of the other."""

    width: float
    gap: float
    length: float
    nodes: tuple[str, str, str, str]


class Group(NamedTuple):
    """Lines and pairs that lie side by side, all running the same way, and so couple to each other as well."""

    members: tuple[Line | Pair, ...]
    gaps: tuple[float, ...]
    """The gaps between neighbouring members."""
    whole: float = 0.0
    """The length of the quarter-wave lines, where the members are only a slice of them."""

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(node for member in self.members for node in member.nodes)


class Open(NamedTuple):
    """The fringing capacitance of a strip's open end."""

    width: float
    nodes: tuple[str]


class Short(NamedTuple):
    """The inductance of a via to the ground."""

    drill: float
    nodes: tuple[str]


class Corner(NamedTuple):
    """The capacitance of a right-angled bend, beyond that of the line that stands for its inductance."""

    width: float
    nodes: tuple[str]


class Step(NamedTuple):
    """Where strips of two widths meet end to end."""

    width: float
    next_width: float
    nodes: tuple[str, str]


Element = Union[Line, Pair, Group, Open, Short, Corner, Step]


@dataclass(frozen=True)
class Circuit:
    elements: tuple[Element, ...]

    def ungrouped(self) -> Iterator[Element]:
        """The elements, with the members of each group in its place."""
        for element in self.elements:
            yield from element.members if isinstance(element, Group) else (element,)


def connected(elements: Iterable[Element]) -> list[set[str]]:
    """The nodes of each piece of copper. Pieces that are shorted each have the ground among theirs, but stay apart."""
    pieces: list[set[str]] = []
    for element in elements:
        for ends in ({*element.nodes[:2]}, {*element.nodes[-2:]}):
            joined = [piece for piece in pieces if piece & ends - {GROUND}]
            pieces = [piece for piece in pieces if piece not in joined] + [ends.union(*joined)]
    return pieces

"""The numbers that fix a filter's copper, as it is after etching."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from halfwave._model.feeds import check_feeds, check_size, narrowest
from halfwave._model.limits import MAX_ORDER, require
from halfwave._model.notices import HalfwaveError
from halfwave._model.registry import DIRECT


@dataclass(frozen=True)
class Section:
    """Two equal strips side by side, in metres."""

    width: float
    gap: float
    length: float


@dataclass(frozen=True)
class Tap:
    """The outer half of a tapped end resonator, which has no neighbour."""

    length: float
    """The distance from the resonator's middle (for a hairpin, the inside of its bend) to its open end."""
    position: float
    """The distance from the same place to the centre line of the feed."""


@dataclass(frozen=True)
class Strip:
    """One straight line."""

    width: float
    length: float


Neck = Strip
"""A narrower line between a feed and its tap."""


class Geometry(Protocol):
    """What the dimensions of every form tell. The rest of them is the form's own."""

    @property
    def topology(self) -> str: ...
    @property
    def feed(self) -> str: ...
    @property
    def order(self) -> int: ...
    @property
    def sections(self) -> tuple[Section, ...]: ...
    @property
    def feed_width(self) -> float: ...
    @property
    def feed_length(self) -> float: ...
    @property
    def jog(self) -> float: ...
    @property
    def mirrored(self) -> bool: ...
    @property
    def is_symmetric(self) -> bool: ...
    @property
    def least_gap(self) -> float: ...
    @property
    def least_width(self) -> float: ...
    def check(self) -> None: ...


class Fed:
    """The part of a Geometry that the feeds make. A form's dataclass has these four fields, and gives the rest."""

    feed_width: float
    feed_length: float
    jog: float
    """How far each feed steps along y, on the way from port 1 to port 2."""
    mirrored: bool
    """Whether all the copper, with the jogs, is then turned over from top to bottom."""

    @property
    def least_width(self) -> float:
        return min(narrowest(self.feed_width, self.jog), *self.own_widths())

    def check(self) -> None:
        """Refuse numbers, such as those of a file edited by hand, that describe no filter."""
        check_feeds(self.feed_width, self.feed_length, self.jog)
        self.check_own()

    def own_widths(self) -> Iterable[float]:
        """The widths of the lines between the feeds."""
        raise NotImplementedError

    def check_own(self) -> None:
        """Refuse what `check` must of the dimensions between the feeds."""
        raise NotImplementedError


@dataclass(frozen=True)
class DirectlyFed(Fed):
    """The start of the dimensions of a form that has no choice of feed and no coupled sections."""

    feed_width: float
    feed_length: float
    jog: float
    mirrored: bool

    feed: ClassVar[str] = DIRECT
    sections: ClassVar[tuple[Section, ...]] = ()


@dataclass(frozen=True)
class Dimensions(Fed):
    """An edge-coupled or hairpin filter, from port 1. Order N has N + 1 sections, or N - 1 between two taps."""

    sections: tuple[Section, ...]
    feed_width: float
    feed_length: float
    taps: tuple[Tap, ...] = ()
    """A tapped feed has two taps, and a coupled one none."""
    opening: float | None = None
    """The space between the two arms of a hairpin; None for straight resonators."""
    neck: Neck | None = None
    jog: float = 0.0
    mirrored: bool = False

    @property
    def topology(self) -> str:
        return "edge-coupled" if self.opening is None else "hairpin"

    @property
    def feed(self) -> str:
        return "tapped" if self.taps else "coupled"

    @property
    def order(self) -> int:
        return len(self.sections) + (1 if self.taps else -1)

    @property
    def is_symmetric(self) -> bool:
        return self.sections == self.sections[::-1] and self.taps == self.taps[::-1]

    @property
    def least_gap(self) -> float:
        return min(*(section.gap for section in self.sections), self.opening or math.inf)

    def own_widths(self) -> list[float]:
        return [part.width for part in (self.neck, *self.sections) if part]

    def check_own(self) -> None:
        if len(self.taps) not in (0, 2):
            raise HalfwaveError(f"A filter has two taps or none, not {len(self.taps)}.")
        require("sections", "The number of sections", len(self.sections), 1 if self.taps else 2, MAX_ORDER + 1)
        check_sizes("section", self.sections)
        for number, tap in enumerate(self.taps, 1):
            check_size(f"The length of tapped end {number}", tap.length)
            reach = tap.length * 1e3
            require("taps", f"The position of tap {number}", tap.position, -reach, reach, "mm", 1e-3)
        if self.opening is not None:
            check_size("The hairpin's opening", self.opening)
        if self.neck:
            if not self.taps:
                raise HalfwaveError("A neck leads to a tap, and this filter has no taps.")
            check_size("The neck's width", self.neck.width)
            check_size("The neck's length", self.neck.length)


def check_sizes(what: str, parts: Iterable[Any]) -> None:
    """Refuse any size of these dataclasses that no copper has. `what` is the word for one of them."""
    for number, part in enumerate(parts, 1):
        for name, size in vars(part).items():
            check_size(f"The {name} of {what} {number}", size)

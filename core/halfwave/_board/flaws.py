"""The places of a feed that are not a perfect line, each of which can be judged alone and put into words."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from halfwave._analysis.boards import DB_PER_NEPER
from halfwave._board.feeds import Feed, Link
from halfwave._board.model import Pad, Remark, where
from halfwave._board.remedies import matching_relief, matching_width
from halfwave._model.response import Array

_AS_WIDE = 0.1
_MATCHED = 0.04
"""A line within this share of the ports' impedance is set apart from one that is not."""


class Flaw(NamedTuple):
    """Some links' lines, or one change of ground, or with neither the feed's loss."""

    feed: Feed
    lines: tuple[int, ...] = ()
    changes: tuple[int, ...] = ()

    def s(self, frequency: Array, z0: float) -> Array:
        """Return the S-matrices of the feed with this flaw and no other."""
        return self.feed.s(frequency, z0, self.lines, self.changes, lossy=not (self.lines or self.changes))

    def remark(self, lead: str, z0: float, frequency: float, etch: float) -> Remark:
        """Say after `lead` where and what it is, and what would work."""
        feed = self.feed
        if self.lines:
            at, text = self._mismatch(z0, frequency, etch)
        elif self.changes:
            change = feed.links[self.changes[0]].change
            assert change is not None
            at, ohms = change.at, abs(change.impedance(np.array([frequency]))[0])
            text = (
                f"the change of ground at {where(at)}, which puts {ohms:.2g} ohm in series. Put ground vias close to "
                "both sides of the track there."
            )
        else:
            at = feed.links[len(feed.links) // 2].stretch.middle
            text = (
                f"the loss of {feed.loss(frequency) * DB_PER_NEPER:.2f} dB in the {feed.length * 1e3:.3g} mm of feed "
                f"through {where(at)}. Shorten it, or allow the filter less loss."
            )
        return Remark("costs-most", f"{lead} {text}", (), at, feed.stack.layer)

    def _mismatch(self, z0: float, frequency: float, etch: float) -> tuple[complex, str]:
        feed, impedances = self.feed, self.feed.impedances(frequency)
        main = max(self.lines, key=lambda k: abs(math.log(impedances[k] / z0)) * feed.links[k].stretch.length)
        stretch, first, last = (feed.links[k].stretch for k in (main, self.lines[0], self.lines[-1]))
        cut, pad, z = stretch.cut, _own_pad(feed.links[main]), impedances[main]
        if pad:
            found = (
                f"the pad {pad.name} at {where(pad.at)}, which is {cut.width * 1e3:.3g} mm wide and has {z:.1f} ohm."
            )
        else:
            found = (
                f"the track from {where(first.leg.start)} to {where(last.leg.end)}, which is {cut.width * 1e3:.3g} mm "
                f"wide and has {z:.1f} ohm."
            )
        if abs(z / z0 - 1) < _MATCHED:
            return (
                stretch.middle,
                f"{found} Its bends and steps reflect: round them off, or give the filter more margin.",
            )
        if pad and z < z0 and (relief := matching_relief(cut, feed.stack, z0, frequency, etch)):
            layers = " and ".join(filter(None, [", ".join(relief.layers[:-1]), relief.layers[-1]]))
            cure = (
                f"Keep the ground on {layers} out of a strip {relief.width * 1e3:.2f} mm wide along it, for {z0:g} ohm."
            )
        elif not pad and (width := matching_width(cut, feed.stack, z0, frequency, etch)):
            cure = f"A width of {width * 1e3:.3f} mm has {z0:g} ohm there."
        else:
            cure = f"{'Bring the ground nearer' if z > z0 else 'Keep the ground further away'} there."
        return pad.at if pad else stretch.middle, f"{found} {cure}"


def _own_pad(link: Link) -> Pad | None:
    """A pad that is about as wide as its track counts as more of that track."""
    leg, cut = link.stretch
    return leg.pad if abs(cut.width / leg.width - 1) > _AS_WIDE else None


def flaws_of(feed: Feed, z0: float, frequency: float) -> Iterator[Flaw]:
    if not feed.links:
        return
    errors = feed.impedances(frequency) / z0 - 1
    kinds = [(_own_pad(link), np.sign(e) * (abs(e) > _MATCHED)) for link, e in zip(feed.links, errors)]
    for _, run in groupby(range(len(kinds)), kinds.__getitem__):
        yield Flaw(feed, lines=tuple(run))
    yield from (Flaw(feed, changes=(number,)) for number, link in enumerate(feed.links) if link.change)
    yield Flaw(feed)

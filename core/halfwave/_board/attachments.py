"""What else hangs on the copper of a route: stubs, vias and other pads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import shapely

from halfwave._board.model import Area, Item, Leg, Pad, Remark, Track, corners_of, line_of, merged, point_of, where

_SLIVER = 0.1e-3
"""Copper that stands out from a feed by less is a flaw of drawing, and no branch."""


def attachments(items: Sequence[Item], legs: Sequence[Leg], start: Pad, end: Pad, layer: str) -> Iterator[Remark]:
    """`items` are those of the route's net. Whatever is joined to the route and is not in its cuts is named."""
    items = [item for item in items if layer in item.layers and item not in (start, end)]
    pads = merged([start.shape, end.shape])
    # A track ends in a half circle, which may stand out of a small pad.
    tracks = [item for item in items if isinstance(item, Track)]
    ends = [
        point_of(at).buffer(t.width / 2) for t in tracks for at in (t.start, t.end) if pads.intersects(point_of(at))
    ]
    modelled = merged([pads, *ends, *(line_of(leg[:2]).buffer(leg.width / 2) for leg in legs if not leg.pad)])
    # The cuts read a taper or a teardrop, which is no wider than a pad or a track at its end is long.
    sizes = [pad.shape.length / 4 for pad in (start, end) if not pad.outlines] + [leg.width for leg in legs]
    lanes = (line_of(leg[:2]).buffer(max(sizes), cap_style="flat") for leg in legs)
    read = merged([*lanes, *(pad.shape.envelope for pad in (start, end) if not pad.outlines)])
    tapers = (item.shape.intersection(read) for item in items if isinstance(item, Area))
    known = merged([modelled, *tapers]).buffer(_SLIVER)
    whole = merged([modelled, *(item.shape for item in items)])
    joined = merged(part for part in shapely.get_parts(whole) if part.intersects(modelled))
    for pad in (item for item in items if isinstance(item, Pad)):
        is_met = pad.shape.intersects(known) and pad.shape.intersects(joined)
        if is_met and (pad.drill or not _is_part_of(pad, (start, end))):
            yield hanging(pad, layer)
            return
    for part in shapely.get_parts(joined.difference(known)):
        if part.area:
            at = complex(corners_of(shapely.shortest_line(modelled, part))[0])
            if end.shape.distance(point_of(at)) < 1e-6:
                text = f"The copper goes on beyond {end.name} at {where(at)}. Only the way to that pad is judged."
                yield Remark("goes-on", text, (), at, layer)
            else:
                text = f"A branch leaves the signal's track at {where(at)}, which is not modelled. Remove it."
                yield Remark("branch", text, (), at, layer, voids=True)


def _is_part_of(pad: Pad, ends: Sequence[Pad]) -> bool:
    return any(pad.reference == end.reference and end.shape.buffer(_SLIVER).contains(pad.shape) for end in ends)


def hanging(pad: Pad, layer: str) -> Remark:
    """Name a via, a hole or a part that the signal meets."""
    if pad.is_via:
        code, text = "branch", f"A via at {where(pad.at)} hangs on the signal's copper, which is not modelled."
    elif pad.drill:
        code, text = (
            "through-hole",
            f"The signal goes into the hole of {pad.name} at {where(pad.at)}, which is not modelled.",
        )
    else:
        code, text = (
            "part-on-feed",
            f"The signal passes the pad {pad.name} at {where(pad.at)}, whose part is not modelled.",
        )
    return Remark(code, text, (), pad.at, layer, voids=True)

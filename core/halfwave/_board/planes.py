"""Faults of the copper that is taken for ground: it is unfilled, stale, cut through, or of another net."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from halfwave._board.model import EDGE, Area, Board, Pad, Remark, Shape, inside, merged, where
from halfwave._model.names import is_ground


def unfilled_zones(board: Board, region: Shape, layers: set[str]) -> Iterator[Remark]:
    """A zone that lies wholly under others has no fill either, and is no fault."""
    for zone in board.unfilled:
        part = zone.outline.intersection(region)
        for layer in sorted(zone.layers & layers) if part.area else ():
            if board.copper(part, layer).area < 0.7 * part.area:
                text = (
                    "A zone is not filled, so the board's ground is not known. Press B in the editor, and save. If the "
                    "zone stays empty, delete it."
                )
                yield Remark("unfilled-zones", text, (), inside(part), layer, voids=True)
                return


def stale_fills(board: Board, region: Shape, layers: Iterable[str]) -> Iterator[Remark]:
    """A fill that lies on other copper, or across a cut in the board, is not what will be made."""
    for layer in layers:
        found = list(board.touching(region, layer))
        cuts = list(board.touching(region, EDGE))
        for net in {item.net for item, _ in found if isinstance(item, Area) and item.poured}:
            fill = merged(part for item, part in found if item.net == net and isinstance(item, Area) and item.poured)
            for item, part in [*(one for one in found if one[0].net != net), *cuts]:
                if (common := part.intersection(fill)).area:
                    what = "a cut in the board" if EDGE in item.layers else item.name
                    text = f"At {where(inside(common))} the fill on {layer} lies over {what}. Fill the zones again."
                    yield Remark("short", text, (), inside(common), layer, voids=True)
                    return


def other_net(board: Board, net: str, ends: Iterable[Pad | None], at: complex, layer: str) -> Iterator[Remark]:
    """A plane counts as ground by its name, or if the part at the signal's end has a pad on it."""
    parts = [one for one in board.footprints for end in ends if end in one.pads]
    if not (is_ground(net) or (net and any(pad.net == net for one in parts for pad in one.pads))):
        text = (
            f"At {where(at)} the ground on {layer} is copper of {net or 'no net'}. It is taken as joined to the "
            "connectors' ground, which is not so. Put the ground's net there."
        )
        yield Remark("not-ground", text, (), at, layer)

"""Cuts across a route at short steps, and the stretches over which they stay alike."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np
import shapely

from halfwave._board.model import Area, Board, Leg, Shape, Stack, corners_of, line_of, merged, point_of
from halfwave._board.routes import Route
from halfwave._board.sections import REACH, Cut, Spans, cleared
from halfwave._model.response import Array

STEP = 0.05e-3
_GRID = 1e-6
_SOLVED_AS_THEY_ARE = 10
_OVERHANG = 1e-3
"""The most by which planes are kept from the edge of a board."""


class Stretch(NamedTuple):
    """A part of one leg, with the cut that stands for all of it."""

    leg: Leg
    cut: Cut

    @property
    def length(self) -> float:
        return abs(self.leg.end - self.leg.start)

    @property
    def middle(self) -> complex:
        return (self.leg.start + self.leg.end) / 2


def corridor(route: Route, stack: Stack) -> Shape:
    """Return the region whose copper bears on the route."""
    widest = max(leg.pad.shape.length / 2 if leg.pad else leg.width for leg in route.legs)
    reach = widest + (REACH + 1) * stack.substrates[-1].height
    return merged(line_of(leg[:2]).buffer(reach, quad_segs=4) for leg in route.legs)


def stretches(board: Board, route: Route, stack: Stack) -> list[Stretch]:
    """Of cuts that are alike, the commonest stands for all, so that a long even track is solved just as it is."""
    if not route.legs:
        return []
    region = corridor(route, stack)
    others = [_Edges(board.copper(region, layer, but=route.net)) for layer in (stack.layer, *stack.planes)]
    tapers = merged(
        s for item, s in board.touching(region, stack.layer) if isinstance(item, Area) and item.net == route.net
    )
    bare = board.copper(region, stack.layer.replace(".Cu", ".Mask"))
    tracks = (leg for leg in route.legs if not leg.pad)
    caps = [(leg.width, point_of(at).buffer(leg.width / 2)) for leg in tracks for at in leg[:2]]
    trimmed: dict[Cut, tuple[Cut, object]] = {}
    counts: dict[object, Counter[Cut]] = defaultdict(Counter)
    keys: list[list[object]] = []
    for leg in route.legs:
        keys.append([])
        # A wider track ends in a half circle that lies over this one.
        own = [tapers, *(cap for width, cap in caps if width > leg.width + 2 * _GRID), leg.pad and leg.pad.shape]
        for raw in _cuts(leg, _Edges(merged(filter(None, own))), others, bare):
            if raw not in trimmed:
                cut = raw.trimmed(stack)
                trimmed[raw] = cut, cut.likeness(stack)
            cut, key = trimmed[raw]
            counts[key][cut] += 1
            keys[-1].append(key)
    standing = _stand_ins(
        {key: cuts.most_common(1)[0][0] for key, cuts in counts.items()}, Counter(chain(*keys)), stack
    )
    found = []
    for leg, along in zip(route.legs, keys):
        start, step = leg.start, (leg.end - leg.start) / len(along)
        for cut, run in groupby(standing[key] for key in along):
            end = start + step * len(list(run))
            found.append(Stretch(leg._replace(start=start, end=end), cut))
            start = end
    return _without_overhang(_without_overhang(found, stack)[::-1], stack)[::-1]


def _stand_ins(cuts: dict[object, Cut], steps: Counter[object], stack: Stack) -> dict[object, Cut]:
    """On a crowded board no two cuts are alike. Each of the rarer then gives way to one with the same near copper."""
    standing: dict[object, Cut] = {}
    by_near_copper: dict[object, Cut] = {}
    for rank, (key, _) in enumerate(steps.most_common()):
        like = by_near_copper.setdefault(cuts[key].near_likeness(stack), cuts[key])
        standing[key] = cuts[key] if rank < _SOLVED_AS_THEY_ARE else like
    return standing


def _without_overhang(found: list[Stretch], stack: Stack) -> list[Stretch]:
    """Leave out the tip of a last pad that reaches beyond its planes, as at a board's edge.

    A connector's shell is the ground there, and the board does not show it.
    """

    def planes(stretch: Stretch) -> int:
        return next((k for k, spans in enumerate(stretch.cut.copper[1:]) if spans), len(stack.planes))

    lengths = np.cumsum([stretch.length for stretch in reversed(found)])
    tip = found[len(found) - int((lengths <= _OVERHANG).sum()) :]
    if not tip or len(tip) == len(found) or found[-len(tip) - 1].leg.pad is None:
        return found
    inside, kept = planes(found[-len(tip) - 1]), list(found)
    while planes(kept[-1]) > inside:
        kept.pop()
    return kept


def _cuts(leg: Leg, own: _Edges, others: list[_Edges], bare: Shape) -> Iterator[Cut]:
    length = abs(leg.end - leg.start)
    count = math.ceil(length / STEP)
    stations = (np.arange(count) + 0.5) * length / count
    places = leg.start + leg.way * stations
    exposed = shapely.contains_xy(bare, places.real, places.imag) if bare.area else np.zeros(count, bool)
    for is_exposed, wider, *layers in zip(exposed, *(edges.spans(leg, stations) for edges in (own, *others))):
        half = leg.width / 2
        joined = [(-half, half), *((left, right) for left, right in wider if left <= half and right >= -half)]
        left, right = min(left for left, _ in joined), max(right for _, right in joined)
        middle, half = (left + right) / 2, max((right - left) / 2, 10 * _GRID)
        copper = [tuple((_rounded(a - middle), _rounded(b - middle)) for a, b in spans) for spans in layers]
        # Copper that touches the strip is named elsewhere. Here it is held off, so that there is a field to solve.
        copper[0] = cleared(copper[0], _rounded(half + 10 * _GRID))
        yield Cut(_rounded(2 * half), tuple(copper), not is_exposed)


def _rounded(length: float) -> float:
    return round(length / _GRID) * _GRID


class _Edges:
    """The boundary of some copper, as straight pieces."""

    def __init__(self, shape: Shape) -> None:
        rings = [corners_of(ring) for ring in shapely.get_rings(shapely.get_parts(shape))] or [np.zeros(1, complex)]
        self.starts, self.ends = (np.concatenate([ring[part] for ring in rings]) for part in (np.s_[:-1], np.s_[1:]))

    def spans(self, leg: Leg, stations: Array) -> Iterator[Spans]:
        """Yield, for each distance along the leg, where a line across it lies on the copper."""
        a, b = ((ends - leg.start) / leg.way for ends in (self.starts, self.ends))
        near = (np.maximum(a.real, b.real) >= stations[0]) & (np.minimum(a.real, b.real) <= stations[-1])
        a, b = a[near], b[near]
        for station in stations:
            crossed = (a.real < station) != (b.real < station)
            start, step = a[crossed], (b - a)[crossed]
            places = np.sort(start.imag + (station - start.real) / step.real * step.imag).tolist()
            yield tuple(zip(places[::2], places[1::2]))

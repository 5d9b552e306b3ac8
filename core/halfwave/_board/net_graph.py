"""The copper of one net as a graph, in which to find the shortest way. Tracks count by their middle lines."""

from __future__ import annotations

import heapq
import itertools
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import partial
from typing import Callable, NamedTuple

import shapely

from halfwave._board.model import Area, Board, Item, Pad, Track, inside

_DETOUR = 10.0
"""In metres: what a zone adds to a way, so that any way along tracks is shorter."""


class Step(NamedTuple):
    item: Item
    at: complex


class NetGraph:
    """`ports` gives, for some pads, the place at which the signal leaves them. For any other it is the middle."""

    def __init__(self, board: Board, net: str, ports: Mapping[Pad, complex], without: Collection[Item]) -> None:
        copper = set(board.layers)
        self.items = [item for item in board.items if item.net == net and item.layers & copper and item not in without]
        self.ports = ports
        self.links: dict[Step, list[tuple[float, Step]]] = defaultdict(list)
        stops: dict[Item, set[complex]] = defaultdict(set)
        shapes = [item.shape for item in self.items]
        for i, j in shapely.STRtree(shapes).query(shapes, "intersects").T:
            one, other = self.items[i], self.items[j]
            if i < j and one.layers & other.layers:
                pair = self._contact(one, other)
                self._link(*pair, sum(isinstance(item, Area) for item in (one, other)) * _DETOUR)
                for item, at in pair:
                    stops[item].add(at)
        for item, places in stops.items():
            along = sorted(places, key=partial(_distance, self._middle(item)))
            for start, end in zip(along, along[1:]):
                self._link(Step(item, start), Step(item, end), 0.0, 1)

    def way(self, start: Pad, is_end: Callable[[Item], bool]) -> list[Step] | None:
        """Return the steps to the nearest item that is an end, by Dijkstra's method; None if there is none."""
        first, order = Step(start, self._middle(start)), itertools.count()
        queue: list[tuple[float, int, Step, Step | None]] = [(0.0, next(order), first, None)]
        before: dict[Step, Step | None] = {}
        while queue:
            distance, _, step, source = heapq.heappop(queue)
            if step in before:
                continue
            before[step] = source
            if is_end(step.item):
                steps = [step]
                while (source := before[steps[-1]]) is not None:
                    steps.append(source)
                return steps[::-1]
            for cost, onward in self.links[step]:
                heapq.heappush(queue, (distance + cost, next(order), onward, step))
        return None

    def _link(self, one: Step, other: Step, extra: float, weight: float = 3) -> None:
        """A hop from one item to another weighs more than its length, or the way would cut the corners."""
        cost = weight * abs(one.at - other.at) + extra
        self.links[one].append((cost, other))
        self.links[other].append((cost, one))

    def _middle(self, item: Item) -> complex:
        """The place from which distances along an item count."""
        if isinstance(item, Pad):
            return self.ports.get(item, item.at)
        return item.start if isinstance(item, Track) else inside(item.shape)

    def _contact(self, one: Item, other: Item) -> tuple[Step, Step]:
        """Return a place on each of two touching items, between which the signal passes."""
        if isinstance(one, Track) and isinstance(other, Track):
            ends = [(end, _nearest(other, end)) for end in (one.start, one.end)]
            ends += [(_nearest(one, end), end) for end in (other.start, other.end)]
            here, there = min(ends, key=lambda pair: abs(pair[0] - pair[1]))
            if abs(here - there) > (one.width + other.width) / 2:  # they cross
                here = there = inside(one.shape.intersection(other.shape))
            return Step(one, here), Step(other, there)
        if isinstance(other, Track):
            one, other = other, one
        there = inside(one.shape.intersection(other.shape)) if isinstance(other, Area) else self._middle(other)
        return Step(one, self._on(one, there)), Step(other, there)

    def _on(self, item: Item, near: complex) -> complex:
        if isinstance(item, Track):
            return _nearest(item, near)
        return self._middle(item) if isinstance(item, Pad) else near


def _distance(one: complex, other: complex) -> float:
    return abs(one - other)


def _nearest(track: Track, place: complex) -> complex:
    step = track.end - track.start
    share = ((place - track.start) / step).real if step else 0.0
    return track.start if share < 1e-9 else track.end if share > 1 - 1e-9 else track.start + share * step

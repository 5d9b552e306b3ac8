"""Filters of every form as functions of their dimensions, and what a sloped model of each is held against.

The copper is drawn here, so that these figures of the solver do not change with the designer's forms.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from halfwave import Dielectric, Substrate
from halfwave._model.layout import Box, Conductor, Layout, Port, Via, snap
from halfwave._solvers.fullwave.solver import Solver

MM = 1e-3
FEED = 1.073
BOARD = Substrate.microstrip(3.66, 0.508 * MM, 35e-6, 0.0037)
MASKED = replace(BOARD, mask=Dielectric(20e-6, 3.6, 0.02))
STRIPLINE = replace(BOARD, above=BOARD.below)
LENGTH, GAP, WIDTH, PLACE = 0.005, 0.03, 0.02, 0.05
"""A usual step of a late pass of tuning, for each kind of dimension."""


def drawn(pieces, start, end, vias=(), feed=FEED, feed_length=1.6, lumped=False):
    """From lists of two opposite corners, in mm. The feeds join the first piece at `start` and the last at `end`."""

    def box(x0, y0, x1, y1):
        return Box(*(snap(place * MM) for place in (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))))

    pieces, ports = [[box(*one) for one in piece] for piece in pieces], []
    for number, (x, y), way in (0, start, -1), (len(pieces) - 1, end, 1):
        own = box(x, y - feed / 2, x + way * feed_length, y + feed / 2)
        pieces[number].append(own)
        ports.append(Port(str(number), own[1 + way], (own.y0 + own.y1) / 2, own.y1 - own.y0, way))
    conductors = tuple(
        Conductor(str(k), tuple(piece), lumped and k in (0, len(pieces) - 1)) for k, piece in enumerate(pieces)
    )
    holes = tuple(Via(str(k), snap(x * MM), snap(y * MM), 0.3 * MM) for k, (x, y) in enumerate(vias))
    return Layout(conductors, tuple(ports), holes)


def staircase(sections, **feeds):
    """Edge-coupled, with coupled feeds. Each section is a width, a gap and a length."""
    pieces, x, y, middle = [[]], 0, 0, len(sections) / 2
    for k, (width, gap, length) in enumerate(sections):
        # A resonator's two halves are flush on the side that faces the nearer port.
        y -= (width - sections[k - 1][0]) * (k > middle)
        pieces[-1].append((x, y, x + length, y + width))
        y += width + gap
        pieces.append([(x, y, x + length, y + width)])
        x += length
    feed = feeds.get("feed", FEED)
    return drawn(pieces, (0, sections[0][0] - feed / 2), (x, y + feed / 2), **feeds)


def edge_coupled(*sizes):
    end, middle = sizes[:3], sizes[3:]
    return staircase([end, middle, middle, end])


def two_poles(*sizes, **feeds):
    return staircase([sizes[:3], sizes[3:6], sizes[6:] or sizes[:3]], **feeds)


def hairpins(width, place, tap, *half, stubs=()):
    """Tapped. `half` is the gap and the length of each section up to the middle; `stubs` make it a cascade."""
    sections, opening = list(zip(half[::2], half[1::2])), 1.016
    pieces, x, y, sense = [[(0, 0, width, tap)]], width + opening, 0, 1
    for gap, length in [*sections, *sections[::-1], (None, tap)]:
        pieces[-1] += [(x - opening - width, y, x + width, y - sense * width), (x, y, x + width, y + sense * length)]
        if gap:
            x += width + gap
            pieces.append([(x, y, x + width, y + sense * length)])
            x, y, sense = x + width + opening, y + sense * length, -sense
    ends = [(0, place), (x + width, y + sense * place)]
    for k, way in ((0, -1), (-1, 1)) if stubs else ():
        (x, y), (link, stub, line) = ends[k], stubs
        cuts = x + way * np.cumsum([0, link, 1.5, line, 1.5])
        rises = FEED, stub, 0.2, stub
        pieces[k] += [(a, y - FEED / 2, b, y - FEED / 2 + rise) for a, b, rise in zip(cuts, cuts[1:], rises)]
        ends[k] = cuts[-1], y
    return drawn(pieces, *ends, lumped=bool(stubs))


def fingers(width, place, gaps, lengths):
    """Interdigital, with a via at one end of each finger."""
    pieces, vias, x, span = [], [], 0, lengths[len(lengths) // 2]
    for k, (gap, length) in enumerate(zip([*gaps, 0], lengths)):
        y, sense = span * (k % 2), (-1) ** k
        pieces.append([(x, y - sense * 0.3, x + width, y + sense * length)])
        vias.append((x + width / 2, y))
        x += width + gap
    return drawn(pieces, (0, place), (x, y + sense * place), vias)


def three_fingers(width, place, gap, outer, inner):
    return fingers(width, place, [gap, gap], [outer, inner, outer])


def four_fingers(width, place, gap, middle, outer, inner):
    return fingers(width, place, [gap, middle, gap], [outer, inner, inner, outer])


def ladder(half, flush):
    """One conductor, from the length and the width of each piece up to the middle one."""
    pieces = [*half, *half[-2::-1]]
    xs = np.cumsum([0, *(length for length, _ in pieces)])
    lows = [-FEED / 2 if flush else -width / 2 for _, width in pieces]
    boxes = [(a, low, b, low + width) for a, b, low, (_, width) in zip(xs, xs[1:], lows, pieces)]
    return drawn([boxes], (0, 0), (xs[-1], 0), lumped=True)


def stepped(wide, narrow, *lengths):
    return ladder(list(zip(lengths, (wide, narrow, wide))), flush=False)


def stubs(narrow, outer_width, outer, line, inner_width, inner):
    return ladder([(outer_width, outer), (line, narrow), (inner_width, inner)], flush=True)


class Case(NamedTuple):
    draw: Callable
    sizes: tuple
    """In mm."""
    steps: tuple
    ghz: tuple
    board: Substrate = BOARD

    def layout_at(self, step):
        return self.draw(*(np.array(self.sizes) * np.exp(step)).tolist())

    @property
    def frequency(self):
        return np.linspace(*self.ghz, 201) * 1e9

    @property
    def mixed(self):
        """A step in all dimensions at once, of both signs."""
        return np.array(self.steps) * np.cos(2.4 * np.arange(len(self.steps)))

    def solver(self, step=0.0, refinement=0):
        solver = Solver(self.layout_at(step), self.board, 50, refinement=refinement)
        solver.cover(*np.multiply(self.ghz, 1e9))
        return solver

    def afresh(self, step, refinement=0):
        return self.solver(step, refinement).response(self.frequency).s


SECTION = WIDTH, GAP, LENGTH
EDGE = Case(edge_coupled, (0.806, 0.139, 7.587, 1.04, 0.646, 7.489), SECTION * 2, (5, 6.6))
TWO_POLES = Case(two_poles, EDGE.sizes, SECTION * 2, (5, 6.6))
HAIRPINS = Case(
    hairpins, (0.958, 0.812, 6.396, 0.302, 7.014, 0.403, 6.935), (WIDTH, PLACE, LENGTH, *(GAP, LENGTH) * 2), (4, 8)
)
FINGERS = Case(three_fingers, (1.073, 1.014, 1.063, 7.269, 7.114), (WIDTH, PLACE, GAP, LENGTH, LENGTH), (5, 6.6))
FOUR_FINGERS = Case(four_fingers, (1.0, 1.0, 1.0, 1.2, 7.27, 7.11), (WIDTH, PLACE, GAP, GAP, LENGTH, LENGTH), (5, 6.6))
STUBS = Case(stubs, (0.15, 1.2, 3.4, 2.6, 1.5, 4.4), (WIDTH, WIDTH, WIDTH, WIDTH, WIDTH, WIDTH), (5, 12))
CASES = {
    "edge-coupled": EDGE,
    "edge-coupled, masked": EDGE._replace(board=MASKED),
    "edge-coupled, stripline": EDGE._replace(board=STRIPLINE, ghz=(4.4, 5.8)),
    "edge-coupled, between walls": EDGE._replace(board=replace(BOARD, lid=3 * MM, walls=8 * MM)),
    "five hairpins, tapped": HAIRPINS,
    "three fingers": FINGERS,
    "four fingers, between walls": FOUR_FINGERS._replace(board=replace(BOARD, lid=3 * MM, walls=9.5 * MM)),
    "four fingers, stripline": FOUR_FINGERS._replace(
        sizes=(0.7, 1.0, 0.4, 0.5, 7.27, 7.11), board=STRIPLINE, ghz=(4.4, 5.8)
    ),
    "stepped low-pass": Case(stepped, (3.5, 0.15, 1.3, 2.4, 2.5), (WIDTH,) * 5, (5, 12)),
    "stub low-pass": STUBS,
    "three hairpins and their low-pass": Case(
        lambda *sizes: hairpins(*sizes[:5], stubs=sizes[5:]),
        (0.958, 0.9, 6.396, 0.302, 7.014, 2.0, 2.6, 1.8),
        (WIDTH, PLACE, LENGTH, GAP, LENGTH, WIDTH, WIDTH, WIDTH),
        (5, 6.6),
    ),
    "two poles, made unsymmetric": Case(two_poles, (*EDGE.sizes, *EDGE.sizes[:3]), SECTION * 3, (5, 6.6)),
    "two poles, equal widths that part": TWO_POLES._replace(sizes=(0.9, 0.139, 7.587, 0.9, 0.646, 7.489)),
}

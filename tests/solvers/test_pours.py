"""A pour's edge and its fence in the full-wave solver, against the cross-section's field and against solid walls."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from halfwave import Spec, Substrate
from halfwave._lines.calculator import single_line
from halfwave._model.dimensions import Dimensions, Section
from halfwave._model.response import C0
from halfwave._search.designer import simulate
from halfwave._solvers.fullwave.solver import solve_layout
from halfwave._topologies.pours import with_pours
from solvers.test_fullwave import chain_of

pytestmark = pytest.mark.numerics

MM = 1e-3
BOARD = Substrate.microstrip(3.66, 0.508 * MM, 35e-6).lossless()
SPEC = Spec(5.55e9, 6.05e9, 1)


def test_a_line_between_the_strips_is_as_fast_as_a_coplanar_line():
    board, frequency = replace(BOARD, keep_out=0.3 * MM), np.array([2.9e9, 3e9])
    lines = (with_pours(chain_of((1, length)), SPEC, board) for length in (10, 25))
    short, long = (solve_layout(line, board, frequency, 50).s21[1] for line in lines)
    eps = (np.angle(short / long) * C0 / (2 * np.pi * 3e9 * 15 * MM)) ** 2
    alone, between = (single_line(BOARD, MM, 3e9, gap).eps for gap in (None, 0.3 * MM))
    assert eps == approx(between, abs=(alone - between) / 8)


def test_in_stripline_a_far_fence_is_as_good_as_solid_walls():
    buried, frequency = replace(BOARD, above=BOARD.below), np.linspace(5.2e9, 6.4e9, 25)
    sizes = Dimensions((Section(0.4 * MM, 0.15 * MM, 6.6 * MM),) * 2, 0.5 * MM, 1.5 * MM)
    fenced, walled = (
        simulate(SPEC, replace(buried, **beside), sizes, frequency)
        for beside in ({"keep_out": 2 * MM}, {"walls": 6 * MM})
    )
    assert fenced.s == approx(walled.s, abs=0.005)

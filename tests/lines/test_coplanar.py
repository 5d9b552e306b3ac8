"""A strip among grounded copper: between pours, and over planes with openings."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipk

import halfwave
from accuracy.coplanar import guided_rise, library_rise, lines
from halfwave import Dielectric, HalfwaveError, Substrate
from halfwave._lines.field import FINISHED, ROUGH, Surroundings, solve_field, solve_strip
from halfwave._lines.grid import Rectangle

pytestmark = pytest.mark.numerics

with (Path(__file__).parents[1] / "data" / "coplanar.csv").open() as file:
    ROWS = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
MM, INF = 1e-3, math.inf
BOARD = Substrate.microstrip(3.66, 0.508 * MM, 35e-6, 0.0037)


@pytest.mark.parametrize("row", ROWS)
def test_static_figures_match_another_field_solver(row):
    mask = Dielectric(row["mask_mm"] * MM, row["mask_er"]) if row["mask_mm"] else None
    board = Substrate((Dielectric(row["h_mm"] * MM, row["er"]),), row["t_mm"] * MM, mask=mask)
    line = halfwave.line(board, width=row["w_mm"] * MM, coplanar=row["gap_mm"] * MM)
    assert (line.z0, line.eps_eff) == approx((row["z0"], row["eps_eff"]), rel=5e-4)


@pytest.mark.parametrize("gaps", [(0.2, 0.2), (0.1, 0.6)])
def test_thin_strip_in_air_has_the_capacitance_of_the_conformal_map(gaps):
    """Hanna and Thebault (1981) for unequal gaps, which for equal ones is Wen's result."""
    left, right = -0.5 - gaps[0], 0.5 + gaps[1]
    pours = Rectangle(-INF, left * MM, 0, 0), Rectangle(right * MM, INF, 0, 0)
    field = solve_strip(Substrate.microstrip(1, MM, 0), MM, Surroundings(pours, floor=False), precise=True)
    m = (1 + sum(gaps)) / ((1 + gaps[0]) * (1 + gaps[1]))
    assert field.row[0] == approx(2 * ellipk(m) / ellipk(1 - m), rel=2e-3)
    assert field.returned[-1] == approx(0, abs=1e-6) and field.returned[0] >= field.returned[1] - 1e-9


def test_plane_drawn_as_copper_is_the_floor_of_a_thinner_board():
    deep = replace(BOARD, below=(*BOARD.below, Dielectric(MM, 4.5)))
    plane = Rectangle(-INF, INF, -0.525 * MM, -0.508 * MM)
    field = solve_strip(deep, MM, Surroundings((plane,)), precise=True)
    assert field.row[:4] == approx(solve_field(BOARD, MM, None, precise=True)[0, :4], rel=2e-3)
    assert field.returned == approx([1, 0], abs=1e-6)


def test_loss_is_the_rise_of_inductance_as_all_copper_recedes():
    """Wheeler's rule by two solutions, on a lopsided line over a slot."""

    def field(n):
        grounds = (
            Rectangle(-INF, -0.7 * MM - n, 0, 35e-6 - 2 * n),
            Rectangle(0.9 * MM + n, INF, 0, 35e-6 - 2 * n),
            Rectangle(-INF, -0.3 * MM - n, -0.235 * MM, -0.2 * MM - 2 * n),
            Rectangle(0.8 * MM + n, INF, -0.235 * MM, -0.2 * MM - 2 * n),
        )
        board = Substrate.microstrip(1, MM + 2 * n, 35e-6 - 2 * n)
        return solve_strip(board, MM - 2 * n, Surroundings(grounds), precise=True).row

    by_difference = math.log(field(-1e-6)[0] / field(1e-6)[0]) / 2e-6
    assert field(0)[ROUGH] + field(0)[FINISHED] == approx(by_difference, rel=0.01)


def test_far_pours_leave_microstrip():
    board = replace(BOARD, roughness=1e-6, finish="enig")
    near, far, none = (halfwave.line(board, width=MM, frequency=2e9, coplanar=gap) for gap in (0.1 * MM, 50 * MM, None))
    assert (far.z0, far.eps_eff, far.loss_db_per_m) == approx((none.z0, none.eps_eff, none.loss_db_per_m), rel=2e-3)
    assert near.z0 < 0.9 * none.z0 and near.loss_db_per_m > 1.2 * none.loss_db_per_m


def test_dispersion_follows_guided_waves_that_it_was_not_fitted_to():
    for _, line in zip(range(8), lines(seed=3)):
        assert library_rise(*line) - 1 == approx(guided_rise(*line) - 1, rel=1 / 3, abs=5e-4)


@pytest.mark.parametrize("seed", range(3))
def test_width_comes_back_from_its_impedance(seed):
    width, gap = np.random.default_rng(seed).uniform(0.1, 2, 2) * MM
    z0 = halfwave.line(BOARD, width=width, coplanar=gap, frequency=5e9).z0
    assert halfwave.line(BOARD, z0=z0, coplanar=gap, frequency=5e9).width == approx(width, rel=1e-3)


def test_line_that_is_wide_for_its_frequency_is_doubted():
    def codes(frequency):
        return [notice.code for notice in halfwave.line(BOARD, width=MM, coplanar=MM, frequency=frequency).warnings]

    assert "wide-coplanar" in codes(20e9) and "wide-coplanar" not in codes(10e9)


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"width": MM, "gap": MM, "coplanar": MM}, "single strip"),
        ({"width": MM, "coplanar": 0}, "gap to the pours"),
        ({"width": MM, "coplanar": "0.2"}, "coplanar"),
        ({"z0": 200, "coplanar": 0.1 * MM}, "wider gap"),
    ],
)
def test_what_has_no_answer_is_refused(asked, said):
    with pytest.raises(HalfwaveError, match=said):
        halfwave.line(BOARD, **asked)

"""Vias and side walls in the full-wave solver, against exact solutions, openEMS and a measurement."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from accuracy.measured import chain, interdigital_figures
from accuracy.stubs import STUBS, notch, stub
from halfwave import Dielectric, HalfwaveError, Spec, Substrate
from halfwave._lines.channel import can_resonances, cutoffs, width_for_cutoff
from halfwave._model.dimensions import Dimensions, Section
from halfwave._model.notices import quietly
from halfwave._model.response import C0, ETA0
from halfwave._openems.comparison import measure
from halfwave._openems.posts import radius_in_cells
from halfwave._openems.subcell import true_capacitance
from halfwave._solvers.fullwave.band import Band
from halfwave._solvers.fullwave.plan import Plan
from halfwave._solvers.fullwave.solver import solve_layout
from halfwave._topologies.forms import layout_of
from halfwave._topologies.interdigital import Fingers

pytestmark = pytest.mark.numerics

MM = 1e-3
BOARD = Substrate.microstrip(3.55, 0.508 * MM, 17.5e-6).lossless()
CAN = replace(BOARD, lid=4 * MM, walls=8 * MM)
END, MIDDLE = Section(0.6 * MM, 0.132 * MM, 4.298 * MM), Section(0.6 * MM, 0.542 * MM, 4.251 * MM)
X_BAND = layout_of(Dimensions((END, MIDDLE, MIDDLE, END), 1.116 * MM, 1.674 * MM))


def fingers(order):
    lengths, gaps = (7.2 * MM, *[7 * MM] * (order - 2), 7.2 * MM), (0.7 * MM,) * (order - 1)
    return layout_of(Fingers(MM, lengths, gaps, (1.2 * MM,) * 2, 0.3 * MM, 0.3 * MM, 1.1 * MM, 1.6 * MM))


def raw(layout, substrate, frequency, **options):
    """Before any gain is clipped."""
    return Band(Plan(layout, substrate, frequency[0], frequency[-1], **options), quietly).s(frequency)


@pytest.mark.parametrize(("name", "ghz"), [("thin", 11.617), ("thick", 4.9959), ("stripline", 10.2925)])
def test_a_shorted_stub_has_its_notch_where_openems_has(name, ghz):
    """tests/accuracy/stubs.py makes these. A via of no inductance would move them by 2 to 9 %."""
    board, width, length, band = STUBS[name]
    response = solve_layout(stub(width, length), board, np.linspace(*band, 1001) * 1e9, 50)
    assert notch(response) / 1e9 == approx(ghz, rel=0.005)


def test_a_measured_interdigital_filter_has_its_edges_within_2_percent():
    assert interdigital_figures()[0][1] == approx([3.068, 3.723], rel=0.02)


@pytest.mark.parametrize(
    ("order", "changes"),
    [
        (3, {"lid": 3 * MM}),
        (2, {"lid": 2 * MM, "below": (Dielectric(0.2 * MM, 6.0), Dielectric(0.6 * MM, 2.5))}),
        (2, {"above": (Dielectric(0.3 * MM, 3.0), Dielectric(0.5 * MM, 4.0))}),
    ],
)
def test_under_cut_off_no_power_is_lost_or_gained(order, changes):
    """The walls' images, from the layers' waves, must cancel all the radiation that Sommerfeld's integral has."""
    frequency, board = np.linspace(5e9, 7e9, 41), replace(BOARD, **changes)
    power = (np.abs(raw(fingers(order), replace(board, walls=9.5 * MM), frequency)) ** 2).sum(axis=1)
    assert power == approx(1, abs=1e-3)
    assert (np.abs(raw(fingers(order), board, frequency)) ** 2).sum(axis=1).min() < 0.99 or board.above


@pytest.mark.parametrize("order", [2, 3])
def test_the_two_halves_give_what_the_whole_does(order):
    frequency, board = np.linspace(5e9, 7e9, 21), replace(CAN, walls=10 * MM, resistivity=1.7e-8)
    halves, whole = (raw(fingers(order), board, frequency, use_symmetry=use) for use in (True, False))
    assert halves == approx(whole, abs=0.012)


def test_a_via_loses_what_its_barrel_does():
    """At its notch a lossy stub is a resistance. A barrel of half the size adds that of the difference of two tubes."""
    board, width, length, _ = STUBS["thick"]
    board = replace(board, resistivity=1e-6, lid=4 * MM, walls=20.5 * MM)
    frequency, found = np.linspace(4e9, 5.4e9, 2801), []
    for drill in (0.3 * MM, 0.15 * MM):
        layout = stub(width, length)
        response = solve_layout(replace(layout, vias=(layout.vias[0]._replace(drill=drill),)), board, frequency, 50)
        least = np.abs(response.s21).min()
        found.append(25 * least / (1 - least))
    surface = np.sqrt(np.pi * 4.9e9 * ETA0 / C0 * 1e-6)
    assert found[1] - found[0] == approx(surface * board.height / np.pi * (1 / 0.15e-3 - 1 / 0.3e-3), rel=0.3)


@pytest.mark.parametrize("room", [1, 3])
def test_a_line_between_walls_is_as_fast_as_by_finite_differences(room):
    """The room is in heights. One is the least that is designed for."""
    width, z = 1.1 * MM, np.array([-BOARD.height, 4 * MM])
    found, exact = [], []
    for beside in (room * BOARD.height, 20 * MM):
        board = replace(CAN, walls=width + 2 * beside)
        found.append(Band(Plan(chain((1.1, 20)), board, 0.4e9, 0.5e9), quietly).feed_permittivity(0.45e9))
        filled, empty = (true_capacitance(board, -width / 2, beside, z, in_air) for in_air in (False, True))
        exact.append(filled / empty)
    assert found[0] / found[1] == approx(exact[0] / exact[1], abs=0.002)
    assert exact[0] < 0.995 * exact[1]


def test_a_feed_beside_a_wall_has_the_lower_impedance_of_finite_differences():
    board, z = replace(CAN, walls=(1.116 + 2 * 0.6) * MM), np.array([-BOARD.height, 4 * MM])
    filled, empty = (2 * true_capacitance(board, -0.558 * MM, 0.6 * MM, z, in_air) for in_air in (False, True))
    line = ETA0 / np.sqrt(filled * empty)
    reflected = np.abs(solve_layout(chain((1.116, 40)), board, np.linspace(0.9e9, 1.4e9, 51), 50).s11).max()
    assert reflected == approx((50**2 - line**2) / (50**2 + line**2), rel=0.15)


def test_walls_move_a_filter_as_in_openems():
    """From an independent model, which reads open filters within 0.1 % in centre and up to 2 points wider."""

    def agrees(board):
        found = measure(solve_layout(X_BAND, board, np.linspace(9e9, 11.8e9, 561), 50), Spec(9.8e9, 10.9e9, 3), 3)
        return abs(found.centre_error - 0.0064) < 0.001 and -0.062 < found.bandwidth_error < -0.042

    assert agrees(CAN)
    assert not agrees(replace(CAN, walls=None))  # the lid alone has most of the effect


def test_a_sweep_through_the_cut_off_does_not_spoil_what_lies_under_it():
    board, band = replace(CAN, walls=11 * MM), np.linspace(9.5e9, 11.5e9, 41)
    whole = solve_layout(X_BAND, board, np.append(band, np.linspace(12e9, 15e9, 61)), 50)
    assert 12e9 < cutoffs(board)[0] < 14e9 and np.isfinite(whole.s).all()
    assert whole.s[: len(band)] == approx(solve_layout(X_BAND, board, band, 50).s, abs=0.01)


def test_too_many_cut_offs_are_refused():
    with pytest.raises(HalfwaveError, match="leave out --walls"):
        solve_layout(X_BAND, replace(CAN, walls=200 * MM), np.array([5e9, 15e9]), 50)


def test_the_cut_off_is_that_of_a_slab_loaded_waveguide():
    """Transverse resonance of the wave that has no magnetic field across the slab (Pozar, section 3.9)."""

    def excess(frequency):
        k0, across = 2 * np.pi * frequency / C0, np.pi / (8 * MM)
        inside, outside = np.sqrt(3.55 * k0**2 - across**2), np.sqrt(across**2 - k0**2)
        return inside / 3.55 * np.tan(inside * BOARD.height) - outside * np.tanh(outside * 4 * MM)

    exact = brentq(excess, 12e9, 18.7e9)
    assert cutoffs(CAN) == approx([exact], rel=1e-6) and width_for_cutoff(CAN, exact) == approx(8 * MM, rel=1e-6)


def test_a_box_of_one_dielectric_has_its_textbook_modes():
    box, speed = replace(BOARD, above=(Dielectric(6 * MM, 3.55),), walls=5 * MM), C0 / 2 / np.sqrt(3.55)
    assert cutoffs(box, speed / (6 * MM)) == approx([speed / (6.508 * MM), speed / (5 * MM)], rel=1e-6)
    exact = [speed * np.hypot(1 / 5e-3, n / 20e-3) for n in (1, 2, 3)]
    assert can_resonances(box, 20 * MM, 1e9, 1.01 * exact[-1]) == approx(exact, rel=1e-6)


def test_a_post_on_a_fine_mesh_has_the_radius_of_a_square():
    """Its conformal map gives 0.59017 of the side, and the mesh's error goes as the cell to the power of 4/3."""
    coarse, fine = radius_in_cells(4) / 4, radius_in_cells(8) / 8
    assert fine - (coarse - fine) / (2 ** (4 / 3) - 1) == approx(0.59017, rel=0.002)

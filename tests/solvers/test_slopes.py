"""The solver's sloped model against solving afresh, and against exact lines."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipk

from halfwave import Dielectric, Substrate
from halfwave._model.response import C0, ETA0
from halfwave._solvers.fullwave.elements import Element
from halfwave._solvers.fullwave.integrals import Panels, axis_table, point_table
from halfwave._solvers.fullwave.motion import PARTED, parting
from halfwave._solvers.fullwave.reference import passive, passive_with_slopes
from halfwave._solvers.fullwave.solver import Solver
from solvers.nearby import (
    BOARD,
    CASES,
    EDGE,
    FEED,
    FINGERS,
    MM,
    STUBS,
    TWO_POLES,
    Case,
    drawn,
    three_fingers,
    two_poles,
)

pytestmark = pytest.mark.numerics

QUICK = ("three fingers", "four fingers, between walls", "two poles, equal widths that part")
EVERY = [pytest.param(case, id=name, marks=[] if name in QUICK else pytest.mark.slow) for name, case in CASES.items()]


@cache
def sloped(case):
    solver = case.solver()
    return solver, solver.sloped(case.layout_at, len(case.sizes))


def alone(case, number, size):
    return size * np.eye(len(case.sizes))[number]


def farthest(one, other):
    return np.abs(one - other).max()


@pytest.mark.parametrize("case", EVERY)
def test_a_step_in_all_dimensions_gives_what_solving_afresh_does(case):
    (solver, model), afresh = sloped(case), case.afresh(case.mixed)
    assert model.known.all()
    moved = farthest(afresh, solver.response(case.frequency).s)
    assert farthest(model.s(case.mixed, case.frequency), afresh) < 0.04 * moved


@pytest.mark.parametrize("lossy", [True, False])
@pytest.mark.parametrize("case", EVERY)
def test_no_step_gives_the_solvers_own_response(case, lossy):
    solver, model = sloped(case)
    own = solver.response(case.frequency, lossy).s
    assert model.s(0 * case.mixed, case.frequency, lossy) == approx(own, abs=1e-5)


@pytest.mark.parametrize("lossy", [True, False])
@pytest.mark.parametrize("case", EVERY)
def test_the_slopes_are_those_of_the_model_at_any_step(case, lossy):
    model, step, frequency = sloped(case)[1], 2 * case.mixed, case.frequency
    s, slopes = model.s_and_slopes(step, frequency, lossy)
    assert s == approx(model.s(step, frequency, lossy), abs=1e-12)
    for nudge, slope in zip(1e-8 * np.eye(len(step)), slopes):
        differences = (model.s(step + nudge, frequency, lossy) - model.s(step - nudge, frequency, lossy)) / 2e-8
        assert farthest(slope, differences) < 1e-3 * np.abs(slope).max()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["edge-coupled", "five hairpins, tapped", "three fingers", "stub low-pass"])
def test_each_dimension_has_the_slope_of_two_fresh_solutions(name):
    case = CASES[name]
    slopes = sloped(case)[1].s_and_slopes(0 * case.mixed, case.frequency)[1]
    for number, size in enumerate(np.divide(case.steps, 5)):
        differences = (case.afresh(alone(case, number, size)) - case.afresh(alone(case, number, -size))) / (2 * size)
        assert farthest(slopes[number], differences) < 0.03 * np.abs(differences).max()


def test_a_stripline_has_the_slopes_of_its_exact_impedance_and_delay():
    """Cohn's thin strip. Its feeds are as wide as the line, so its width moves the ports' own impedance too."""
    layer, frequency = (Dielectric(0.5 * MM, 2.2),), np.linspace(2e9, 4e9, 21)

    def line(width, length):
        return drawn([[(0, -width / 2, length, width / 2)]], (0, 0), (length, 0), feed=width, feed_length=2)

    def exact(width, length):
        k = np.tanh(np.pi * width / 2)
        z = ETA0 / 4 / np.sqrt(2.2) * ellipk(1 - k * k) / ellipk(k * k) / 50
        angle = 2 * np.pi * frequency * np.sqrt(2.2) / C0 * (length + 4) * MM
        s21 = 2 / (2 * np.cos(angle) + 1j * (z + 1 / z) * np.sin(angle))
        return np.array([s21 * 0.5j * (z - 1 / z) * np.sin(angle), s21]).T

    case = Case(line, (0.5, 10), (), (2, 4), Substrate(layer, 0, layer))
    slopes = sloped(case)[1].s_and_slopes(np.zeros(2), frequency)[1]
    for nudge, slope in zip(1e-6 * np.eye(2), slopes):
        differences = (exact(*case.sizes * np.exp(nudge)) - exact(*case.sizes * np.exp(-nudge))) / 2e-6
        assert slope[:, :, 0] == approx(differences, abs=0.02 * np.abs(differences).max())


def test_a_stubs_zero_moves_to_where_it_is_solved():
    case, frequency = STUBS._replace(ghz=(8, 14)), np.linspace(8e9, 14e9, 3001)
    (solver, model), step = sloped(case), alone(case, 5, 0.05)

    def zero(s):
        return frequency[np.abs(s[:, 1, 0]).argmin()]

    before, after = (zero(one.response(frequency).s) for one in (solver, case.solver(step)))
    assert after < 0.96 * before
    assert zero(model.s(step, frequency)) == approx(after, rel=0.002)


def test_a_tap_can_slide_a_quarter_of_the_way_from_its_via():
    """A straight line through C and K is off by about 0.07 here. The place counts from the finger's other end."""

    def tapped(place):
        return three_fingers(FINGERS.sizes[0], place - 7.114, *FINGERS.sizes[2:])

    case, step = FINGERS._replace(draw=tapped, sizes=(8.128,)), np.array([0.03])
    assert farthest(sloped(case)[1].s(step, case.frequency), case.afresh(step)) < 0.03


def test_a_wider_gap_loses_as_much_more_as_it_does_afresh():
    (solver, model), step = sloped(FINGERS), alone(FINGERS, 2, 0.05)

    def lost(s):
        return 1 - (np.abs(s[90:110, :, 0]) ** 2).sum(axis=1).mean()

    before = lost(solver.response(FINGERS.frequency).s)
    assert lost(model.s(step, FINGERS.frequency)) - before == approx(lost(FINGERS.afresh(step)) - before, rel=0.1)


@pytest.mark.parametrize(("number", "size"), [(0, 0.03), (1, 0.1)], ids=["width", "length"])
def test_the_feeds_may_change(number, size):
    case = Case(fed, (FEED, 1.6), (), EDGE.ghz)
    step = alone(case, number, size)
    assert farthest(sloped(case)[1].s(step, case.frequency), case.afresh(step)) < 0.003


def fed(width, length):
    return two_poles(*EDGE.sizes, feed=width, feed_length=length)


@pytest.mark.parametrize("apart", [0, 0.001], ids=["coinciding", "a micrometre apart"])
def test_each_of_two_equal_widths_has_its_own_slope(apart):
    case = TWO_POLES._replace(sizes=(0.9 + apart, 0.139, 7.587, 0.9, 0.646, 7.489))
    solver, model = sloped(case)
    assert (model.work > solver.work) == (not apart)
    for step in alone(case, 0, 0.02), alone(case, 3, 0.02):
        afresh = case.afresh(step)
        moved = farthest(afresh, solver.response(case.frequency).s)
        assert farthest(model.s(step, case.frequency), afresh) < 0.1 * moved


def test_stubs_of_equal_length_need_no_second_solution():
    case = STUBS._replace(sizes=(0.15, 1.2, 4.0, 2.6, 1.5, 4.0), ghz=(8, 12))
    (solver, model), step = sloped(case), alone(case, 2, 0.02)
    assert model.work < solver.work
    assert farthest(model.s(step, case.frequency), case.afresh(step)) < 0.001


def test_one_side_of_a_symmetric_filter_can_move_alone():
    def lopsided(length):
        layout = FINGERS.layout_at(0)
        first, *others = layout.conductors
        finger, feed = first.boxes
        return replace(layout, conductors=(replace(first, boxes=(finger._replace(y1=length * MM), feed)), *others))

    case, hair, step = FINGERS._replace(draw=lopsided, sizes=FINGERS.sizes[3:4]), np.array([1e-5]), np.array([0.01])
    # Both are solved whole, since the ports of a half err differently.
    model, change = sloped(case)[1], case.afresh(step) - case.afresh(hair)
    assert farthest(change[:, 0, 0], change[:, 1, 1]) > 0.1
    assert farthest(model.s(step, case.frequency) - model.s(hair, case.frequency), change) < 0.001


def test_a_dimension_that_does_more_than_move_copper_is_not_known():
    def layout_at(step):
        layout = FINGERS.layout_at(alone(FINGERS, 3, step[0]))
        vias = tuple(via._replace(drill=via.drill * np.exp(step[1])) for via in layout.vias)
        return replace(layout, vias=vias[: 2 if step[2] > 0 else 3])

    assert sloped(FINGERS)[0].sloped(layout_at, 3).known.tolist() == [True, False, False]


def test_another_layout_than_the_solvers_is_refused():
    with pytest.raises(ValueError, match="layout that the solver was made for"):
        sloped(FINGERS)[0].sloped(lambda step: FINGERS.layout_at(step + 0.01), 5)


def test_bands_that_are_solved_later_have_slopes_too():
    frequency = np.array([16e9, 1.5e9, 5.8e9, 15e9])
    solver, afresh = (FINGERS.solver(step, refinement=-1) for step in (0, FINGERS.mixed))
    model = solver.sloped(FINGERS.layout_at, 5)
    before = model.work
    assert model.s(FINGERS.mixed, frequency) == approx(afresh.response(frequency).s, abs=0.006)
    assert model.work > before


def test_perfect_materials_and_no_band_yet():
    solver = Solver(FINGERS.layout_at(0), BOARD.lossless(), 50)
    s = solver.sloped(FINGERS.layout_at, 5).s(FINGERS.mixed, FINGERS.frequency)
    assert s == approx(FINGERS._replace(board=BOARD.lossless()).afresh(FINGERS.mixed), abs=0.006)


def test_parting_sets_every_clash_apart():
    clashes = MM * np.array([[1, -1, 0, 0], [0, 1, -1, 0], [1, 0, -1, 0], [0, 0, 0.2, 0]])
    step = parting(clashes)
    assert np.abs(clashes @ step).min() > 0.99 * PARTED
    assert np.abs(step).max() < 0.011 and step[3] == 0


def test_a_point_reads_what_a_very_short_element_does():
    sources, places, hair = [Element(0, 1, 3), Element(-0.2, -0.9, 1)], np.array([0, 0.3, 1.7]), 1e-7
    panels = Panels(0.013, np.inf, 4)
    short = axis_table([Element(x - hair, x + hair, 0) for x in places], sources, panels) / np.sqrt(2 * hair)
    assert point_table(places, sources, panels)[..., : short.shape[-1]] == approx(short, abs=1e-6)


def test_clipping_the_gain_has_its_own_slope():
    s, ds = np.random.default_rng(0).normal(0, 0.6, (2, 200, 2, 2, 2)) @ [1, 1j]
    differences = (passive(s + 1e-7 * ds) - passive(s - 1e-7 * ds)) / 2e-7
    assert passive_with_slopes(s, ds[None])[1][0] == approx(differences, abs=1e-6)

"""Yield and the second spin. The "measurements" are simulated, in openEMS: nothing here was measured."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from halfwave import HalfwaveError, Rejection
from halfwave._analysis.boards import random_boards, spread_of
from halfwave._analysis.measures import half_power_edges
from halfwave._analysis.variations import CAUSES, deviated
from halfwave._cli.main import main
from halfwave._formats.touchstone import read_touchstone, write_touchstone
from halfwave._model.response import decibels
from halfwave._model.tolerances import Tolerances
from halfwave._search.designer import analyse
from halfwave._solvers.circuit import solve_circuit
from halfwave._studies.fitting import fit_board
from halfwave._studies.yields import Limits, estimate_yield, usual_limits
from halfwave._synthesis.masks import mask_of
from halfwave._topologies.forms import circuit_of
from support.filters import RO4350B, wifi

pytestmark = pytest.mark.numerics

SIMULATED = Path(__file__).parents[1] / "data" / "simulated"
TIGHT = Tolerances(0.015, 0.05, 0.1, 15e-6)


def built(result, row, frequency):
    board, dimensions = deviated(result.substrate, result.dimensions, np.array(row, dtype=float))
    return solve_circuit(circuit_of(dimensions, board), board, frequency, 50)


def through_connectors(response, delays=(0.21e-9, 0.34e-9), loss_db=0.3):
    turn = np.exp(-2j * np.pi * response.frequency[:, None] * delays) * 10 ** (-loss_db / 40)
    noise = np.random.default_rng(1).normal(0, 0.004, (*response.s.shape, 2)) @ [1, 1j]
    return replace(response, s=response.s * turn[:, :, None] * turn[:, None, :] + noise)


def test_varied_model_follows_boards_that_are_solved_afresh():
    rows = [[0.03, -0.06, 0.1, 15e-6, 0, 0], [-0.04, 0.08, -0.1, -10e-6, 0, 0.004]]
    frequency, result = np.linspace(5.2e9, 6.4e9, 61), wifi()
    spread = spread_of(result.spec, RO4350B, result.dimensions, result.response, mask_of(result.spec), len(CAUSES))
    for row, (s11, *_), s21 in zip(rows, *spread.magnitudes(np.array(rows), frequency)):
        response = built(wifi(), row, frequency)
        assert s11 == approx(np.abs(response.s11), abs=0.02)
        assert s21 == approx(np.abs(response.s21), abs=0.02)


@pytest.mark.slow
def test_yield_of_a_spec_mask_is_that_of_boards_solved_one_by_one():
    stops = Rejection(25, 4e9, 5e9), Rejection(25, 6.7e9, 8e9, relative=True)
    result = wifi(order=4, ripple_db=0.14, reject=stops, feed="tapped", yield_target=0.7, tolerances=TIGHT)
    frequency = np.concatenate([np.linspace(5.55e9, 6.05e9, 41), [5e9, 6.7e9]])
    works = []
    for row in random_boards(TIGHT, 40):
        response = built(result, [*row, 0], frequency)
        s11, s21 = decibels(response.s11[:41]), decibels(response.s21)
        works.append(s11.max() <= -14.986 and s21[41] <= -25 and s21[42] <= s21[:41].max() - 25)
    assert 0.5 < np.mean(works) < 0.95
    assert estimate_yield(result, TIGHT, 40).share == approx(np.mean(works), abs=1.01 / 40)
    assert estimate_yield(result, TIGHT).share == approx(result.yield_pct / 100, abs=0.005)


def test_spread_of_the_match_has_no_dip_at_a_transmission_zero():
    result = wifi(order=5, topology="hairpin")
    found = estimate_yield(result, TIGHT, 200)
    stopped = found.s21_db < -35
    assert found.s21_db.min() < -60 and stopped.mean() > 0.2
    assert found.reflection_db[stopped].min() > -1.5


@pytest.mark.slow
def test_yield_with_one_tolerance_is_the_normal_share_between_its_two_limits():
    result, band = wifi(), np.linspace(5.55e9, 6.05e9, 81)
    shares = np.linspace(-0.012, 0.012, 25)
    worst = np.array([np.abs(built(result, [share, 0, 0, 0, 0, 0], band).s11).max() for share in shares])
    limit = 10 ** (-13 / 20)
    low, high = np.interp(limit, worst[10::-1], shares[10::-1]), np.interp(limit, worst[14:], shares[14:])
    found = estimate_yield(result, Tolerances(0.02, 0, 0, 0), 4000, limits=Limits(13, 10))
    assert found.share == approx(norm.cdf(high / (0.02 / 3)) - norm.cdf(low / (0.02 / 3)), abs=0.025)
    assert found.costliest == "er"


def test_yield_is_seeded_and_whole_without_tolerances():
    first, again, other = (estimate_yield(wifi(), TIGHT, 300, seed).share for seed in (4, 4, 5))
    assert first == again != other
    assert estimate_yield(wifi(), Tolerances(0, 0, 0, 0), 50).share == 1
    assert estimate_yield(wifi(), Tolerances(0.001, 0.01, 0.01, 60e-6), 300).costliest == "etch"


def test_rejection_with_nothing_to_spare_fails_half_the_boards():
    def stopping(level):
        return analyse(replace(wifi().spec, reject=(Rejection(level, 6.6e9),)), RO4350B, wifi().dimensions, "circuit")

    result = estimate_yield(stopping(stopping(10).predicted.rejection_db[0]), TIGHT)
    assert result.failures["rejection"] == approx(0.5, abs=0.05)


def test_automatic_margin_is_just_enough():
    result = wifi(yield_target=0.9, tolerances=TIGHT)
    assert result.meets_spec
    assert estimate_yield(result, TIGHT).share >= 0.9
    less = wifi(margin=result.spec.margin - 0.01)
    assert estimate_yield(less, TIGHT, limits=usual_limits(less)).share < 0.9


@pytest.mark.slow
def test_yield_that_no_margin_buys_is_not_presented_as_met():
    result = wifi(ripple_db=0.01, yield_target=0.99, tolerances=Tolerances(0.05, 0.2, 0.2, 60e-6))
    assert (result.meets_spec, result.warnings[0].code) == (False, "yield-missed")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "er", "tand", "etch_mm"), [("edge", 3.45, 0.008, 0), ("hairpin", 4.6, 0.02, 0.04)])
def test_fit_finds_the_board_of_a_simulated_measurement(name, er, tand, etch_mm, tmp_path, capsys):
    measured = tmp_path / "measured.s2p"
    measured.write_text(write_touchstone(through_connectors(read_touchstone((SIMULATED / f"{name}.s2p").read_text()))))
    assert main(["fit", str(SIMULATED / f"{name}.json"), str(measured), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["trusted"]
    assert found["er"] == approx(er, rel=0.01)
    assert found["tand"] == approx(tand, rel=0.2)
    assert found["etch_mm"] == approx(etch_mm, abs=0.015)
    assert found["delay_ns"] == approx(0.55, abs=0.03)
    assert abs(found["er"] - er) < 3 * found["errors"]["er"]


@pytest.mark.slow
def test_corrected_design_is_on_its_band_on_the_real_board():
    row, frequency = [0.11, 0, 0, 25e-6, 0, 0.006], np.linspace(4e9, 7e9, 401)
    fit = fit_board(wifi(), through_connectors(built(wifi(), row, frequency)), TIGHT)
    changes = fit.correction.changes
    board = replace(RO4350B, below=(replace(RO4350B.below[0], er=changes["er"][0], tand=changes["tand"][0]),))
    second = wifi(board, etch=changes["etch"])
    real, as_etched = deviated(RO4350B, second.dimensions, np.array([0.11, 0, 0, 25e-6 - changes["etch"], 0, 0.006]))
    first = half_power_edges(frequency, built(wifi(), row, frequency).s)
    corrected = solve_circuit(circuit_of(as_etched, real), real, frequency, 50)
    assert np.mean(first) < 0.96 * 5.8e9
    assert np.mean(half_power_edges(frequency, corrected.s)) == approx(5.8e9, rel=0.002)
    assert analyse(wifi().spec, real, as_etched, "circuit").predicted.return_loss_db > 15.5


@pytest.mark.slow
def test_another_filters_measurement_is_not_trusted():
    frequency = np.linspace(4e9, 7e9, 401)
    fit = fit_board(wifi(), built(wifi(order=8, margin=1.0), [0] * 6, frequency), TIGHT)
    assert (fit.trusted, fit.correction, fit.warnings[0].code) == (False, None, "poor-fit")
    with pytest.raises(HalfwaveError, match="points from"):
        fit_board(wifi(), built(wifi(), [0] * 6, np.linspace(1e9, 2e9, 101)), TIGHT)


@pytest.mark.slow
def test_board_of_another_height_is_not_mistaken_for_etch():
    fit = fit_board(wifi(), built(wifi(), [0, -0.22, 0, 0, 0, 0], np.linspace(4e9, 7e9, 401)), TIGHT)
    assert (fit.trusted, fit.correction) == (False, None)


@pytest.mark.slow
@pytest.mark.parametrize("height", [-0.05, 0.09])
def test_etch_that_only_stands_for_another_height_is_not_determined(height):
    fit = fit_board(wifi(), built(wifi(), [0, height, 0, 0, 0, 0], np.linspace(4e9, 7e9, 401)), TIGHT)
    assert abs(fit.etch.value) > 15e-6 and not fit.etch.determined
    assert fit.er.value == approx(3.66, rel=0.01) and "etch" not in fit.correction.changes

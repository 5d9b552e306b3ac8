from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from halfwave import Rejection, Spec, Substrate, Tolerances, design
from halfwave._analysis.measures import half_power_edges
from halfwave._model.dimensions import Dimensions, Section
from halfwave._model.response import decibels
from halfwave._search import candidate, designer, search
from halfwave._search.designer import analyse, simulate
from halfwave._solvers.fullwave.solver import solve_layout

pytestmark = pytest.mark.numerics

SPEC, BOARD = Spec(7.4e9, 8.4e9, 2, 0.2, width=0.6e-3), Substrate.microstrip(3.66, 0.508e-3, 35e-6, 0.004)


@cache
def tuned():
    return design(SPEC, BOARD)


@pytest.mark.slow
def test_tuning_mends_what_the_circuit_model_missed_as_a_finer_mesh_confirms():
    band, lossless = np.linspace(SPEC.f_low, SPEC.f_high, 101), BOARD.lossless()

    def match(design):
        return -decibels(solve_layout(design.layout, lossless, band, 50, refinement=1).s11)

    assert match(design(SPEC, BOARD, "circuit")).min() < 13.47 - 0.4
    assert tuned().meets_spec and tuned().predicted.model == "full-wave solver"
    # 0.2 dB of ripple is 13.47 dB of return loss: at both edges, and at the one peak between them.
    found = match(tuned())
    assert [found[0], found[30:70].min(), found[-1]] == approx([13.47 + 0.5] * 3, abs=0.5)


def test_same_input_gives_the_same_dimensions_and_progress_only_rises():
    shares = []
    assert design(SPEC, BOARD, progress=lambda share, doing: shares.append(share)).dimensions == tuned().dimensions
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_progress_can_stop_the_solver():
    def stop(share, doing):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        design(SPEC, BOARD, progress=stop)


def test_tuning_that_is_cut_short_is_not_presented_as_met(monkeypatch):
    monkeypatch.setattr(search, "HURRYING", -1)
    monkeypatch.setattr(candidate, "MOST_FINALS", 1)
    monkeypatch.setattr(designer, "cured_miss", lambda design, budget: design)
    result = design(SPEC, BOARD.lossless())
    assert (result.meets_spec, result.warnings[0].code) == (False, "match-missed")


def test_open_filter_radiates_as_in_openems_and_is_warned_of():
    """The dimensions of Qucs-S's filter tool, which in openEMS lose 4.8 dB at the lower edge with no material loss."""
    half = [
        Section(*np.multiply(sizes, 1e-3))
        for sizes in [(0.8207, 0.0826, 4.226), (1.066, 0.5177, 4.114), (1.083, 0.7177, 4.103)]
    ]
    board = Substrate.microstrip(3.55, 0.508e-3, 0).lossless()
    result = analyse(Spec(9.8e9, 10.9e9, 5), board, Dimensions((*half, *reversed(half)), 1.111e-3, 2e-3))
    assert result.predicted.loss_db[0] == approx(4.8, abs=0.7)
    assert result.predicted.radiated[0] > 10 * result.predicted.radiated[2]
    assert any(notice.code == "radiation" and "lower edge" in notice.text for notice in result.warnings)


@pytest.mark.slow
def test_balanced_stripline_does_not_radiate():
    buried = replace(BOARD, thickness=0, above=BOARD.below)
    assert max(analyse(SPEC, buried, design(SPEC, buried, "circuit").dimensions).predicted.radiated) < 0.003


@pytest.mark.slow
def test_hairpins_that_start_most_of_a_band_off_are_brought_home():
    spec = Spec(13.8e9, 15e9, 3, topology="hairpin", feed="tapped", min_gap=20e-6, min_width=20e-6)
    assert design(spec, Substrate.microstrip(10.2, 0.1e-3, 0)).meets_spec


@pytest.mark.slow
def test_tap_that_would_lie_in_the_bend_gets_a_neck_and_the_asked_width():
    result = design(Spec(6.6e9, 7.4e9, 3, topology="hairpin", feed="tapped"), Substrate.microstrip(3, 0.762e-3, 0))
    assert result.meets_spec and result.dimensions.neck
    low, high = half_power_edges(result.response.frequency, result.response.s)
    assert (high - low) / 0.8e9 == approx(1.389, rel=0.05)  # cosh(acosh(1 / 0.1526) / 3)


@pytest.mark.slow
def test_stop_band_is_judged_in_full_wave_over_all_its_range():
    """The second harmonic's band lies between the two ends, each of which is stopped well enough."""
    spec = replace(
        SPEC, reject=(Rejection(12, 11e9, 19e9), Rejection(12, 11e9), Rejection(12, 19e9), Rejection(20, 0, 4e9))
    )
    result = analyse(spec, BOARD, tuned().dimensions)
    whole, *others = result.checks[2:6]
    assert not whole.met and all(check.met for check in others)
    around = simulate(spec, BOARD, tuned().dimensions, np.linspace(14e9, 17e9, 301))
    assert whole.got == approx(-decibels(around.s21).max(), abs=0.3)
    assert result.warnings[0].code == "spurious-point"


def test_spec_mask_is_met_in_full_wave_on_most_boards():
    tight = Tolerances(0.015, 0.05, 0.1, 15e-6)
    stops = Rejection(20, 5e9, 6.2e9), Rejection(20, 9.8e9, 11e9, relative=True)
    spec = Spec(7.6e9, 8.2e9, 3, 0.15, reject=stops, feed="tapped", yield_target=0.9, tolerances=tight)
    result = design(spec, BOARD)
    assert result.meets_spec and result.yield_pct >= 90
    afresh = simulate(spec, BOARD, result.dimensions, np.linspace(5e9, 11e9, 601))
    f, level = np.round(afresh.frequency / 1e9, 6), decibels(afresh.s21)
    passed = (f >= 7.6) & (f <= 8.2)
    assert decibels(afresh.s11[passed]).max() < -14.69 and level[f <= 6.2].max() < -20
    assert level[f >= 9.8].max() < level[passed].max() - 20


@pytest.mark.slow
def test_an_edge_that_radiates_past_the_assumed_loss_is_moved_out():
    """In the prototype's own shape these nine poles lose 11 dB at their lower edge."""
    found = design(Spec(5.55e9, 6.05e9, 9), Substrate.microstrip(3.66, 0.508e-3, 35e-6, 0.0037))
    assert found.meets_spec and found.predicted.worst_loss_db < 9

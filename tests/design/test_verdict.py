"""What a design says of itself, and what it offers when it misses."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from pytest import approx

from halfwave import HalfwaveError, Spec, Substrate, design
from halfwave._formats.touchstone import read_touchstone
from halfwave._input.design_file import load_design
from halfwave._model.spec import return_loss_of
from halfwave._search.designer import analyse, simulate
from support.filters import RO4350B, cured, wifi

pytestmark = pytest.mark.numerics

RELEASE = Path(__file__).parents[1] / "data" / "release"
FR4 = replace(Substrate.microstrip(4.5, 1.6e-3, 35e-6, 0.02), roughness=2e-6)


def check(result, name):
    return next(one for one in result.checks if one.name == name)


def assert_cures_work(spec, board, cures):
    assert 1 <= len(cures) <= 3
    for cure in cures:
        assert design(*cured(spec, board, cure), "circuit").meets_spec, cure.label
    for one, other in combinations(cures, 2):
        assert not one.changes.keys() & other.changes.keys() - {"topology", "feed", "order"}


def missed(spec, board):
    result = design(spec, board, "circuit")
    assert not result.meets_spec
    assert_cures_work(spec, board, [cure for notice in result.warnings for cure in notice.cures])
    return result


@pytest.mark.slow
def test_filter_that_loses_thirty_db_is_not_met_and_names_a_band_and_a_laminate():
    result = missed(Spec(1.2176e9, 1.2376e9, 5, return_loss_of(20), topology="hairpin", feed="tapped"), FR4)
    loss = check(result, "insertion loss")
    assert (loss.asked, loss.assumed, loss.met) == (10, True, False) and 20 < loss.got < 40
    text = " ".join(notice.text for notice in result.warnings)
    assert all(words in text for words in ("--max-loss", "dielectric causes", "wider band", "--laminate"))


def test_assumed_gap_is_kept_where_narrower_lines_can_keep_it():
    result = design(Spec(1e9, 2e9, 5), FR4, "circuit")
    assert result.layout.least_gap >= 0.1e-3 and check(result, "least gap").assumed


@pytest.mark.slow
def test_assumed_gap_that_cannot_be_kept_is_a_miss_and_no_refusal():
    result = missed(Spec(1e9, 2e9, 5, width=1e-3), FR4)
    assert [one.name for one in result.checks if not one.met] == ["least gap"]
    assert "--min-gap" in result.warnings[0].text


@pytest.mark.parametrize(("thickness", "least"), [(35e-6, 0.1), (11e-6, 0.1), (10e-6, 0.025), (3e-6, 0.025)])
def test_thin_film_is_assumed_to_be_finer(thickness, least):
    result = analyse(wifi().spec, replace(RO4350B, thickness=thickness), wifi().dimensions, "circuit")
    assert check(result, "least gap").asked == check(result, "least width").asked == least


def test_users_limits_are_not_marked_as_assumed_and_count():
    spec = replace(wifi().spec, max_loss=1, max_size=(20e-3, 20e-3), min_gap=0.05e-3)
    result = analyse(spec, RO4350B, wifi().dimensions, "circuit")
    assert [one.name for one in result.checks if one.assumed] == ["least width"]
    assert [one.name for one in result.checks if not one.met] == ["insertion loss", "size along"]
    assert check(result, "size along").margin == approx(20 - result.layout.size[0] * 1e3, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [{"max_loss": 1}, {"max_size": (20e-3, 20e-3)}])
def test_each_cure_of_a_broken_limit_works(limit):
    missed(replace(wifi().spec, **limit), RO4350B)


def test_match_counts_with_the_loss_on():
    spec = Spec(2.33e9, 2.57e9, 5)
    result = analyse(spec, FR4, design(spec, FR4._reactive(), "circuit").dimensions, "circuit")
    assert result.predicted.lossless_return_loss_db > 16.4
    assert not result.meets_spec and "Without material loss" in result.warnings[0].text


def test_classical_filter_of_twice_the_band_is_not_met():
    result = analyse(replace(wifi().spec, f_low=5.68e9, f_high=5.92e9), RO4350B, wifi().dimensions, "circuit")
    assert [one.name for one in result.checks if not one.met] == ["widening"]


@pytest.mark.slow
def test_cure_of_a_board_that_is_too_thick_works():
    spec, board = Spec(29e9, 31e9, 3), Substrate.microstrip(9.8, 1e-3, 12.5e-6)
    with pytest.raises(HalfwaveError, match="too thick") as refusal:
        design(spec, board, "circuit")
    assert_cures_work(spec, board, refusal.value.cures)


def test_long_filter_gets_no_advice_that_could_not_help():
    result = design(Spec(0.144e9, 0.146e9, 1, 0.5, topology="hairpin"), FR4, "circuit")
    (long,) = (notice for notice in result.warnings if notice.code == "long")
    assert "order" not in long.text and "hairpin" not in long.text.lower() and not long.cures


def test_hairpins_spurious_band_is_found_where_the_full_wave_has_it():
    stored = load_design(RELEASE / "spurious.json")
    result = analyse(stored.request.spec, stored.request.substrate, stored.dimensions, "circuit")
    assert result.predicted.spurious_frequency == approx(1.805e9, rel=0.02)
    assert not check(result, "rejection at 1.8 GHz").met
    assert "spurious-point" in [notice.code for notice in result.warnings]


@pytest.mark.parametrize(
    ("name", "kind", "within"), [("edge", "perfect", 1e-4), ("tapped", "perfect", 1e-4), ("edge", "fullwave", 0.05)]
)
def test_design_of_the_first_release_has_the_response_that_it_had(name, kind, within):
    stored = load_design(RELEASE / f"{name}.json")
    before, board = read_touchstone((RELEASE / f"{name}.{kind}.s2p").read_text()), stored.request.substrate
    assert not stored.dimensions_edited and not stored.request_edited
    board, method = (board.lossless(), "circuit") if kind == "perfect" else (board, kind)
    now = simulate(stored.request.spec, board, stored.dimensions, before.frequency, method=method)
    assert now.s == approx(before.s, abs=within)


@pytest.mark.slow
def test_textbook_gives_the_dimensions_that_it_gave_in_the_first_release():
    """With perfect copper, for which that release gives the same ones."""
    stored = load_design(RELEASE / "textbook.json")
    assert design(stored.request.spec, stored.request.substrate.lossless(), "textbook").dimensions == stored.dimensions

"""The yield, and the fit to a measurement. The measurements here are simulated."""

import json
from dataclasses import replace

import pytest
from pytest import approx

from halfwave._cli.main import main
from halfwave._formats.touchstone import write_touchstone
from halfwave._search.designer import analyse
from halfwave_kicad.dialog import studies
from support.dialog import Driver

QUICK = {"order": "3", "method": "circuit"}


@pytest.fixture
def built(tmp_path, monkeypatch):
    """filter.json, designed for a permittivity of 3.66, and low.s2p of the same copper on 3.9."""
    monkeypatch.setattr(studies, "FIT_METHOD", "circuit")
    driver = Driver(**QUICK)
    driver.press(driver.delivery.save, tmp_path)
    design = driver.session.final
    board = replace(design.substrate, below=(replace(design.substrate.below[0], er=3.9),))
    (tmp_path / "low.s2p").write_text(
        write_touchstone(analyse(design.spec, board, design.dimensions, "circuit").response)
    )
    return tmp_path


@pytest.mark.slow
def test_the_yield_is_the_command_lines_and_goes_stale_with_a_tolerance(built, capsys):
    driver = Driver(**QUICK)
    spread = driver.presenter.spread
    driver.press(spread.look)
    assert main(["yield", str(built / "filter.json"), "--json"]) == 0
    assert 100 * spread.result.share == approx(json.loads(capsys.readouterr().out)["yield_pct"])
    assert f"{spread.result.share:.1%}" in spread.finding.text
    driver.type(er_tolerance="0", height_tolerance="0", thickness_tolerance="0", etch_tolerance="0")
    assert spread.finding is None
    driver.press(spread.look)
    assert spread.result.share == 1 and spread.cure is None


def test_one_click_widens_the_band_to_the_yield_target():
    driver = Driver(**QUICK, yield_target="80", er_tolerance="3")
    spread = driver.presenter.spread
    driver.press(spread.look)
    assert spread.result.share < 0.8
    driver.press(spread.widen)
    driver.press(spread.look)
    assert spread.result.share >= 0.8 and driver.session.current.spec.margin > 0
    assert "--margin auto" in driver.presenter.command


def test_other_tolerances_ask_about_the_stored_copper_and_do_not_design_anew(built):
    driver = Driver(order="2")
    driver.press(lambda: driver.presenter.open(built / "filter.json"))
    before = driver.session.final
    driver.type(er_tolerance="8")
    after = driver.session.final
    assert driver.session.as_stored and after.dimensions == before.dimensions and after.yield_pct < before.yield_pct


@pytest.mark.slow
def test_a_fit_is_of_the_built_copper_and_offers_the_design_for_that_board(built):
    driver = Driver(order="2")
    fit = driver.presenter.fit
    driver.press(fit.choose, True, built / "filter.json", built / "low.s2p")
    drawn = driver.session.final.sections[0].length
    driver.type(order="4", height="0.8")
    driver.press(fit.correct)
    corrected = driver.session.final
    assert corrected.substrate.er == approx(3.9, rel=0.01)
    assert (corrected.order, corrected.substrate.height) == (3, 0.508e-3)
    assert corrected.sections[0].length / drawn == approx((3.66 / 3.9) ** 0.45, rel=0.01)


@pytest.mark.slow
def test_a_file_that_is_no_measurement_is_a_message(built):
    (built / "notes.s2p").write_text("Remember the torque wrench.")
    driver = Driver(**QUICK)
    fit = driver.presenter.fit
    driver.press(fit.choose, True, built / "filter.json", built / "notes.s2p")
    assert "notes.s2p" in driver.view.told[0] and fit.finding is None and fit.cure is None

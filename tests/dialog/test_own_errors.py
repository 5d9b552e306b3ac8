"""The dialog keeps its design through an error of halfwave's own, and says what it cannot vouch for."""

import logging
from functools import partial
from pathlib import Path

import pytest

from halfwave_kicad.dialog.presenter import Presenter
from support.dialog import Driver

QUICK = {"method": "circuit", "order": "2"}
RELEASED = Path(__file__).parents[1] / "data" / "release" / "5eeba9f"


def broken(*_, **__):
    raise KeyError("planted")


@pytest.fixture
def logged(caplog, own_errors):
    caplog.set_level(logging.INFO, "halfwave")
    yield caplog
    own_errors.clear()


def test_a_filter_is_saved_without_a_schematic_that_cannot_be_drawn(host, monkeypatch, logged):
    driver = Driver(host, **QUICK)
    monkeypatch.setattr("halfwave._files.outputs._schematic", broken)
    driver.press(driver.delivery.save, host.folder)
    assert "Saved 5 files" in driver.delivery.note and "filter.sch could not be made" in driver.delivery.note
    assert "The log, with the command that repeats it" in driver.remarks
    assert driver.presenter.command in logged.text and "Traceback" in logged.text


def test_a_place_that_fails_is_one_line_and_can_be_tried_again(host, monkeypatch, logged):
    driver = Driver(host, **QUICK)
    design = driver.session.final
    with monkeypatch.context() as patch:
        patch.setattr(host, "place", broken)
        driver.press(driver.delivery.place)
    (told,) = driver.view.told
    assert "(KeyError: 'planted')" in told and "\n" not in told and driver.presenter.command in logged.text
    driver.press(driver.delivery.place)
    assert len(host.filters) == 1 and driver.session.final is design


def test_an_error_in_making_the_command_does_not_hide_the_first(host, monkeypatch, logged):
    driver = Driver(host, **QUICK)
    monkeypatch.setattr(host, "place", broken)
    monkeypatch.setattr(Presenter, "command", property(broken))
    driver.press(driver.delivery.place)
    assert "planted" in driver.view.told[0]


def test_the_circuit_model_does_not_pass_a_board_that_radiates():
    band = {"f_low": "2.842", "f_high": "2.958", "order": "4", "return_loss": "12"}
    driver = Driver(None, method="circuit", laminate="RT5880", height="1.575", **band)
    assert not driver.session.final.meets_spec and "cannot judge this board" in driver.remarks.splitlines()[0]


def test_stored_copper_of_an_earlier_release_is_said_to_be_so():
    driver = Driver(None, **QUICK)
    driver.press(partial(driver.presenter.open, RELEASED / "low-pass.json"))
    assert "made by an earlier release" in driver.remarks
    driver.type(order="3")
    assert "earlier release" not in driver.remarks

"""The dialog keeps its design through an error of halfwave's own, and says what it cannot vouch for."""

import logging
from functools import partial
from pathlib import Path

import pytest

from halfwave._model.notices import Notice
from halfwave_kicad.dialog.presenter import Presenter
from halfwave_kicad.host import WITHDRAWN, Unconfirmed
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
    assert "Saved 5 files" in driver.delivery.note and "filter.sch could not be made" in driver.view.told[0]
    assert "The log, with the command that repeats it" in driver.remarks
    assert driver.presenter.command in logged.text and "Traceback" in logged.text


def test_nothing_goes_on_to_show_the_schematic_of_an_earlier_design(host, monkeypatch, logged):
    driver, shown = Driver(host, **QUICK), []
    driver.press(driver.delivery.save, host.folder)
    driver.type(order="3")
    monkeypatch.setattr("halfwave._files.outputs._schematic", broken)
    driver.press(partial(driver.delivery.save, lambda: shown.append("the schematic"), ".sch"))
    assert not shown and "is not of this design" in driver.view.told[0]


def test_a_picture_that_cannot_be_drawn_keeps_nobody_from_the_schematic(host, monkeypatch, logged):
    driver, shown = Driver(host, **QUICK), []
    monkeypatch.setattr("halfwave._files.outputs._picture", broken)
    driver.press(partial(driver.delivery.save, lambda: shown.append("the schematic"), ".sch"))
    assert shown and "filter.png could not be made" in driver.view.told[0]


def test_a_commit_without_a_reply_is_not_said_to_have_failed(host, monkeypatch):
    def no_reply(*_):
        raise Unconfirmed

    driver = Driver(host, **QUICK)
    monkeypatch.setattr(host, "place", no_reply)
    driver.press(driver.delivery.place)
    assert "did not confirm" in driver.view.told[0] and "failed" not in driver.view.told[0]


def test_a_filter_is_not_said_to_be_on_the_board_if_kicad_went_away_before_it_was_put_down(host, monkeypatch):
    def gone(placed):
        raise Unconfirmed

    driver = Driver(host, **QUICK)
    monkeypatch.setattr(host, "check", gone)
    driver.press(driver.delivery.place)
    assert driver.view.told[0].startswith("The filter may not be on the board")
    assert not (driver.view.finished or driver.view.aside) and driver.delivery.editor_failed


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
    assert not any(candidate.meets_spec for candidate in driver.session.shortlist.candidates)


def test_stored_copper_of_an_earlier_release_is_said_to_be_so():
    driver = Driver(None, **QUICK)
    driver.press(partial(driver.presenter.open, RELEASED / "low-pass.json"))
    assert "made by an earlier release" in driver.remarks
    driver.type(order="3")
    assert "earlier release" not in driver.remarks


def test_a_cancelled_move_brings_the_dialog_back_with_its_design(host):
    host.spot_warnings = (Notice(WITHDRAWN, "The move was cancelled."),)
    driver = Driver(host, **QUICK)
    design = driver.session.final
    driver.press(driver.delivery.place)
    assert not (driver.view.finished or driver.view.aside) and driver.session.final is design
    host.spot_warnings, host.filters = (), []
    driver.type(order="3")
    driver.press(driver.delivery.place)
    assert driver.view.finished and host.filters[0].placement.name == "filter"


def test_a_laminate_that_is_not_the_boards_is_named_until_the_boards_figures_are_taken(host):
    driver = Driver(host, laminate="RO4003C", **QUICK)
    assert "a permittivity of 3.55, but the board's stack-up has 3.66" in driver.remarks
    driver.cure("Use the board's figures")
    assert driver.session.final.substrate.er == 3.66 and "the board's stack-up has" not in driver.remarks

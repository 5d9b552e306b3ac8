"""Previews, long work, warnings and their cures, and what is remembered."""

import json
import shlex
import threading
from dataclasses import replace

import pytest
from pytest import approx

from halfwave._cli.main import main
from halfwave._formats.kicad.rules import Rules
from halfwave._operations.designing import design_for
from halfwave_kicad.dialog.memory import Memory
from halfwave_kicad.dialog.presenter import Presenter
from halfwave_kicad.dialog.remarks import MOST_LINES, remarks_of
from halfwave_kicad.dialog.result import assumptions
from support.dialog import QUICK_MASK, Driver, MemoryHost, ScriptedView
from support.kicad_boards import board_text, dielectric

pytestmark = pytest.mark.numerics


class Gate:
    """Holds every full-wave design until it is let through, and then gives the circuit model's in its place."""

    def __init__(self, monkeypatch):
        self.entered, self.open, self.runs = threading.Event(), threading.Event(), 0
        self.changes = {}
        """To the spec, for a tuning that comes out otherwise than the preview."""

        def held(request, progress):
            assert request.method == "fullwave"
            self.runs += 1
            progress(0.5, "half way")
            self.entered.set()
            self.open.wait(60)
            return design_for(replace(request, spec=replace(request.spec, **self.changes), method="circuit"))

        monkeypatch.setattr("halfwave_kicad.dialog.session.design_for", held)
        monkeypatch.setattr("halfwave_kicad.dialog.session.apart", lambda work: work)


@pytest.fixture
def gate(monkeypatch):
    gate = Gate(monkeypatch)
    yield gate
    gate.open.set()


def test_typing_gives_a_preview_of_the_typed_band():
    driver = Driver(f_low="2.3", f_high="2.5", order="3")
    predicted = driver.session.current.predicted
    assert (predicted.f_low, predicted.f_high) == approx((2.3e9, 2.5e9), rel=2e-3)
    assert predicted.model == "circuit model" and driver.verdict == "Preview"
    assert driver.session.final is None


def test_a_design_stops_being_current_at_the_key_that_changes_it():
    driver = Driver(order="3")
    driver.presenter.edit("order", "4")
    assert driver.session.current is None and driver.session.outdated
    assert driver.verdict == "Designing…" and not driver.cards
    driver.rest()
    assert driver.session.current.order == 4


def test_a_result_that_was_already_on_its_way_is_dropped():
    driver = Driver(order="3")
    driver.presenter.edit("order", "2")
    late = driver.view.posted.get(timeout=60)
    driver.presenter.edit("order", "x")
    late()
    assert driver.session.current is None and driver.session.latest.order == 3 and not driver.presenter.ready


def test_tuning_shows_progress_and_place_waits_for_it(gate, host):
    driver = Driver(host, order="3")
    driver.session.finish()
    driver.view.until(lambda: driver.session.task.share == 0.5)
    assert driver.presenter.status == "Tuning in full wave…\nhalf way"
    driver.delivery.place()
    assert not host.filters
    driver.press(gate.open.set)
    assert len(host.filters) == 1 and gate.runs == 1


@pytest.mark.parametrize("interruption", ["cancel", "edit", "close"])
def test_nothing_is_placed_once_the_user_has_moved_on(gate, host, interruption):
    driver = Driver(host, order="3")
    driver.delivery.place()
    assert gate.entered.wait(60)
    {
        "cancel": driver.session.cancel,
        "edit": lambda: driver.presenter.edit("ripple", "0.2"),
        "close": driver.presenter.close,
    }[interruption]()
    gate.open.set()
    driver.session.join()
    while not driver.view.posted.empty():
        driver.view.posted.get()()
    assert not host.filters and driver.session.final is None and not list(host.folder.iterdir())


def test_a_tuned_design_outlasts_a_new_name_and_a_value_taken_back(gate):
    driver = Driver(order="3")
    gate.open.set()
    driver.press(driver.session.finish)
    tuned = driver.session.final
    driver.type(name="other", order="4")
    assert driver.session.final is None
    driver.type(order="3")
    assert driver.session.final is tuned


def test_a_fault_in_the_solver_is_shown_with_the_place_of_the_log(monkeypatch, own_errors):
    driver = Driver(order="3")
    for solver in ("halfwave_kicad.dialog.session.design_for", "halfwave._operations.previewing.previews"):
        monkeypatch.setattr(solver, lambda *_: 1 / 0)
    monkeypatch.setattr("halfwave_kicad.dialog.session.apart", lambda work: work)
    driver.press(driver.session.finish)
    assert "ZeroDivisionError" in driver.view.told[0] and "plugin.log" in driver.view.told[0]
    driver.type(order="4")
    assert "ZeroDivisionError" in driver.remarks and not driver.presenter.ready
    own_errors.clear()


@pytest.mark.slow
def test_one_click_cures_a_tight_gap():
    driver = Driver(order="3", bandwidth="16%", width="1.1")
    assert driver.session.current.artwork.least_gap < 0.1e-3
    driver.cure("line width")
    assert driver.session.current.artwork.least_gap >= 0.1e-3 - 1e-9 and "tightest gap" not in driver.remarks
    driver.cure("Take it back")
    assert "tightest gap" in driver.remarks and "Applied" not in driver.remarks


@pytest.mark.slow
def test_one_click_finds_the_order_for_a_missed_rejection():
    driver = Driver(order="2", reject="25dB@4.9GHz; 25dB@6.8GHz", margin="0")
    assert "misses" in driver.verdict
    driver.cure("Order 3")
    assert driver.session.current.order > 2 and min(driver.session.current.predicted.rejection_db) >= 25


@pytest.mark.slow
def test_a_refusal_offers_a_deeper_ground_of_this_very_board(host):
    host.board = board_text([dielectric(1, "prepreg", 0.1), dielectric(2, "core", 0.7), dielectric(3, "prepreg", 0.1)])
    host.limits = Rules(min_gap=0.15e-3, min_width=0.15e-3)
    driver = Driver(host, order="3")
    assert not driver.presenter.ready and driver.presenter.marked("min_gap") and "0.15 mm" in driver.remarks
    driver.cure("In2.Cu")
    assert driver.form.placement.ground == "In2.Cu" and driver.session.current.artwork.least_gap >= 0.15e-3 - 1e-9


@pytest.mark.slow
def test_figures_that_are_not_the_boards_are_pointed_out(host):
    driver = Driver(host, order="3", height="0.8")
    assert "0.8 mm" in driver.remarks and "0.508 mm" in driver.remarks
    driver.cure("board's figures")
    assert driver.form.request.substrate.height == 0.508e-3 and "stack-up" not in driver.remarks


@pytest.mark.slow
def test_a_guessed_stack_up_is_warned_of_until_the_board_is_mended(host):
    host.board = board_text([dielectric(1, "core", 1.51, "FR4", 4.5, 0.02)])
    driver = Driver(host, order="3")
    assert "guess" in driver.remarks
    host.board = board_text([dielectric(1, "core", 0.508)])
    driver.cure("Read the board again")
    assert "guess" not in driver.remarks and driver.session.current.substrate.er == 3.66


@pytest.mark.slow
def test_a_process_permittivity_is_cured_without_a_new_complaint(host):
    host.board = board_text([dielectric(1, "core", 0.508, er=3.48)])
    driver = Driver(host, order="3")
    driver.cure("3.66")
    assert driver.session.current.substrate.er == 3.66 and "permittivity" not in driver.remarks


def test_arrow_keys_step_the_last_digit_and_keep_the_unit():
    driver = Driver(order="3", f_low="5,59 GHz")
    assert driver.presenter.nudge("f_low", 1) and driver.form.text("f_low") == "5,60 GHz"
    assert not driver.presenter.nudge("reject", 1)
    driver.rest()


@pytest.mark.slow
def test_the_equivalent_command_designs_the_same_copper(host, tmp_path, capsys):
    driver = Driver(host, order="3", ground="In2.Cu", etch="20um", reject="20dB@7GHz", method="circuit", name="a b")
    assert main([*shlex.split(driver.presenter.command)[1:], "--json", "--out", str(tmp_path / "out")]) == 0
    sections = json.loads(capsys.readouterr().out)["sections"]
    assert [s["gap_mm"] for s in sections] == approx([s.gap * 1e3 for s in driver.session.final.sections])


@pytest.mark.slow
def test_the_command_of_a_search_finds_the_same_copper(tmp_path, capsys):
    driver = Driver(**QUICK_MASK, topology="auto", feed="coupled", max_size="40x30", prefer="size", method="circuit")
    assert main([*shlex.split(driver.presenter.command)[1:], "--json", "--out", str(tmp_path / "out")]) == 0
    sections = json.loads(capsys.readouterr().out)["sections"]
    assert [s["length_mm"] for s in sections] == approx([s.length * 1e3 for s in driver.session.final.sections])


def test_the_room_follows_the_fence_and_the_keep_out(host):
    def beside(**texts):
        driver.type(**texts)
        size, room = (float(driver.checks[row][1].split()[2]) for row in ("Size", "Room"))
        return (room - size) / 2

    driver = Driver(host, order="3", method="circuit")
    height = driver.form.request.substrate.height * 1e3
    assert beside() == approx(5 * height, abs=0.06)
    assert beside(fence_net="GND") == approx(3 * height + 0.6 + 0.25, abs=0.06)
    assert beside(keep_out="0.4") == approx(0.4 + 0.8 + 0.25, abs=0.06)
    assert "--keep-out 0.4" in driver.presenter.command and driver.form.applies("via_drill")


def test_the_checks_mark_what_is_assumed_and_say_where_to_set_it():
    driver = Driver(order="3")
    assert driver.checks["Insertion loss"][0] == "≤ 10 dB*" and {"Size", "Room", "Yield"} <= driver.checks.keys()
    assert assumptions(driver.session.current) == "* Assumed. Set your own in “Worst loss” and under “Maker's limits”."
    driver.type(max_loss="5", min_gap="0.1", min_width="0.1")
    assert driver.checks["Insertion loss"][0] == "≤ 5 dB" and not assumptions(driver.session.current)


def test_a_miss_and_its_cures_stand_before_the_boards_doubts_and_in_short(host):
    host.board = board_text([dielectric(1, "core", 1.51, "FR4", 4.5, 0.02)])
    remarks = remarks_of(Driver(host, order="2", f_low="2.3", f_high="2.5", max_size="20x40").presenter)
    assert "over your limit of 20 mm" in remarks[0].line and remarks[0].remedies
    [guess] = [remark for remark in remarks[:MOST_LINES] if "guess" in remark.text]
    assert guess.text.startswith(guess.line) and len(guess.line) < len(guess.text)


@pytest.mark.parametrize(
    ("changes", "words"), [({"order": 4}, "order 4"), ({"topology": "hairpin"}, "hairpin"), ({"z0": 30}, "copper is")]
)
def test_copper_that_differs_from_its_preview_is_placed_only_after_a_yes(gate, host, changes, words):
    driver = Driver(host, order="3")
    gate.changes = changes
    gate.open.set()
    driver.press(driver.delivery.place, False)
    assert not host.filters and "differs from the preview" in driver.view.asked[0] and words in driver.view.asked[0]
    assert words in remarks_of(driver.presenter)[0].line
    driver.press(driver.delivery.place)  # it is on show by now
    assert len(host.filters) == 1


def test_the_previews_form_can_be_had_when_tuning_chose_another(gate):
    driver = Driver(order="3", topology="auto", feed="coupled")
    previewed = driver.session.preview.dimensions.topology
    gate.changes = {"topology": driver.cards[1].design.dimensions.topology}
    gate.open.set()
    driver.press(driver.session.finish)
    assert [card.on_show for card in driver.cards] == [False, True]
    driver.cure("preview's form")
    assert driver.form.request.spec.topology == previewed and driver.verdict == "Preview"


@pytest.mark.parametrize(("margin", "meant"), [({}, (0, None)), ({"margin": "auto"}, (0, 0.9))])
def test_values_remembered_in_format_1_mean_what_they_meant(margin, meant):
    fields = {"f_low": "5.55", "f_high": "6.05", "order": "2", "reject": "10dB@8GHz", "er": "3.66", "height": "0.5"}
    path = Memory(None).path
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps({"format": 1, "project": "", "fields": fields | margin, "window": {}}))
    for _ in ("as it was written", "as it is written back"):
        presenter = Presenter(ScriptedView(), None)
        spec = presenter.form.request.spec
        assert (spec.topology, spec.feed, spec.order) == ("edge-coupled", "coupled", 2)
        assert (spec.margin, spec.yield_target) == meant
        presenter.close()


def test_the_first_time_spec_mask_is_remembered_with_its_automatic_margin():
    first = Presenter(ScriptedView(), None)
    first.close()
    assert Memory(None).fields and Presenter(ScriptedView(), None).form.request == first.form.request


def test_each_project_remembers_its_own_values_as_they_were_typed(host, tmp_path):
    Driver(host, centre="2450 MHz", bandwidth="8%", order="3", ground="In2.Cu", fence_net="GND").presenter.close()
    form = Driver(host).form
    assert (form.text("centre"), form.text("ground"), form.text("fence_net")) == ("2450 MHz", "In2.Cu", "GND")
    assert Driver(MemoryHost(tmp_path)).form.text("centre") == "5.8"
    assert not list(host.folder.iterdir())


@pytest.mark.parametrize("content", ['{"format": 3, "fields": 7}', "{", "[]", '{"format": 1, "fields": []}'])
def test_settings_that_cannot_be_used_are_said_so_and_a_newer_format_is_kept(content):
    path = Memory(None).path
    path.parent.mkdir(parents=True)
    path.write_text(content)
    driver = Driver(order="3")
    driver.presenter.close()
    assert path.name in driver.remarks and driver.presenter.ready
    assert (path.read_text() == content) == ("format 3" in driver.remarks) == ('"format": 3' in content)

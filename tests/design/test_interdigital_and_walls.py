"""Interdigital filters, and filters between walls, from the command line."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from accuracy.footprint_copper import layout_in
from halfwave import Rejection, Spec, design
from halfwave._analysis.analysis import Analysis
from halfwave._analysis.variations import CAUSES, deviated
from halfwave._formats.kicad.sexpr import child, children, parse
from halfwave._formats.touchstone import write_touchstone
from halfwave._input.design_file import load_design
from halfwave._lines.channel import cutoffs
from halfwave._search.designer import compare, simulate
from support.cli import refusal, result
from support.filters import CROSS_SECTIONS, RO4350B, fingers
from support.kicad_boards import board_text

pytestmark = pytest.mark.numerics

BOARD = "--laminate RO4003C --height 0.813"
FINGERS = f"design --topology interdigital --f-low 2.3 --f-high 2.55 {BOARD}"
X_BAND = "design --order 3 --f-low 9.8 --f-high 10.9 --er 3.55 --height 0.508 --thickness 17.5um"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pads(number):
    footprint = parse(Path("filter.kicad_mod").read_text(encoding="utf-8"))[0]
    return [pad for pad in children(footprint, "pad") if pad[1] == number]


@pytest.mark.slow
def test_five_poles_stop_their_second_harmonic_in_a_smaller_area_than_hairpins():
    found = result(f"{FINGERS} --order 5")
    assert found["meets_spec"] and found["feed_type"] == "tapped" and found["via"]["drill_mm"] == approx(0.3)
    stored = load_design("filter.json")
    twice = simulate(stored.request.spec, stored.request.substrate, stored.dimensions, np.array([4.85e9]))
    assert abs(twice.s21[0]) < 10 ** (-30 / 20)
    hairpin = result(f"{FINGERS} --order 5 --topology hairpin --feed tapped --method circuit --name other")
    assert np.prod(found["size_mm"]) < 2 / 3 * np.prod(hairpin["size_mm"])


@pytest.mark.slow
@pytest.mark.parametrize("medium", ["microstrip", "stripline"])
@pytest.mark.parametrize("order", range(2, 10))
def test_every_order_is_tuned_and_is_a_quarter_wave_long(order, medium):
    found = fingers(order, CROSS_SECTIONS[medium])
    assert found.meets_spec and len(found.layout.vias) == order
    assert (found.predicted.f_low, found.predicted.f_high) == approx((3.3e9, 3.7e9), rel=0.005)
    quarter = 299792458 / 4 / 3.5e9 / np.sqrt(3.66 if medium == "stripline" else 2.85)
    assert 0.9 * quarter < found.dimensions.span < 1.01 * quarter


@pytest.mark.slow
def test_the_footprint_is_the_simulated_copper_and_keeps_the_ports_clear_of_the_holes():
    result(f"{FINGERS} --order 4 --method textbook --via-drill 0.4 --width 0.7")
    drawn = layout_in(Path("filter.kicad_mod").read_text(encoding="utf-8"))
    stored = load_design("filter.json")
    layout = design(stored.request.spec, stored.request.substrate, "textbook").layout
    assert sorted(c.outline for c in drawn.conductors) == sorted(c.outline for c in layout.conductors)
    assert [via[1:] for via in drawn.vias] == [approx(via[1:]) for via in layout.vias]
    (first,) = pads("1")
    reach = max(float(x) for _, x, _ in child(child(child(first, "primitives"), "gr_poly"), "pts")[1:])
    assert layout.vias[0].x * 1e3 - 0.2 - (float(child(first, "at")[1]) + reach) > 0.25


def test_the_board_sets_the_drill_but_only_of_a_filter_with_vias():
    Path("b.kicad_pcb").write_text(board_text(), encoding="utf-8")
    rules = {"board": {"design_settings": {"rules": {"min_through_hole_diameter": 0.4}}}}
    Path("b.kicad_pro").write_text(json.dumps(rules), encoding="utf-8")
    command = "design --f-low 2.3 --f-high 2.55 --order 3 --method textbook --board b.kicad_pcb --force"
    assert result(f"{command} --topology interdigital")["via"]["drill_mm"] == approx(0.4)
    result(command)
    assert "via" not in Path("filter.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--order 10", "from 2 to 9"),
        ("--order 3 --feed coupled", "no coupled feed"),
        ("--order 3 --width 0.4", "needs resonators 0.6 mm wide"),
        ("--order 3 --via-drill 30", "from 0.05 to 3 mm"),
    ],
)
def test_what_the_form_cannot_be_is_refused(flags, words):
    assert words in refusal(f"{FINGERS} --method textbook {flags}")


def test_a_drill_that_is_off_detunes_as_copper_that_is_redrawn_so():
    found = fingers(3)
    lengths = np.add(found.dimensions.lengths, [30e-6, -30e-6, 30e-6])
    moved = deviated(RO4350B, found.dimensions, 30e-6 * (np.array(CAUSES) == "drill"))[1]
    assert moved.lengths == approx(lengths) and moved.gaps == found.dimensions.gaps
    result(f"{FINGERS} --order 3 --method circuit")
    loose, tight = (result(f"yield filter.json --force --drill-tolerance {limit}") for limit in ("0.25", "0"))
    assert loose["costliest"] == "drill" and loose["yield_alone_pct"]["drill"] < 60
    assert tight["yield_alone_pct"]["drill"] == 100 and tight["yield_pct"] > loose["yield_pct"]


@pytest.mark.slow
def test_a_fit_finds_the_permittivity_of_a_board_whose_holes_are_off_too():
    result(f"{FINGERS} --order 3 --method circuit")
    stored = load_design("filter.json")
    spec, substrate = stored.request.spec, stored.request.substrate
    board, sizes = deviated(substrate, stored.dimensions, np.array([0.03, 0, 0, 0, 30e-6, 0]))
    measured = Analysis(spec, board, sizes).response(np.linspace(1.9e9, 2.9e9, 301))
    Path("m.s2p").write_text(write_touchstone(measured), encoding="utf-8")
    assert result("fit filter.json m.s2p --method circuit")["er"] == approx(3.55 * 1.03, rel=0.005)


@pytest.mark.slow
def test_the_search_takes_it_where_half_waves_pass_the_second_harmonic():
    stops = Rejection(30, 1e9, 2e9), Rejection(30, 3e9, 5.5e9)
    ranked = compare(Spec(2.35e9, 2.55e9, reject=stops, topology="auto", order=4), RO4350B, "circuit")
    assert ranked[0].dimensions.topology == "interdigital" and ranked[0].meets_spec


@pytest.mark.slow
def test_a_filter_is_tuned_between_its_walls_and_stands_on_stitched_strips():
    found = result(f"{X_BAND} --lid 4 --walls 8")
    assert found["meets_spec"] and found["substrate"]["walls_mm"] == approx(8)
    assert (
        max(found["predicted"]["radiated_pct"].values()) < 0.1 and 17 < found["substrate"]["channel_cutoff_ghz"] < 18.7
    )
    holes = [abs(float(child(pad, "at")[2])) for pad in pads("3") if pad[2] == "thru_hole"]
    assert len(holes) > 30 and set(holes) == {4.3}
    assert [abs(float(child(pad, "at")[2])) for pad in pads("3") if pad[2] == "smd"] == [4.75, 4.75]
    assert load_design("filter.json").request.substrate.walls == approx(8e-3)


@pytest.mark.parametrize(("top", "fits"), [(12.5, True), (17, True), (30, False)])
def test_automatic_walls_are_under_cut_off_where_they_can_be(top, fits):
    spec = Spec(9.8e9, 10.9e9, 3, reject=(Rejection(10, 12.4e9, top * 1e9),))
    found = design(spec, replace(RO4350B, lid=2e-3, walls="auto"), "textbook")
    assert found.substrate.walls >= found.layout.size[1] + 1e-3 and cutoffs(found.substrate)[0] > 10.9e9
    codes = {warning.code for warning in found.warnings}
    assert (cutoffs(found.substrate)[0] > top * 1e9) == fits == codes.isdisjoint({"channel-cutoff", "can-resonance"})


@pytest.mark.slow
def test_a_channel_that_guides_the_pass_band_is_no_good_result():
    found = result(f"{X_BAND} --lid 4 --walls 20 --method circuit")
    assert not found["meets_spec"] and {"channel-cutoff", "rough-walls"} <= set(found["warning_codes"])
    assert found["cures"][0]["flags"] == ["--walls", "auto"]


@pytest.mark.slow
def test_walls_need_a_lid_and_room_and_the_width_that_is_named_works():
    assert "--lid" in refusal(f"{X_BAND} --walls 8")
    text = refusal(f"{X_BAND} --lid 4 --walls 3 --method circuit")
    least = text.split("They need ")[1].split()[0]
    assert "would touch" in text and result(f"{X_BAND} --lid 4 --walls {least} --method circuit")["meets_spec"]


@pytest.mark.slow
def test_in_stripline_the_walls_are_the_fence():
    result(f"{X_BAND} --above 0.53 --walls 7 --method textbook")
    assert {pad[2] for pad in pads("3")} == {"thru_hole"}
    assert [abs(float(child(pad, "at")[2])) for pad in pads("3")] == approx([3.55] * len(pads("3")), abs=0.02)


@pytest.mark.slow
def test_a_shield_is_offered_where_radiation_breaks_the_loss(monkeypatch):
    monkeypatch.setattr("halfwave._search.cures.MOST_CURES", 1)
    found = result(f"{X_BAND} --order 2 --return-loss 14 --max-loss 0.6")
    assert not found["meets_spec"] and found["cures"][0]["flags"][::2] == ["--lid", "--walls"]

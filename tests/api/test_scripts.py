"""A script gets what the command line gets."""

import copy
import json
import pickle
from dataclasses import asdict, replace
from pathlib import Path

import pytest
import skrf
from pytest import approx

import halfwave
from halfwave import HalfwaveError, Rejection, Spec, Substrate, Tolerances
from support.cli import FORMAT_1, result
from support.kicad_boards import board_text, dielectric
from support.lines import microstrip, write_lines
from support.programs import need
from support.qucs import with_dimensions

BAND = "--order 2 --f-low 5.6 --f-high 6 --method circuit"
SPEC = Spec(5.6e9, 6e9, 2)
ROGERS = halfwave.laminate("RO4350B", height=0.508e-3)
FAULTS = Path(__file__).parents[1] / "data" / "faults"


def codes(found):
    return [warning.code for warning in found.warnings]


def assert_same_files(design, flags):
    halfwave.write_design(design, "script", "f")
    found = result(f"design {flags} --out command --name f")
    for name in ("f.json", "f.kicad_mod", "f.s2p"):
        assert Path("script", name).read_bytes() == Path("command", name).read_bytes(), name
    assert (design.yield_pct, [size * 1e3 for size in design.size]) == (
        approx(found["yield_pct"]),
        approx(found["size_mm"]),
    )
    return found


def test_a_laminate_has_the_figures_of_its_data_sheet():
    assert (ROGERS.er, ROGERS.tand, ROGERS.er_at, ROGERS.roughness) == (3.66, 0.0037, 10e9, 2e-6)
    assert ROGERS.tolerances.er == approx(0.05 / 3.48, rel=0.01)
    assert halfwave.laminate("rogers 4350", 0.508e-3) == ROGERS and "RO4350B" in halfwave.laminates()


@pytest.mark.parametrize(
    ("figures", "flags"),
    [
        ({}, ""),
        ({"thickness": 18e-6, "finish": "ENIG", "lid": 4e-3}, "--thickness 18um --finish enig --lid 4"),
        ({"er": 3.48, "above": 0.6e-3}, "--er 3.48 --above 0.6"),
    ],
)
def test_a_laminate_gives_the_files_and_warnings_of_the_command_line(figures, flags):
    design = halfwave.design(SPEC, halfwave.laminate("RO4350B", height=0.508e-3, **figures), "circuit")
    found = assert_same_files(design, f"{BAND} --laminate RO4350B --height 0.508 {flags}")
    assert [code for code in codes(design) if code != "poor-yield"] == found["warning_codes"]
    assert ("process-permittivity" in codes(design)) == ("er" in figures)


@pytest.mark.numerics
def test_a_yield_target_gives_the_command_lines_design_for_a_spec_mask():
    spec = replace(SPEC, reject=[Rejection(15, 7.5e9)], yield_target=0.9)
    design = halfwave.design(spec, ROGERS, "circuit")
    assert_same_files(design, f"{BAND} --reject 15dB@7.5GHz --laminate RO4350B --height 0.508")


def test_a_board_gives_its_layers_rules_and_doubts_as_on_the_command_line():
    layers = dielectric(1, "prepreg", 0.2, er=3.48), dielectric(2, "core", 0.3, er=3.48), dielectric(3, "prepreg", 0.2)
    Path("b.kicad_pcb").write_text(board_text(layers))
    Path("b.kicad_pro").write_text(json.dumps({"board": {"design_settings": {"rules": {"min_clearance": 0.09}}}}))
    board = halfwave.read_stackup("b.kicad_pcb", ground="In2.Cu")
    assert board.height == approx(0.535e-3)
    design = halfwave.design(SPEC, board, "circuit")
    assert design.spec.min_gap == approx(0.09e-3) and "process-permittivity" in codes(design)
    assert_same_files(design, f"{BAND} --board b.kicad_pcb --ground In2.Cu")
    finer = halfwave.analyse(replace(SPEC, min_gap=0.05e-3), board, design.dimensions, "circuit")
    assert finer.spec.min_gap == 0.05e-3 and "under-board-rule" in codes(finer)


def test_a_drill_left_to_the_design_takes_the_boards_rule():
    Path("b.kicad_pcb").write_text(board_text())
    rules = {"min_through_hole_diameter": 0.4}
    Path("b.kicad_pro").write_text(json.dumps({"board": {"design_settings": {"rules": rules}}}))
    flags = "--order 2 --f-low 3.3 --f-high 3.7 --topology interdigital --method textbook --via-drill auto"
    result(f"design {flags} --board b.kicad_pcb")
    assert json.loads(Path("filter.json").read_text())["making"]["via_drill_mm"] == 0.4


@pytest.mark.parametrize(
    "travel", [lambda value: value, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]
)
def test_the_laminates_tolerances_hold_unless_the_spec_has_its_own(small, travel):
    def used(spec, board):
        return halfwave.analyse(travel(spec), travel(board), small.dimensions, "circuit").spec.tolerances

    assert used(SPEC, ROGERS) == ROGERS.tolerances != Tolerances()
    assert used(replace(SPEC, tolerances=Tolerances()), ROGERS) == Tolerances()
    assert used(SPEC, halfwave.laminate("RO4350B", 0.508e-3, tolerances=Tolerances(er=0.1))).er == 0.1
    assert used(SPEC, small.substrate) == ROGERS.tolerances


def test_a_design_for_the_nominal_board_is_told_of_a_poor_yield():
    loose, exact = (
        halfwave.design(replace(SPEC, tolerances=limits), ROGERS, "circuit")
        for limits in (Tolerances(er=0.15), Tolerances(0, 0, 0, 0, 0))
    )
    assert loose.meets_spec and loose.yield_pct < 60 and codes(loose)[-1] == "poor-yield"
    assert f"only {int(loose.yield_pct)} %" in loose.warnings[-1].text and "yield_target" in loose.warnings[-1].text
    assert exact.yield_pct == 100 and "poor-yield" not in codes(exact)


def test_compare_ranks_the_forms_as_the_command_does():
    designs = halfwave.compare(SPEC, ROGERS, "circuit", feed="coupled")
    found = result(f"compare {BAND} --feed coupled --laminate RO4350B --height 0.508")["candidates"]
    assert len({design.dimensions.topology for design in designs}) > 1
    assert [(one.dimensions.topology, approx(one.yield_pct)) for one in designs] == [
        (one["topology"], one["yield_pct"]) for one in found
    ]


def test_compare_keeps_to_a_named_form_and_a_runner_up_is_stored_as_itself():
    (named,) = halfwave.compare(SPEC, ROGERS, "textbook", topology="edge-coupled")
    assert named.dimensions.topology == "edge-coupled"
    hairpins = halfwave.compare(replace(SPEC, topology="hairpin"), ROGERS, "textbook")
    assert {one.dimensions.topology for one in hairpins} == {"hairpin"}
    last = halfwave.compare(SPEC, ROGERS, "circuit")[-1]
    halfwave.write_design(last, ".", "f")
    again = result("design f.json")
    assert (again["topology"], again["feed_type"]) == (last.dimensions.topology, last.dimensions.feed)


def test_a_design_comes_back_from_its_file_and_is_written_the_same(small):
    halfwave.write_design(small, "first", "f")
    again = halfwave.read_design(Path("first/f.json"))
    assert (again.spec, again.substrate, again.dimensions) == (small.spec, small.substrate, small.dimensions)
    assert (again.method, again.yield_pct, again.size) == ("circuit", approx(small.yield_pct), small.size)
    halfwave.write_design(again, "second", "f")
    assert Path("second/f.json").read_bytes() == Path("first/f.json").read_bytes()


def test_a_file_of_the_first_release_and_a_bare_request_are_read(small):
    assert "earlier-release" in codes(halfwave.read_design(FORMAT_1, "circuit"))
    halfwave.write_design(small, ".", "f")
    stored = json.loads(Path("f.json").read_text())
    Path("ask.json").write_text(json.dumps({key: stored[key] for key in ("format", "method", "spec", "substrate")}))
    assert halfwave.read_design("ask.json").dimensions == small.dimensions


def test_an_edited_schematic_is_read_and_kept(small):
    halfwave.write_design(small, ".", "f")
    sheet = Path("f.sch")
    sheet.write_bytes(with_dimensions(sheet.read_bytes().decode(), Gap2=0.9).encode())
    edited = halfwave.read_design(sheet)
    assert edited.sections[1].gap == approx(0.9e-3) and "untuned" in codes(edited)
    with pytest.raises(HalfwaveError, match=r"f\.sch has been changed"):
        halfwave.write_design(small, ".", "f")
    halfwave.write_design(edited, ".", "f")
    assert json.loads(Path("f.json").read_text())["record"]["dimensions"] == "by hand"
    assert halfwave.read_design("f.json").dimensions == edited.dimensions


def test_the_same_copper_on_a_higher_permittivity_passes_lower(small):
    moved = halfwave.analyse(
        SPEC, halfwave.laminate("RO4350B", 0.508e-3, er=3.8, er_at=10e9), small.dimensions, "circuit"
    )
    assert moved.predicted.f_low / small.predicted.f_low == approx((3.66 / 3.8) ** 0.45, abs=0.003)


def test_the_report_is_written_and_a_later_design_warns_that_it_is_stale(small):
    page = halfwave.write_report(small, "f.html")
    assert "<h1>f</h1>" in page.read_text(encoding="utf-8")
    with pytest.warns(RuntimeWarning, match="f.html is of the earlier design"):
        halfwave.write_design(halfwave.design(replace(SPEC, order=3), ROGERS, "textbook"), ".", "f")


def test_the_yield_is_the_designs_own_and_answers_to_tolerances_and_limits(small):
    usual = halfwave.estimate_yield(small)
    assert 100 * usual.share == approx(small.yield_pct) and usual.figure().axes[0].lines
    only_er = halfwave.estimate_yield(small, Tolerances(0.1, 0, 0, 0), boards=200, seed=3)
    assert only_er.costliest == "er" and only_er.alone["etch"] == 1 and only_er.share < usual.share
    hopeless = halfwave.estimate_yield(small, max_loss=0.1)
    assert hopeless.share == 0 and "Even a perfect board fails" in hopeless.warnings[0].text


@pytest.mark.numerics
def test_a_fit_to_a_network_finds_the_board_and_gives_a_second_spin():
    """The file is of a board with er 4.3 and tan d 0.017."""
    drawn, measured = halfwave.read_design(FAULTS / "fit-design.json", "circuit"), skrf.Network()
    measured.read_touchstone(str(FAULTS / "fit-wrapped.s2p"))
    measured.renormalize(75)
    found = halfwave.fit(drawn, measured, "circuit")
    assert found.trusted and (found.er.value, found.tand.value) == (approx(4.3, rel=0.01), approx(0.017, rel=0.1))
    spec, board = found.corrected
    assert (spec.f_low, spec.f_high, board.er) == (drawn.spec.f_low, drawn.spec.f_high, approx(4.3, rel=0.01))
    halfwave.save_laminate("Lot 7", found)
    assert halfwave.laminate("lot 7", board.height).er == approx(board.er, rel=1e-3)


@pytest.mark.numerics
def test_two_lines_give_the_laminate_that_scikit_rf_made_them_of():
    write_lines()
    known = halfwave.laminate("FR4", 1.55e-3, roughness=0)
    found = halfwave.measure_laminate("short.s2p", "long.s2p", known, difference=0.1, width=3e-3, frequency=2.4e9)
    assert (found.er.value, found.tand.value) == (approx(4.3, rel=0.015), approx(0.018, rel=0.1))
    assert found.trusted and found.substrate.er == found.er.value
    assert halfwave.save_laminate("panel", found).name == "panel.json" and halfwave.laminates()[-1] == "panel"


def test_the_coupon_is_that_of_the_command(small):
    halfwave.write_design(small, "command", "f")
    found = result("coupon command/f.json")
    coupon = halfwave.write_coupon(SPEC, ROGERS, "script", "f")
    assert (coupon.width * 1e3, coupon.difference * 1e3) == approx((found["width_mm"], found["difference_mm"]))
    assert Path("script/f-coupon.kicad_mod").read_bytes() == Path("command/f-coupon.kicad_mod").read_bytes()


def test_the_openems_model_is_that_of_the_command(small):
    halfwave.write_design(small, ".", "f")
    (theirs,) = result("verify f.json --export command")["files"]
    (ours,) = halfwave.write_openems(small, "script", "f")
    assert ours.read_bytes() == Path(theirs).read_bytes()


@pytest.mark.slow
def test_openems_finds_the_band_that_was_designed():
    need("openEMS")
    spec = Spec(7.5e9, 8.5e9, 2, ripple_db=0.5, width=0.6e-3)
    design = halfwave.design(spec, Substrate.microstrip(3.66, 0.635e-3), "circuit")
    found = halfwave.verify(design, refinement=0.8, threads=1)
    assert found.settled and found.openems["centre_error_pct"] == approx(0, abs=1)
    assert found.network().s_db[:, 1, 0].max() > -1


def test_a_line_is_that_of_scikit_rf_and_a_pair_goes_both_ways():
    board, theirs = Substrate.microstrip(4.3, 1.55e-3, tand=0.018), microstrip((2.4, 2.4, 1))
    strip = halfwave.line(board, width=3e-3, frequency=2.4e9)
    assert (strip.z0, strip.eps_eff) == approx((theirs.z0_characteristic[0].real, theirs.ep_reff_f[0].real), rel=0.015)
    pair = halfwave.line(board, z_even=70, z_odd=40)
    assert pair.z0 is pair.quarter_wave is None
    assert halfwave.line(board, width=pair.width, gap=pair.gap).z_odd == approx(40, rel=1e-3)


def test_the_design_sheet_matches_pozar():
    sheet = halfwave.design_sheet(Spec(1.9025e9, 2.1025e9, 3, ripple_db=0.5))
    assert sheet.z_even[:2] == approx([70.61, 56.64], abs=0.02)


def test_a_spec_holds_plain_values_which_any_serialiser_takes(small):
    for spec in (SPEC, small.spec, Spec(5.6e9, 6e9, 2, return_loss_db=15), Spec.low_pass(3e9, order=3)):
        assert {type(value) for value in asdict(spec).values()} <= {str, float, int, tuple, dict, type(None)}


def test_a_return_loss_replaces_an_earlier_ripple_but_does_not_go_with_a_new_one():
    rippled = Spec(5.6e9, 6e9, 2, ripple_db=0.5)
    assert replace(rippled, return_loss_db=20).ripple_db == approx(0.0436, abs=1e-4)
    assert replace(replace(rippled, return_loss_db=20), ripple_db=0.5) == rippled
    with pytest.raises(HalfwaveError, match="not both"):
        Spec(5.6e9, 6e9, 2, ripple_db=0.5, return_loss_db=20)
    with pytest.raises(HalfwaveError, match="not both"):
        replace(rippled, ripple_db=0.1, return_loss_db=20)


def test_compare_takes_every_form_for_a_spec_that_was_read_back_too(small):
    halfwave.write_design(small, ".", "f")
    specs = SPEC, halfwave.read_design("f.json").spec
    first, again = ([one.dimensions for one in halfwave.compare(spec, ROGERS, "circuit")] for spec in specs)
    assert len({dimensions.topology for dimensions in first}) > 1 and again == first


def test_progress_may_be_switched_off_with_false():
    assert halfwave.design(SPEC, ROGERS, "circuit", progress=False).order == 2


def test_a_drill_does_not_make_the_file_of_a_form_without_vias_look_edited():
    Path("b.kicad_pcb").write_text(board_text())
    rules = {"min_through_hole_diameter": 0.5}
    Path("b.kicad_pro").write_text(json.dumps({"board": {"design_settings": {"rules": rules}}}))
    board, spec = halfwave.read_stackup("b.kicad_pcb"), Spec(2.3e9, 2.6e9, 2)
    candidates = halfwave.compare(spec, board, "circuit")
    assert {one.spec.via_drill for one in candidates if one.dimensions.topology != "interdigital"} == {None}
    for design in (*candidates, halfwave.design(replace(spec, via_drill=0.6e-3), board, "circuit")):
        halfwave.write_design(design, ".", "f")
        assert "request-edited" not in codes(halfwave.read_design("f.json"))


def test_a_spec_that_brings_another_laminates_tighter_tolerances_is_warned_of(small):
    fr4 = halfwave.laminate("FR4", 0.508e-3)
    moved = halfwave.design(small.spec, fr4, "circuit")
    halfwave.write_design(moved, ".", "f")
    analysed = halfwave.analyse(small.spec, fr4, small.dimensions, "circuit")
    for found in (moved, analysed, halfwave.read_design("f.json"), halfwave.estimate_yield(moved, boards=100)):
        (warning,) = (one for one in found.warnings if one.code == "tight-tolerances")
        assert "er 1.44 % against 5 %, height 7.5 % against 10 %" in warning.text
    halfwave.write_design(small, ".", "f")
    cured = halfwave.analyse(replace(small.spec, tolerances=fr4.tolerances), fr4, moved.dimensions, "circuit")
    for found in (small, cured, halfwave.read_design("f.json")):
        assert "tight-tolerances" not in codes(found)


def test_a_poor_yield_is_told_of_any_design_and_reported_without_python(small):
    loose = halfwave.analyse(replace(SPEC, tolerances=Tolerances(er=0.15)), ROGERS, small.dimensions, "circuit")
    halfwave.write_design(loose, ".", "f")
    assert codes(loose).count("poor-yield") == codes(halfwave.read_design("f.json")).count("poor-yield") == 1
    assert "poor-yield" not in result("simulate f.json --method circuit")["warning_codes"]
    page = halfwave.write_report(loose, "f.html").read_text(encoding="utf-8")
    assert f"only {int(loose.yield_pct)} %" in page and "yield_target" not in page and "estimate_yield" not in page

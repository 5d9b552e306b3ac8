"""Reading the substrate from boards as KiCad 5 to 10 save them."""

import codecs
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from halfwave._cli.main import main
from halfwave._formats.kicad import sexpr
from halfwave._formats.kicad.rules import Rules, read_rules
from halfwave._formats.kicad.stackup import read_stackup
from halfwave._model.notices import HalfwaveError
from halfwave._model.substrate import Dielectric
from support.kicad_boards import FOUR_LAYERS, board_text, dielectric

MIXED = board_text(
    (
        dielectric(1, "prepreg", 0.2, "FR4", 4.0, 0.01),
        dielectric(2, "core", 1.0, "FR4", 4.6, 0.015),
        dielectric(3, "prepreg", 0.1, "FR4", 3.9, 0.012),
    )
)

KICAD_5 = """(kicad_pcb (version 20171130) (host pcbnew "(5.1.4)") (general (thickness 1.6) (drawings 4))
(layers (0 Top jumper) (1 Gnd power) (2 In2.Cu signal) (31 Bottom signal) (38 B.Mask user) (44 Edge.Cuts user))
(setup (trace_min 0.125)))"""

KICAD_10 = """(kicad_pcb (version 20260206) (generator "pcbnew") (generator_version "10.0") (general (thickness 0.6))
(layers (0 "F.Cu" signal "RF (top)") (2 "B.Cu" power "Ground") (39 "User.1" signal) (41 "User.2" front))
(setup (stackup (layer "F.Cu" (type "copper") (thickness 0.0175))
  (layer "dielectric 1" (type "core") (thickness 0.508 locked) (material "RO4003C") (epsilon_r 3.55)
    (loss_tangent 0.0027) (spec_frequency 10000000000) (dielectric_model constant))
  (layer "B.Cu" (type "copper") (thickness 0.035))) (tenting (front yes) (back yes)))
(footprint "X" (stackup (layer "F.Cu") (layer "In1.Cu") (layer "B.Cu")) (pad "1" smd rect (net "GND"))))"""


def codes(board):
    return [warning.code for warning in board.warnings]


def test_the_height_is_that_of_the_first_dielectric_and_not_of_the_board():
    board = read_stackup(MIXED).substrate()
    assert board.substrate.below == (Dielectric(0.2e-3, 4.0, 0.01),)
    assert (board.substrate.thickness, board.substrate.mask, board.plan.grounds) == (35e-6, None, ("In1.Cu",))
    assert board.mask == Dielectric(10e-6, 3.3, 0)
    assert board.warnings == ()


def test_the_back_has_its_own_dielectric():
    board = read_stackup(MIXED).substrate("b.cu")
    assert (board.substrate.below, board.plan.grounds) == ((Dielectric(0.1e-3, 3.9, 0.012),), ("In2.Cu",))


def test_a_deeper_ground_has_prepreg_in_place_of_the_copper_between():
    board = read_stackup(MIXED).substrate("F.Cu", "In2.Cu")
    assert board.substrate.below == (Dielectric(0.235e-3, 4.0, 0.01), Dielectric(1e-3, 4.6, 0.015))
    assert board.plan.clear == ("In1.Cu",)
    assert "0.2 + 0.035 + 1 mm" in board.sources["height"]


@pytest.mark.parametrize(
    ("layer", "grounds", "above"),
    [
        ("In1.Cu", ("In2.Cu", "F.Cu"), Dielectric(0.235e-3, 4.0, 0.01)),
        ("In2.Cu", ("In1.Cu", "B.Cu"), Dielectric(0.135e-3, 3.9, 0.012)),
    ],
)
def test_an_inner_layer_is_stripline_that_stands_on_its_core(layer, grounds, above):
    board = read_stackup(MIXED).substrate(layer)
    assert (board.plan.grounds, board.mask) == (grounds, None)
    assert (board.substrate.below, board.substrate.above) == ((Dielectric(1e-3, 4.6, 0.015),), (above,))


@pytest.mark.parametrize(
    ("layers", "option"),
    [
        (("In7.Cu",), "layer"),
        (("F.Cu", "F.Cu"), "ground"),
        (("F.Cu", "In1.Cu", "B.Cu"), "upper_ground"),
        (("In1.Cu", "In2.Cu", "B.Cu"), "upper_ground"),
    ],
)
def test_impossible_layers_are_refused(layers, option):
    with pytest.raises(HalfwaveError) as error:
        read_stackup(MIXED).substrate(*layers)
    assert error.value.option == option


def test_sublayers_make_one_dielectric_and_one_of_no_thickness_is_ignored():
    sublayers = " addsublayer ".join(
        f'(thickness {thickness}) (material "FR4") (epsilon_r {er}) (loss_tangent 0.02)'
        for thickness, er in (("0.1164 locked", 4.16), (0, 1), (0.7, 4.6), (0.1164, 4.16))
    )
    board = read_stackup(board_text([f'(layer "dielectric 1" (type "core") {sublayers})'], masks=False)).substrate()
    assert board.substrate.height == approx(0.9328e-3)
    assert board.substrate.er == approx(0.9328 / (0.2328 / 4.16 + 0.7 / 4.6))
    assert (board.mask, board.warnings) == (None, ())


def test_no_stackup_is_a_guess_and_never_the_overall_thickness():
    stackup = read_stackup(KICAD_5)
    assert stackup.names == ("F.Cu", "In1.Cu", "In2.Cu", "B.Cu")
    board = stackup.substrate("Top", "Gnd")
    assert board.substrate.height == approx(0.48e-3)  # what KiCad itself shows for such a board
    assert codes(board) == ["stackup-guess"] and "guess" in board.warnings[0].text


@pytest.mark.parametrize(
    "layer", [dielectric(1, "core", 1.51, "FR4", 4.5, 0.02), '(layer "dielectric 1" (type "core") (thickness 1.51))']
)
def test_kicads_own_figures_are_a_guess(layer):
    board = read_stackup(board_text([layer])).substrate()
    assert (board.substrate.below, codes(board)) == ((Dielectric(1.51e-3, 4.5, 0.02),), ["stackup-guess"])


def test_kicad_10_with_renamed_layers_and_a_stackup_in_a_footprint():
    stackup = read_stackup(KICAD_10)
    assert stackup.names == ("F.Cu", "B.Cu")
    substrate = stackup.substrate("RF (top)", "ground").substrate
    assert (substrate.below, substrate.thickness) == ((Dielectric(0.508e-3, 3.55, 0.0027),), 17.5e-6)


def test_a_footprints_stackup_is_not_taken_for_the_boards():
    footprint = f'(footprint "X" (descr "(setup") (stackup {FOUR_LAYERS[0]}))'
    board = read_stackup(KICAD_5.replace("(setup", footprint + "(setup")).substrate()
    assert (board.substrate.er, codes(board)) == (4.5, ["stackup-guess"])


def test_a_process_permittivity_is_kept_but_pointed_out():
    board = read_stackup(board_text([dielectric(1, "core", 0.508, "Rogers 4350B", 3.48)])).substrate()
    assert (board.substrate.er, codes(board)) == (3.48, ["process-permittivity"])
    assert board.warnings[0].cures[0].changes == {"er": 3.66}


def test_nothing_behind_the_setup_is_read():
    assert read_stackup(board_text(body="(((" * 1000)) == read_stackup(board_text())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "does not begin"),
        ("(kicad_sch (version 20250114))", "does not begin"),
        (MIXED[:700], "cut short"),
        (MIXED.replace("(epsilon_r 4.0)", "(epsilon_r nan)"), "epsilon_r of dielectric 1"),
        (MIXED.replace("(epsilon_r 4.0)", "(epsilon_r 0)"), "Board Setup"),
        (MIXED.replace("(thickness 0.2)", "(thickness 0)"), "no dielectric between F.Cu and In1.Cu"),
        (MIXED.replace('(6 "In2.Cu" signal)', ""), "4 copper layers and the board 3"),
    ],
)
def test_a_damaged_board_is_refused_with_the_cause(text, cause):
    with pytest.raises(HalfwaveError, match=cause):
        read_stackup(text).substrate()


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from([MIXED, KICAD_5, KICAD_10]), st.integers(0, 1200), st.integers(0, 30), st.text('()" 0-.x\\'))
def test_any_damage_gives_a_substrate_or_a_message(text, at, length, junk):
    try:
        height = read_stackup(text[:at] + junk + text[at + length :]).substrate().substrate.height
    except HalfwaveError as error:
        assert str(error).endswith(".")
    else:
        assert height > 0


@pytest.mark.slow
@settings(derandomize=True, deadline=None)
@given(st.text())
def test_any_text_survives_quoting(text):
    assert sexpr.parse(sexpr.write(sexpr.form("property", text, sexpr.form("at", 0))))[0] == [
        "property",
        text,
        ["at", "0"],
    ]


def test_rules_come_from_the_project_file():
    rules = {"min_clearance": 0.127, "min_track_width": 0.1, "min_through_hole_diameter": 0.4}
    assert read_rules(json.dumps({"board": {"design_settings": {"rules": rules}}})) == Rules(127e-6, 100e-6, 400e-6)
    assert read_rules("{}") == Rules()
    with pytest.raises(HalfwaveError, match="project file"):
        read_rules("[1")


@pytest.mark.parametrize("saved", [MIXED.encode(), codecs.BOM_UTF8 + MIXED.replace("\n", "\r\n").encode()])
def test_the_command_prints_the_figures_of_the_contract(tmp_path, capsys, saved):
    (tmp_path / "b.kicad_pcb").write_bytes(saved)
    (tmp_path / "b.kicad_pro").write_text('{"board": {"design_settings": {"rules": {"min_clearance": 0.15}}}}')
    assert main(["stackup", str(tmp_path / "b.kicad_pcb"), "--json"]) == 0
    expected = {"er": 4.0, "height_mm": 0.2, "thickness_mm": 0.035, "tand": 0.01, "warnings": [], "min_gap_mm": 0.15}
    result = json.loads(capsys.readouterr().out)
    assert {key: result[key] for key in expected} == expected
    assert main(["stackup", str(tmp_path / "b.kicad_pcb"), "--layer", "In2.Cu"]) == 0
    assert "Stripline on In2.Cu" in capsys.readouterr().out

"""Stack-up figures that were never filled in, or that contradict the material's name."""

import json

import pytest
from pytest import approx

from halfwave._cli.main import main
from halfwave._formats.kicad.stackup import read_stackup
from halfwave._input.board import board_values
from halfwave._materials.laminates import laminate_named, recognise
from halfwave._model.notices import HalfwaveError
from halfwave._model.substrate import Dielectric
from halfwave_kicad.dialog.board import Board
from halfwave_kicad.dialog.form import Form
from halfwave_kicad.dialog.inherited import board_warnings
from support.kicad_boards import board_text, dielectric


def sublayers(*sheets):
    """A two-layer board from (thickness, material, er, tand) of each sheet."""
    figures = ('(thickness {}) (material "{}") (epsilon_r {}) (loss_tangent {})'.format(*sheet) for sheet in sheets)
    return board_text([f'(layer "dielectric 1" (type "core") {" addsublayer ".join(figures)})'])


def codes(warnings):
    return [warning.code for warning in warnings]


@pytest.fixture
def designed(tmp_path, capsys):
    def design(board, *flags):
        (tmp_path / "b.kicad_pcb").write_text(board)
        words = ["design", "--order", "3", "--centre", "5.8", "--bandwidth", "8%", "--method", "circuit", "--json"]
        main([*words, "--board", str(tmp_path / "b.kicad_pcb"), "--out", str(tmp_path), *flags])
        return json.loads(capsys.readouterr().out)

    return design


@pytest.mark.parametrize(
    ("first", "blank", "er", "tand"),
    [("7628", "7628", 4.16, 0.02), ("7628", "RO4350B", 3.66, 0.0037), ("7628", "Not specified", 4.5, 0.02)],
)
def test_a_new_sublayer_is_named_as_not_filled_in_and_is_not_air(first, blank, er, tand):
    board = read_stackup(sublayers((0.218, first, 4.16, 0.02), (0.218, blank, 1, 0))).substrate()
    assert (board.substrate.below[-1].er, board.substrate.below[-1].tand) == (er, tand)
    assert codes(board.warnings) == ["blank-permittivity"] and "guess" in board.sources["er"]
    assert "dielectric 1 (sublayer 2) is not filled in" in board.warnings[0].text


@pytest.mark.parametrize("material", ["Air", "air gap", "Rohacell 51"])
def test_what_is_named_as_air_is_air(material):
    board = read_stackup(sublayers((0.2, "RO4350B", 3.66, 0.0037), (0.5, material, 1, 0))).substrate()
    assert (board.substrate.below[1], board.warnings) == (Dielectric(0.5e-3, 1, 0), ())


@pytest.mark.slow
def test_a_loss_tangent_of_zero_is_not_a_lossless_board(designed):
    design = designed(sublayers((1.5, "FR4", 4.4, 0)))
    assert "blank-loss-tangent" in design["warning_codes"]
    assert design["substrate"]["tand"] == 0.02
    assert design["predicted"]["insertion_loss_db"] == approx(3.5, abs=0.3)


def test_blank_copper_and_a_blank_mask_get_kicads_usual_figures():
    text = board_text().replace("(thickness 0.035)", "(thickness 0)", 1)
    board = read_stackup(text.replace("(thickness 0.01)", "(thickness 0.01) (epsilon_r 1)")).substrate()
    assert (board.substrate.thickness, board.mask.er, codes(board.warnings)) == (35e-6, 3.3, ["blank-copper"])


@pytest.mark.parametrize(
    ("sheet", "cures"),
    [
        (("RO4350B", 4.5, 0.0037), {"material-permittivity": {"er": 3.66}}),
        (("RO4003C", 3.55, 0.02), {"material-loss-tangent": {"tand": 0.0027}}),
        (("Duroid 5880", 4.5, 0.02), {"material-permittivity": {"er": 2.2}, "material-loss-tangent": {"tand": 0.0009}}),
        (("FR4", 2.2, 0.02), {"material-permittivity": {"er": 4.5}}),
        (("RO4350B", 3.72, 0.0031), {}),
        (("7628", 4.6, 0.02), {}),
        (("FR408-HR", 3.4, 0.0091), {}),
    ],
)
def test_a_figure_that_the_material_cannot_have_is_kept_and_the_laminates_offered(sheet, cures):
    board = read_stackup(sublayers((0.508, *sheet))).substrate()
    assert (board.substrate.er, board.substrate.tand) == sheet[1:]
    assert {w.code: w.cures[0].changes for w in board.warnings if w.code != "stackup-guess"} == cures


def test_the_command_line_names_the_flag_for_the_laminates_figure(designed):
    assert any("--er 3.66" in text for text in designed(sublayers((0.508, "RO4350B", 4.5, 0.0037)))["warnings"])


def test_an_unknown_material_at_kicads_permittivity_is_doubted():
    board = read_stackup(sublayers((0.508, "Taconic TLY-5", 4.5, 0.0009))).substrate()
    assert codes(board.warnings) == ["material-permittivity", "unknown-material"]


@pytest.mark.parametrize("layer", ["F.Cu", "In1.Cu"])
def test_the_dialogs_cure_mends_only_the_wrong_sheet_of_a_mixed_stack(layer):
    wrong, right = dielectric(1, "prepreg", 0.254, er=4.5), dielectric(2, "core", 0.5, "FR4", 4.4, 0.02)
    form = Form(Board(read_stackup(board_text([wrong, right, wrong]))), {})
    form.set("layer", layer)
    form.set("ground", "In2.Cu")
    (warning,) = board_warnings(form.inherited.cut, form.request.substrate, form.typed)
    form.apply(warning.cures[0].changes)
    substrate = form.request.substrate
    assert {(sheet.er, sheet.tand) for sheet in substrate.below + substrate.above} == {(3.66, 0.0037), (4.4, 0.02)}
    assert board_warnings(form.inherited.cut, substrate, form.typed) == []


@pytest.mark.parametrize(
    ("given", "left"),
    [
        ({}, ["blank-loss-tangent", "material-permittivity"]),
        ({"er": 3.66}, ["blank-loss-tangent"]),
        ({"tand": 0.0}, ["material-permittivity"]),
        ({"laminate": "RO4350B"}, []),
    ],
)
def test_a_warning_lapses_only_when_its_own_figure_is_given(tmp_path, given, left):
    (tmp_path / "b.kicad_pcb").write_text(sublayers((0.508, "RO4350B", 4.5, 0)))
    assert codes(board_values(tmp_path / "b.kicad_pcb", given)[1]) == left


@pytest.mark.parametrize(
    ("material", "name"),
    [
        ("Nan Ya Plastics NP-155F 7628", "FR4-7628"),
        ("Nan Ya Plastics NP-155F Core", "FR4"),
        ("SYTECH S1000-2M 2116", "FR4-2116"),
        ("FR-4 TG155", "FR4"),
        ("PP 3313 RC57%", "FR4-3313"),
        ("Isola 370HR", "FR4"),
        ("Isola I-Tera MT40 1080", None),
        ("core", None),
    ],
)
def test_makers_names_for_fr4_are_recognised(material, name):
    assert getattr(recognise(material), "name", None) == name


def test_a_grade_of_fr4_is_no_laminate_to_take_figures_from():
    with pytest.raises(HalfwaveError, match="unknown"):
        laminate_named("Isola 370HR")


@pytest.mark.slow
@pytest.mark.parametrize(("material", "said"), [("Nan Ya Plastics NP-155F 7628", False), ("Acme 9", True)])
def test_no_material_has_smooth_copper(designed, material, said):
    board = sublayers((0.2104, material, 4.4, 0.02))
    design = designed(board)
    rough, smooth = (designed(board, "--roughness", rms)["predicted"]["insertion_loss_db"] for rms in ("2um", "0"))
    assert design["predicted"]["insertion_loss_db"] == approx(rough, abs=0.01)
    assert smooth == approx(3.9, abs=0.3) and rough > smooth + 0.4
    assert ("unknown-material" in design["warning_codes"]) == said
    assert Form(Board(read_stackup(board)), {}).request.substrate.roughness == 2e-6


THREE_SHEETS = sublayers((0.1164, "2116", 4.16, 0.02), (0.7, "core", 4.6, 0.02), (0.1164, "2116", 4.16, 0.02))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('(type "core")', '(type "core)'),
        ('(type "core")', '(type core")'),
        ('(material "core")', '(material "core)'),
        (" addsublayer ", " "),
        (" addsublayer ", ") addsublayer "),
        ("(thickness 0.7)", "(thickness 0.7"),
        ("(thickness 0.7)", "(thickness 0. 7)"),
        ("(thickness 0.7)", "(thicknes 0.7)"),
        ("(thickness 0.7)", "thickness 0.7"),
    ],
)
def test_a_damaged_stackup_is_refused(old, new):
    with pytest.raises(HalfwaveError, match=r"quote|bracket|no thickness"):
        read_stackup(THREE_SHEETS.replace(old, new, 1))


def test_no_lost_quote_or_bracket_changes_the_substrate():
    for at in (at for at, sign in enumerate(THREE_SHEETS) if sign in '"()'):
        try:
            substrate = read_stackup(THREE_SHEETS[:at] + THREE_SHEETS[at + 1 :]).substrate().substrate
        except HalfwaveError:
            continue
        assert substrate.height == approx(0.9328e-3), THREE_SHEETS[at - 20 : at + 20]

"""The frequency at which a stack-up of KiCad 11 states its permittivities."""

from pathlib import Path

import pytest
import skrf
from pytest import approx
from skrf.media import MLine

from halfwave._formats.kicad.stackup import read_stackup
from halfwave._model.notices import HalfwaveError
from support.cli import result
from support.kicad_boards import board_text, dielectric

BOARD = Path(__file__).parents[1] / "data" / "faults" / "kicad11-spec-frequency.kicad_pcb"


def stated(layer, frequency, model="djordjevic_sarkar"):
    return f"{layer[:-1]} (spec_frequency {frequency}) (dielectric_model {model}))"


def by_scikit_rf(er, tand, given_at, wanted_at):
    band = skrf.Frequency(wanted_at, wanted_at, 1, "Hz")
    medium = MLine(band, ep_r=er, tand=tand, f_epr_tand=given_at, f_low=1e3, f_high=1e12, t=None, rho=None)
    return medium.ep_r_f[0].real, medium.tand_f[0]


def test_a_line_on_the_board_has_the_permittivity_that_is_left_at_its_frequency():
    found = result(["line", "--board", BOARD, "--width", "2.8", "--frequency", "2.4"])
    assert found["eps_eff"] == approx(3.253, abs=0.001)
    assert result(["stackup", BOARD])["er_at_ghz"] == 0.001


@pytest.mark.parametrize(
    ("frequency", "model", "holds_at"),
    [
        ("2500000000", "constant", 2.5e9),
        ("1e+09", "djordjevic_sarkar", 1e9),
        ("1000000000", "constant", 10e9),
        ("0", "djordjevic_sarkar", 10e9),
    ],
)
def test_it_goes_before_the_laminates_own_unless_it_is_kicads_preset(frequency, model, holds_at):
    board = read_stackup(board_text([stated(dielectric(1, "core", 0.508), frequency, model)])).substrate()
    assert (board.substrate.er, board.substrate.er_at) == (3.66, holds_at)


@pytest.mark.parametrize(("first", "second", "common"), [(1e9, 1e6, 1e9), (1e4, 1e10, 1e6)])
def test_layers_are_taken_to_one_frequency(first, second, common):
    layers = [
        stated(dielectric(1, "prepreg", 0.2, "A", 4.2, 0.015), first),
        stated(dielectric(2, "core", 1.0, "B", 4.7, 0.02), second),
    ]
    substrate = read_stackup(board_text(layers)).substrate("F.Cu", "B.Cu").substrate
    assert substrate.er_at == common
    for layer, figures in zip(substrate.below, ((4.2, 0.015, first), (4.7, 0.02, second))):
        assert (layer.er, layer.tand) == approx(by_scikit_rf(*figures, common), rel=1e-4)


def test_a_permittivity_that_is_right_for_its_frequency_does_not_contradict_the_material():
    er, tand = by_scikit_rf(3.66, 0.009, 10e9, 1e6)
    layer = dielectric(1, "core", 0.508, er=er, tand=tand)
    for text, codes in ((layer, ["material-permittivity"]), (stated(layer, 1e6), [])):
        assert [notice.code for notice in read_stackup(board_text([text])).substrate().warnings] == codes


def test_a_frequency_that_is_no_number_is_refused():
    with pytest.raises(HalfwaveError, match="spec_frequency of dielectric 1 is '1MHz'"):
        read_stackup(board_text([stated(dielectric(1, "core", 0.508), "1MHz")]))

"""The copper's finish and the permittivity's frequency, from the flags and the board to the files and the advice."""

import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

from halfwave._input.design_file import load_design
from halfwave._input.options import command_line, parse_values, request_of
from support.cli import SMALL, refusal, result, run
from support.kicad_boards import board_text

THIN = "--order 3 --centre 5.8 --bandwidth 8% --laminate RO4350B --height 0.254 --method circuit"


def board_with(finish):
    text = board_text().replace(") (pad_to_mask_clearance", f'(copper_finish "{finish}")) (pad_to_mask_clearance')
    Path("board.kicad_pcb").write_text(text, encoding="utf-8")
    return "board.kicad_pcb"


def test_bare_is_assumed_until_it_is_given():
    line = "line --er 3.66 --height 0.5 --width 1 --frequency 10"
    assert "bare, assumed" in run(line).out and "assumed" not in run(f"{line} --finish bare").out
    assert result(line)["substrate"]["finish"] == "bare"
    assert result(f"{line} --finish ENIG")["substrate"]["finish"] == "enig"
    assert "hasl" in refusal(f"{line} --finish tin")


@pytest.mark.parametrize(
    ("named", "finish", "doubted"),
    [
        *(("ENIG", "enig", False), ("HAL SnPb", "hasl", False), ("HAL lead-free", "hasl", False)),
        *(("Immersion silver", "silver", False), ("HT_OSP", "osp", False), ("None", "bare", False)),
        *(("ENEPIG", "enig", True), ("Hard gold", "enig", True), ("Immersion tin", "hasl", True)),
        ("User defined", "bare", True),
    ],
)
def test_finish_is_read_from_the_board(named, finish, doubted):
    line = f"line --board {board_with(named)} --width 1 --frequency 10"
    found, given = result(line), result(f"{line} --finish osp")
    assert (found["substrate"]["finish"], any("copper finish" in one for one in found["warnings"])) == (finish, doubted)
    assert given["substrate"]["finish"] == "osp" and not any("copper finish" in one for one in given["warnings"])


@pytest.mark.slow
def test_a_costly_finish_says_what_the_others_would_give():
    plated = result(f"design {THIN} --finish enig")
    (advice,) = (text for text, code in zip(plated["warnings"], plated["warning_codes"]) if code == "finish")
    silver, masked = (float(figure) for figure in re.findall(r"would give about ([\d.]+) dB", advice))
    for flags, promised in (("--finish silver", silver), ("--finish enig --mask 0.02", masked)):
        other = result(f"design {THIN} {flags} --force")
        assert promised == approx(other["predicted"]["worst_loss_db"], rel=0.12)
        assert "finish" not in other["warning_codes"]


def test_er_holds_at_the_centre_and_a_laminate_at_its_own_frequency():
    def eps(flags):
        return result(f"line --height 1.5 --width 3 --frequency 10 --roughness 0 {flags}")["eps_eff"]

    as_typed = eps("--er 4.5 --tand 0.02")
    assert eps("--laminate FR4 --er 4.5") == as_typed == approx(eps("--er 4.5 --tand 0.02 --er-at 10GHz"))
    assert eps("--laminate FR4") == eps("--er 4.5 --tand 0.02 --er-at 1GHz") == approx(0.973 * as_typed, rel=0.003)


def test_the_design_file_keeps_the_finish_and_where_the_permittivity_holds():
    result(f"design {SMALL} --finish hasl --er-at 1GHz --er-kind design --name f")
    substrate = load_design("f.json").request.substrate
    assert (substrate.finish, substrate.er_at, substrate.design_er) == ("hasl", 1e9, True)


@pytest.mark.parametrize("laminate", [{}, {"laminate": "RO4350B"}, {"laminate": "FR4"}])
@pytest.mark.parametrize(
    "more", [{}, {"er": "3.66"}, {"er": "4", "er_at": "10"}, {"er_at": "2"}, {"er_kind": "bulk"}, {"er_kind": "design"}]
)
def test_the_equivalent_command_means_the_same_permittivity(laminate, more):
    texts = {"order": "3", "centre": "5.8", "bandwidth": "0.4", "height": "0.5", **(laminate or {"er": "3"}), **more}
    request = request_of(parse_values(texts))
    words = [word.strip('"') for word in shlex.split(command_line(request))[2:]]
    again = {flag[2:].replace("-", "_"): text for flag, text in zip(words[::2], words[1::2])}
    assert request_of(parse_values(again)).substrate == request.substrate

"""halfwave material, on lines that scikit-rf's model of microstrip has made."""

import re
from pathlib import Path

import numpy as np
import pytest
import skrf
from pytest import approx

from support.cli import refusal, result
from support.lines import SIZES, between_connectors, microstrip, write, write_lines

COMMAND = f"material short.s2p long.s2p {SIZES}"
FAULTS = Path(__file__).parents[1] / "data" / "faults"


def assert_is_the_laminate(found, ghz=2.4, loss_within=0.04, **figures):
    medium = microstrip((ghz, ghz, 1), **figures)
    gamma = medium.gamma[0]
    truth = {
        "er": (medium.ep_r, 0.015),
        "tand": (medium.tand, 0.1),
        "eps_eff": ((gamma.imag * 299792458 / (2e9 * np.pi * ghz)) ** 2, 0.003),
        "loss_db_per_m": (gamma.real * 8.686, loss_within),
    }
    assert found["trusted"]
    for key, (value, share) in truth.items():
        assert found[key] == approx(value, rel=share), key
        assert abs(found[key] - value) < 3 * found["errors"][key] and found["determined"][key], key


@pytest.mark.slow
def test_the_laminate_is_found_and_once_saved_gives_the_line_again():
    write_lines()
    found = result(f"{COMMAND} --roughness 0.3um --save 'Lot 7' --plot lines.svg")
    assert_is_the_laminate(found)
    assert found["warnings"] == [] and "Effective permittivity" in Path("lines.svg").read_text(encoding="utf-8")
    line = result("line --laminate 'lot 7' --width 3 --height 1.55 --frequency 2.4")
    assert (line["eps_eff"], line["loss_db_per_m"]) == approx((found["eps_eff"], found["loss_db_per_m"]), rel=5e-4)
    assert (line["substrate"]["roughness_mm"], line["substrate"]["er_at_ghz"]) == (0.0003, 2.4)


def test_swapped_files_of_an_analyser_with_one_source_and_unlike_sweeps():
    for name, length, sweep in (("long.s2p", 30, (0.5, 4, 101)), ("short.s2p", 130, (0.05, 4.4, 201))):
        frequency, s = between_connectors(length, sweep)
        write(name, frequency, s * [1, 0])
    found = result(COMMAND)
    assert_is_the_laminate(found, loss_within=0.1)  # without S22, unlike connectors cannot be taken out wholly
    assert sorted(found["warning_codes"]) == ["one-path", "swapped"]


def test_the_wavelengths_are_counted_from_a_sweep_that_begins_far_from_zero():
    figures = {"w": 1.1e-3, "h": 0.508e-3, "t": 17e-6, "ep_r": 3.6, "tand": 0.01, "f_epr_tand": 8e9}
    write_lines(sweep=(5, 10, 201), **figures)
    sizes = "--difference 100 --width 1.1 --height 0.508 --thickness 17um --frequency 8"
    assert_is_the_laminate(result(f"material short.s2p long.s2p {sizes}"), 8, **figures)


def test_a_loss_tangent_that_the_copper_hides_is_not_determined():
    write_lines(w=4.7e-3, ep_r=2.2, tand=0.0004)
    found = result(COMMAND.replace("--width 3", "--width 4.7"))
    assert found["er"] == approx(2.2, rel=0.01) and found["determined"]["er"]
    assert not found["determined"]["tand"] and abs(found["tand"] - 0.0004) < 2 * found["errors"]["tand"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--difference 250", "No permittivity explains a difference of 250 mm.*faster than light.*about 10. mm"),
        ("--difference 10", "No permittivity explains a difference of 10 mm.*no laminate"),
        ("--difference 40", "No permittivity explains.*reflects too little"),
        ("--difference 130 --save mine", "Nothing was saved.*Check --difference"),
        ("--frequency 10", "only from 0.02 to 6 GHz"),
        ("--save RO4350B", "--save: .*another name"),
        ("--save ../mine", "--save: .*holds '/'"),
    ],
)
def test_figures_that_cannot_be_are_refused(flags, cause):
    write_lines()
    assert re.search(cause, refusal(f"{COMMAND} {flags}"))


def test_raw_exports_that_say_1_ohm_are_refused_for_that_and_the_advice_works():
    command = "material short.s2p long.s2p --difference 60 --width 1.5 --height 0.8 --frequency 2.4"
    raw = {Path(name): (FAULTS / f"r1-{name}").read_bytes() for name in ("short.s2p", "long.s2p")}
    for path, data in raw.items():
        path.write_bytes(data)
    for words in (command, ["fit", FAULTS / "fit-design.json", "short.s2p"]):
        assert re.search("short.s2p: .* 1 ohm.*write R 50", refusal(words))
    for path, data in raw.items():
        path.write_bytes(data.replace(b"R 1.00", b"R 50"))
    assert result(command)["er"] == approx(4.4, abs=0.05)


def test_two_files_may_be_referred_to_different_impedances():
    write_lines()
    long = skrf.Network("long.s2p")
    long.renormalize(75)
    long.write_touchstone("long")
    assert_is_the_laminate(result(COMMAND))


def test_an_unusual_reference_impedance_is_named_where_it_may_be_the_fault():
    write_lines()
    for path in map(Path, ("short.s2p", "long.s2p")):
        path.write_bytes(path.read_bytes().replace(b"R 50", b"R 10"))
    assert "ports of 10 ohm that the files state" in refusal(COMMAND)


def lines(short=(0.02, 6, 300), long=None, length=130, change=lambda s: s):
    write("short.s2p", *between_connectors(30, short))
    frequency, s = between_connectors(length, long or short)
    write("long.s2p", frequency, change(s))


@pytest.mark.parametrize(
    ("made", "cause"),
    [
        ({"length": 30}, "same line"),
        ({"length": 30.6}, "same line"),
        ({"short": (0.1, 2, 50), "long": (2.2, 4, 50)}, "do not overlap: short.s2p is from 0.1 to 2 GHz"),
        ({"short": (2.39, 2.41, 50)}, "too narrow"),
        ({"short": (0.1, 12, 13)}, "too coarse"),
        ({"change": np.abs}, "long.s2p has no phase"),
        ({"change": lambda s: s / 1000}, "passes only -61 dB"),
        ({"change": lambda s: s * [[1, -1], [-1, 1]]}, "does not rise from zero"),
    ],
)
def test_files_that_cannot_tell_are_refused(made, cause):
    lines(**made)
    assert cause in refusal(COMMAND)


@pytest.mark.parametrize(("gain", "code"), [(1.3, "gain"), (0.7, "poor-fit")])
def test_lines_under_two_calibrations_are_not_trusted(gain, code):
    lines(change=lambda s: s * [[1, gain], [gain, 1]])
    found = result(COMMAND)
    assert code in found["warning_codes"] and not found["trusted"] and not any(found["determined"].values())

"""Touchstone files as analysers and editors save them. The samples are spelt out here, from one known matrix."""

import cmath
import contextlib
import io
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from skrf.io.touchstone import Touchstone

from halfwave._formats.touchstone import MAX_TOUCHSTONE_BYTES, read_touchstone, write_touchstone
from halfwave._input.text import decode
from halfwave._model.limits import MAX_SWEEP_POINTS
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import Response

HERTZ = [2.4e9, 2.45e9, 2.5e9]
S11, S21, S12, S22 = 0.1 + 0.2j, 0.5 - 0.6j, -0.3 + 0.4j, -0.05 - 0.15j
UNITS = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
PAIRS = {
    "RI": lambda s: (s.real, s.imag),
    "MA": lambda s: (abs(s), math.degrees(cmath.phase(s))),
    "DB": lambda s: (20 * math.log10(abs(s)), math.degrees(cmath.phase(s))),
}


def rows(unit="GHz", style="RI", waves=(S11, S21, S12, S22)):
    numbers = [number for wave in waves for number in PAIRS[style](wave)]
    return "".join(" ".join(f"{n:.9E}" for n in (f / UNITS[unit], *numbers)) + "\n" for f in HERTZ)


def version_2(data, order="21_12", extra="", options="# GHz S RI R 50"):
    return (
        f"[Version] 2.0\n{options}\n[Number of Ports] 2\n[Two-Port Data Order] {order}\n"
        f"[Number of Frequencies] 3\n{extra}[Network Data]\n{data}[End]\n"
    )


HEAD = "# GHz S RI R 50\n"
CLEAN = HEAD + rows()
NOISE = "2.4 1.5 0.3 40 0.2\n2.5 1.6 0.3 45 0.2\n"


def assert_is_the_sample(response):
    assert response.frequency == approx(HERTZ)
    assert response.s == approx(np.array([[[S11, S12], [S21, S22]]] * 3))
    assert response.z0 == 50


@pytest.mark.parametrize("style", PAIRS)
@pytest.mark.parametrize("unit", UNITS)
def test_every_unit_and_format_in_both_versions(unit, style):
    options = f"# {unit} S {style} R 50"
    assert_is_the_sample(read_touchstone(f"{options}\n{rows(unit, style)}"))
    assert_is_the_sample(read_touchstone(version_2(rows(unit, style), options=options)))


def test_unmeasured_parameters_in_decibels_are_zero():
    text = "# GHz S DB R 50\n" + "".join(f"{f} -20 0 -6.0206 90 -inf 0.0 -Inf 0.0\n" for f in (2.4, 2.5))
    s = read_touchstone(text).s
    assert s[:, :, 0] == approx(np.array([[0.1, 0.5j]] * 2), abs=1e-5)
    assert not s[:, :, 1].any()


FILLERS = {
    "0 dB": "0 0 0 0",
    "a floor": "-200 0 -999 45",
    "not a number": "NaN NaN -nan nan",
    "the first two again": "{0}",
}


@pytest.mark.parametrize("filler", FILLERS)
def test_a_filler_is_no_measurement_and_spoils_no_renormalisation(filler):
    """A series resistor R between ports of Z reflects R / (R + 2 Z), and passes the rest."""
    series = np.array([20 + 5j, 30 + 10j, 40 + 15j])
    lines = ["# Hz S DB R 50"]
    for frequency, reflected in zip(HERTZ, series / (series + 100)):
        forwards = " ".join(f"{n:.12g}" for wave in (reflected, 1 - reflected) for n in PAIRS["DB"](complex(wave)))
        lines.append(f"{frequency} {forwards} {FILLERS[filler].format(forwards)}")
    response = read_touchstone("\n".join(lines), z0=75)
    assert (response.s11, response.s21) == (approx(series / (series + 150)), approx(150 / (series + 150)))
    assert not response.s[:, :, 1].any()


def test_magnitudes_alone_cannot_be_referred_to_another_impedance():
    with pytest.raises(HalfwaveError, match=r"referred to 50 ohm.*phases"):
        read_touchstone("# GHz S DB R 50\n1 -9 0 -3 0 0 0 0 0\n2 -8 0 -4 0 0 0 0 0\n", z0=75)


SPELLINGS = {
    "lower case": CLEAN.lower(),
    "upper case": version_2(rows()).upper(),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "byte-order mark": "\ufeff" + CLEAN,
    "tabs and indents": CLEAN.replace(" ", "\t").replace("\n", " \n\n  "),
    "decimal commas": CLEAN.replace("R 50", "R 50.00").replace(".", ","),
    "decimal commas and semicolons": HEAD + rows().replace(".", ",").replace(" ", ";"),
    "commas between numbers": HEAD + rows().replace(" ", ", "),
    "Fortran exponents": HEAD + rows().replace("E", "D"),
    "options in another order": "#RI R 50 S GHZ\n" + rows(),
    "default options": "#\n" + rows(style="MA"),
    "a second option line": HEAD + "# Hz S DB R 75\n" + rows(),
    "comments": "! Port impedance 50 ohm\n! Gamma\n! a\x85b\x0cc\n" + CLEAN.replace("\n", " ! 1,5 # [x]\n"),
    "falling sweep": HEAD + "".join(reversed(rows().splitlines(True))),
    "segments that meet": CLEAN + rows().splitlines()[-1],
    "noise data": CLEAN + NOISE,
    "rows of the matrix": version_2(rows(waves=(S11, S12, S21, S22)), order="12_21"),
    "wrapped lines": version_2(rows().replace(" -3.0", "\n-3.0")),
    "wrapped lines in version 1": HEAD + rows().replace(" -3.0", "\n  -3.0"),
    "wrapped lines before noise data": HEAD + rows().replace(" -3.0", "\n-3.0") + NOISE,
    "the frequency on a line of its own": HEAD + rows().replace("E+00 ", "E+00\n"),
    "reference on its own lines": version_2(rows(), extra="[Reference]\n50\n50\n", options="# GHz S RI R 75"),
    "information": version_2(rows(), extra="[Begin Information]\nmade by 1 2 3\n[End Information]\n"),
    "noise data in version 2": version_2(f"{rows()}[Noise Data]\n{NOISE}"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_does_not_change_the_result(spelling):
    assert_is_the_sample(read_touchstone(SPELLINGS[spelling]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_encodings(encoding):
    saved = f"! Messung bei 23 °C, 35 µm\n{CLEAN}".replace("\n", "\r\n").encode(encoding)
    assert_is_the_sample(read_touchstone(decode(saved)))


@pytest.mark.parametrize("triangle", ["Lower", "Upper"])
def test_a_triangular_matrix_is_reciprocal(triangle):
    response = read_touchstone(version_2(rows(waves=(S11, S21, S22)), extra=f"[Matrix Format] {triangle}\n"))
    assert response.s[0] == approx(np.array([[S11, S21], [S21, S22]]))


def test_a_through_between_unequal_ports_is_a_through_between_equal_ones():
    reflected, passed = (75 - 50) / (75 + 50), 2 * math.sqrt(50 * 75) / (75 + 50)
    text = version_2(rows(waves=(reflected, passed, passed, -reflected)), extra="[Reference] 50 75\n")
    assert read_touchstone(text).s[0] == approx(np.array([[0, 1], [1, 0]]), abs=1e-5)


def test_a_75_ohm_load_is_seen_from_50_ohm_when_asked():
    text = "# GHz S RI R 75\n" + rows(waves=(0, 0, 0, 0))
    assert read_touchstone(text).z0 == 75
    assert read_touchstone(text, z0=50).s11 == approx([0.2] * 3)


REFUSED = {
    "one port": (HEAD + rows(waves=(S11,)), "one port"),
    "three ports": (HEAD + "1 1 0 1 0 1 0\n1 0 1 0 1 0\n1 0 1 0 1 0\n", "three ports"),
    "four ports": (HEAD + "1" + " 1 0 1 0 1 0 1 0\n" * 4, "four or more ports"),
    "four ports in version 2": (version_2(rows()).replace("Ports] 2", "Ports] 4"), "two-port"),
    "empty": ("", "no option line"),
    "no option line": (rows(), "no option line"),
    "no data": (HEAD, "fewer than two"),
    "cut inside a line": (CLEAN[:-40], "line 4 has 7 values"),
    "cut to what looks like noise data": (CLEAN + "2.6 1 0 1 0", "line 5 has 5 values"),
    "cut between lines": (version_2("".join(rows().splitlines(True)[:2])), "announces 3 frequencies but holds 2"),
    "thousands marks": (HEAD + rows().replace("2.400000000E+00", "2,400"), "line 2 has 10 values"),
    "not a number": (CLEAN.replace("2.450000000E+00", "nan"), "'nan' in line 3"),
    "overflow": ("# GHz S DB R 50\n" + rows(waves=(1e9, 0, 0, 0)), "too large"),
    "unknown unit": (CLEAN.replace("GHz", "THz"), "'thz'"),
    "admittances": (CLEAN.replace(" S ", " Y "), "Y-parameters"),
    "no impedance": (CLEAN.replace("R 50", "R 0"), "above zero"),
    "a raw export": (CLEAN.replace("R 50", "R 1.00"), "ports have 1 ohm.*write R 50"),
    "one port of 1 ohm": (version_2(rows(), extra="[Reference] 50 1\n"), "ports have 1 ohm"),
    "port impedances of a field solver": ("!Data is not renormalized\n" + CLEAN, "renormalised"),
    "a pickle": (pickle.dumps(Response).decode("latin-1"), "no option line"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_file_and_the_cause(case):
    text, cause = REFUSED[case]
    with pytest.raises(HalfwaveError, match=f"^board.s2p: .*{cause}"):
        read_touchstone(text, "board.s2p")


def test_the_longest_sweep_is_read_and_anything_more_is_refused():
    longest = HEAD + "".join(f"{k} 0 0 1 0 1 0 0 0\n" for k in range(1, MAX_SWEEP_POINTS + 1))
    assert len(read_touchstone(longest).frequency) == MAX_SWEEP_POINTS
    for text in (longest + "1e9 0 0 1 0 1 0 0 0\n", CLEAN + "!" * MAX_TOUCHSTONE_BYTES, CLEAN + "\n" * 10**6):
        with pytest.raises(HalfwaveError, match="over the limit"):
            read_touchstone(text)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.sampled_from([CLEAN, version_2(rows())]),
    st.integers(0, 500),
    st.integers(0, 30),
    st.text("\n ,.e-#![]09r", max_size=4),
)
def test_a_damaged_file_is_refused_or_gives_finite_numbers(text, place, cut, insert):
    with contextlib.suppress(HalfwaveError):
        response = read_touchstone(text[:place] + insert + text[place + cut :])
        assert np.isfinite(response.s).all()
        assert (np.diff(response.frequency) > 0).all()


def test_scikit_rf_reads_what_is_written():
    s = np.array([[[S11, S12], [S21, S22]]] * 3)
    file = io.StringIO(write_touchstone(Response(np.array(HERTZ), s, "full-wave solver", 75.0)))
    file.name = "filter.s2p"
    parsed = Touchstone(file)
    assert parsed.f == approx(HERTZ)
    assert parsed.s == approx(s)
    assert (parsed.z0 == 75).all()
    assert "full-wave solver" in parsed.comments

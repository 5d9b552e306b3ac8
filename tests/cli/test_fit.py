"""halfwave fit on files that were saved oddly or measured badly. Their board has er 4.3, tan d 0.017 and no etch."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from skrf.network import renormalize_s

from halfwave._formats.touchstone import read_touchstone
from support.cli import refusal, result, run
from support.lines import write

pytestmark = pytest.mark.numerics

FAULTS = Path(__file__).parents[1] / "data" / "faults"
BOARD = {"er": 4.3, "tand": 0.017, "etch_mm": 0}
FLAGS = {"er": "--er", "tand": "--tand", "etch_mm": "--etch"}


def command(file, *more, design=FAULTS / "fit-design.json"):
    return ["fit", design, file, "--method", "circuit", *more]


def fitted(file, *more):
    """No figure is called determined unless it is right, and only those that are determined are corrected for."""
    found = result(command(file, *more))
    for key, truth in BOARD.items():
        assert not found["determined"][key] or abs(found[key] - truth) < 3 * found["errors"][key], key
        assert (FLAGS[key] in (found["corrected"] or [])) == found["determined"][key], key
    return found


def spoilt(change):
    """From the file that has both ends, since the filter is symmetric."""
    sound = read_touchstone((FAULTS / "fit-db-zero-columns.s2p").read_text())
    write("m.s2p", sound.frequency, change(sound.s + sound.s[:, ::-1, ::-1]))
    return "m.s2p"


def assert_is_the_board(found):
    assert found["trusted"] and found["determined"]["er"] and found["determined"]["tand"]
    assert (found["er"], found["tand"]) == (approx(4.3, rel=0.01), approx(0.017, rel=0.1))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["db-zero-columns", "reverse-only", "wrapped"])
def test_however_the_analyser_saves_it(name):
    found = fitted(FAULTS / f"fit-{name}.s2p")
    assert_is_the_board(found)
    assert found["feed_loss_db"] < 0.2 and "offset" not in found["warning_codes"]


def test_one_path_at_another_impedance():
    sound = read_touchstone(Path(spoilt(lambda s: s)).read_text())
    write("m.s2p", sound.frequency, renormalize_s(sound.s, 50, 75) * [1, 0] + [0, 1])
    Path("m.s2p").write_text(Path("m.s2p").read_text().replace("R 50", "R 75"))
    assert_is_the_board(fitted("m.s2p"))


PADS = {
    "behind the filter": (None, 3),
    "seen from both ports": (lambda s: s * [[1, 0.1], [0.1, 0.01]], 20),
    "of one decibel": (lambda s: s * [[1, 0], [0.891, 0]], 1),
}


@pytest.mark.slow
@pytest.mark.parametrize("pad", PADS)
def test_an_attenuator_is_fitted_and_named(pad):
    change, decibels = PADS[pad]
    found = fitted(spoilt(change) if change else FAULTS / "fit-3dB-pad.s2p")
    assert_is_the_board(found)
    assert found["feed_loss_db"] == approx(decibels, abs=0.2) and "offset" in found["warning_codes"]


@pytest.mark.parametrize("change", [None, lambda s: s * [[1, 0], [1.2, 0]], lambda s: s * [[1.2, 1], [1, 1]]])
def test_gain_is_blamed_on_the_calibration_even_where_the_filters_loss_hides_it(change):
    found = fitted(spoilt(change) if change else FAULTS / "fit-gain.s2p")
    assert (found["trusted"], found["warning_codes"]) == (False, ["gain"])
    assert "calibration is wrong" in found["warnings"][0]


@pytest.mark.slow
def test_a_scalar_transmission_tells_the_permittivity_but_not_the_loss_tangent():
    file = spoilt(lambda s: np.abs(s) * [[0, 0], [1, 0]])
    found = fitted(file)
    assert found["er"] == approx(4.3, rel=0.01) and found["determined"]["er"]
    assert (found["determined"]["tand"], found["delay_ns"]) == (False, None)
    assert "nan" not in run(command(file, "--save", "panel")).out.split("Saved")[0]
    (saved,) = (laminate for laminate in result("laminates")["laminates"] if laminate["own"])
    assert (saved["er"], saved["tand"], saved["roughness_mm"]) == (approx(4.3, rel=0.01), 0.02, 0.002)
    assert saved["er_at_ghz"] == approx(2.5, abs=0.03)


@pytest.mark.slow
def test_a_loss_tangent_that_the_designs_laminate_cannot_have_is_not_trusted_or_saved():
    Path("f.json").write_text((FAULTS / "fit-design.json").read_text().replace('"tand": 0.02', '"tand": 0.001'))
    message = refusal(command(FAULTS / "fit-wrapped.s2p", "--save", "panel", design="f.json"))
    assert "Nothing was saved" in message and "no laminate like the design's" in message


def test_a_file_of_reflections_alone_is_refused():
    assert "neither S21 nor S12" in refusal(command(spoilt(lambda s: s * np.eye(2))))

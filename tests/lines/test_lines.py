import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import ellipk
from skrf.media import MLine

from halfwave import Dielectric, HalfwaveError, Substrate
from halfwave._lines.calculator import coupled_lines, single_line, tabled_modes, width_and_gap_for, width_for

pytestmark = pytest.mark.numerics

with (Path(__file__).parents[1] / "data" / "cross-sections.csv").open() as file:
    ROWS = [{key: float(value) for key, value in row.items() if key != "medium"} for row in csv.DictReader(file)]
BOARD = Substrate.microstrip(3.66, 0.508e-3, 35e-6, 0.0037)


@pytest.mark.parametrize("row", ROWS)
def test_pairs_match_another_field_solver(row):
    substrate = Substrate(
        (Dielectric(row["h_mm"] * 1e-3, row["er"]),),
        row["t_mm"] * 1e-3,
        above=(Dielectric(row["above_mm"] * 1e-3, row["above_er"]),) if row["above_mm"] else (),
        mask=Dielectric(row["mask_mm"] * 1e-3, row["mask_er"]) if row["mask_mm"] else None,
    )
    width, gap = row["w_mm"] * 1e-3, row["s_mm"] * 1e-3
    expected = [row[key] for key in ("z_even", "z_odd", "eps_even", "eps_odd")]
    even, odd = coupled_lines(substrate, width, gap)
    assert [even.z, odd.z, even.eps, odd.eps] == approx(expected, rel=5e-4)
    tabled = tabled_modes(substrate, np.array([width]), np.array([gap]), np.zeros(1))
    assert [*tabled.z.ravel(), *tabled.eps.ravel()] == approx(expected, rel=3e-3)


@pytest.mark.parametrize(("width", "gap"), [(0.2, 0.05), (1.0, 0.3), (3.0, 2.0)])
def test_thin_stripline_pair_has_cohns_exact_impedances(width, gap):
    layer = (Dielectric(0.5e-3, 2.2),)
    near, far = np.tanh(np.pi * width / 2), np.tanh(np.pi * (width + gap) / 2)
    exact = [376.7303 / 4 / np.sqrt(2.2) * ellipk(1 - k * k) / ellipk(k * k) for k in (near * far, near / far)]
    assert [mode.z for mode in coupled_lines(Substrate(layer, 0, layer), width * 1e-3, gap * 1e-3)] == approx(
        exact, rel=5e-4
    )


def test_wide_strip_between_a_stack_and_a_lid_is_a_pair_of_plate_capacitors():
    substrate = Substrate((Dielectric(0.1e-3, 3.0), Dielectric(0.3e-3, 6.0)), 20e-6, lid=1.02e-3)
    narrow, wide = (single_line(substrate, width) for width in (10e-3, 20e-3))
    more = 376.7303 * (np.sqrt(wide.eps) / wide.z - np.sqrt(narrow.eps) / narrow.z)
    assert more == approx(10 / (0.1 / 3 + 0.3 / 6) + 10 / 1.0, rel=1e-3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("er", "height", "width", "ghz"), [(3.66, 0.508, 1.1, 10), (9.8, 0.635, 0.6, 15), (4.4, 1.55, 3, 2.4)]
)
def test_single_line_matches_scikit_rf(er, height, width, ghz):
    def theirs(er, receded=0.0):
        options = {"rho": 1.724e-8, "rough": 0, "diel": "frequencyinvariant", "disp": "kirschningjansen", "tand": 0.01}
        sizes = {"w": width * 1e-3 - 2 * receded, "h": height * 1e-3 + 2 * receded, "t": 17e-6 - 2 * receded}
        return MLine(skrf.Frequency(ghz, ghz, 1, "GHz"), ep_r=er, **sizes, **options)

    board = Substrate.microstrip(er, height * 1e-3, 17e-6, 0.01)
    line, reference = single_line(board, width * 1e-3, ghz * 1e9), theirs(er)
    assert (line.z, line.eps) == approx((reference.z0[0].real, reference.ep_reff_f[0].real), rel=5e-3)
    dielectric = single_line(replace(board, resistivity=0), width * 1e-3, ghz * 1e9).loss
    assert dielectric == approx(reference.alpha_dielectric[0], rel=0.02)
    # scikit-rf's own conductor loss is Hammerstad's estimate, which knows nothing of the thickness and reads high.
    # Wheeler's rule on its impedance in air does know: that is the answer to hold ours to.
    depth = np.sqrt(1.724e-8 / (np.pi * ghz * 1e9 * 4e-7 * np.pi))
    inverse_q = (theirs(1.001, depth / 2).zl_eff / theirs(1.001).zl_eff).real.item() - 1
    assert line.loss - dielectric == approx(reference.gamma[0].imag * inverse_q / 2, rel=0.05)
    assert 0.65 < (line.loss - dielectric) / reference.alpha_conductor[0] < 1


def test_stripline_conductor_loss_matches_cohns_formula():
    """Pozar, Microwave Engineering, equation 3.181, for a strip of low impedance."""
    b, t, width, er, f = 3.2e-3, 35e-6, 2.66e-3, 2.2, 10e9
    line = single_line(Substrate((Dielectric((b - t) / 2, er),), t, (Dielectric((b + t) / 2, er),)), width, f)
    surface = np.sqrt(np.pi * f * 4e-7 * np.pi * 1.724e-8)
    a = 1 + 2 * width / (b - t) + (b + t) / (np.pi * (b - t)) * np.log((2 * b - t) / t)
    assert line.loss == approx(2.7e-3 * surface * er * line.z / (30 * np.pi * (b - t)) * a, rel=0.03)


@pytest.mark.slow
@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.floats(0.1e-3, 3e-3), st.floats(0.05e-3, 2e-3), st.sampled_from([None, 8e9]))
def test_sizes_come_back_from_their_impedances(width, gap, frequency):
    even, odd = coupled_lines(BOARD, width, gap, frequency)
    assert width_and_gap_for(BOARD, even.z, odd.z, frequency) == approx((width, gap), rel=2e-3)
    assert width_for(BOARD, single_line(BOARD, width, frequency).z, frequency) == approx(width, rel=1e-3)


@pytest.mark.parametrize(("er", "fn"), [(1.0, 10), (2.2, 13), (3.66, 10), (10.2, 6), (30.0, 3)])
def test_coupling_falls_steadily_as_the_gap_opens(er, fn):
    gaps = np.geomspace(0.02e-3, 10e-3, 40)
    even, odd = (
        tabled_modes(Substrate.microstrip(er, 0.5e-3), np.full(40, 0.5e-3), gaps, np.array([fn * 2e9])).z[..., 0].T
    )
    assert (even > odd).all()
    assert (np.diff(even - odd) < 0).all()


def test_impedance_that_no_line_has_is_refused():
    with pytest.raises(HalfwaveError, match="No line on this substrate has 450 ohm"):
        width_for(BOARD, 450)

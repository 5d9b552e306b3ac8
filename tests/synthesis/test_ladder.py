"""The low-pass ladder, and the untuned filter that follows from it."""

import numpy as np
import pytest
from pytest import approx

from halfwave import Spec, Substrate, design
from halfwave._synthesis.ladder import ladder_s, ladder_values
from halfwave._topologies.stub import _tee


def test_textbook_method_gives_pozars_stepped_filter():
    """Microwave Engineering, the stepped-impedance example: 20 and 120 ohm on er 4.2, 1.58 mm high. His line formulas
    have no copper thickness and no dispersion, which is worth 3 % in the wide lines."""
    spec = Spec.low_pass(2.5e9, order=6, response="butterworth", topology="stepped")
    steps = design(spec, Substrate.microstrip(4.2, 1.58e-3, 0), "textbook").dimensions.steps
    assert [step.width * 1e3 for step in steps] == approx([11.3, 0.428] * 3, rel=0.03)
    assert [step.length * 1e3 for step in steps] == approx([2.05, 6.63, 7.69, 9.04, 5.63, 2.41], rel=0.03)


@pytest.mark.parametrize("order", range(2, 16))
def test_ladder_of_any_order_has_equal_ripple_between_equal_ports(order):
    x = np.sin(np.linspace(0, np.pi / 2, 4001))
    loss = -20 * np.log10(np.abs(ladder_s(ladder_values(Spec.low_pass(1e9, order=order, ripple_db=0.2)), x)[:, 1, 0]))
    peaks = loss[1:-1][(loss[1:-1] > loss[:-2]) & (loss[1:-1] > loss[2:]) & (loss[1:-1] > 1e-6)]
    assert [loss[0], *peaks, loss[-1]] == approx([0, *[0.2] * ((order + 1) // 2)], abs=1e-4)


def test_tee_of_equal_lines_is_hammerstads():
    """MTT-S Digest, 1981, at low frequency: the planes lie 0.055 and 0.31 widths from the centre lines."""
    arm, tap = _tee(1.0)
    assert (0.5 - arm, tap - 0.5) == approx((0.055, 0.31), abs=0.02)

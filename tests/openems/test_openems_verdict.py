"""What verify warns of."""

from dataclasses import replace

import pytest

import halfwave
from halfwave._openems.comparison import measure
from halfwave._openems.runner import Outcome
from halfwave._openems.verdict import doubts


@pytest.fixture(scope="module")
def design():
    board = halfwave.Substrate.microstrip(3.55, 0.813e-3).lossless()
    return halfwave.design(halfwave.Spec(2.3e9, 2.5e9, 3), board, "circuit")


def warnings_of(design, shift=1.0, gain=1.0, drift=0.001):
    response = replace(design.response, frequency=shift * design.response.frequency, s=gain * design.response.s)
    predicted, found = (measure(one, design.spec, 3) for one in (design.response, response))
    return {notice.code: notice.text for notice in doubts(design, Outcome(response, drift, 0, 0), predicted, found)}


def test_a_settled_run_that_agrees_raises_no_doubt(design):
    assert warnings_of(design, shift=1.002) == {}


def test_a_run_that_is_too_short_or_has_gain_is_not_trusted(design):
    assert "too short" in warnings_of(design, drift=0.01)["openems-unsettled"]
    assert "10 % more power" in warnings_of(design, gain=1.05)["openems-gain"]


def test_a_shifted_band_is_reported(design):
    assert "1.00 % lower" in warnings_of(design, shift=0.99)["openems-differs"]


def test_feeds_that_are_not_of_the_port_impedance_are_reported(design):
    narrowed = replace(design, dimensions=replace(design.dimensions, feed_width=1e-3))
    assert "openems-feed" in warnings_of(narrowed)

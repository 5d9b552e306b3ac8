"""Design.network at frequencies of the script's choosing."""

import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
import skrf
from pytest import approx

import halfwave
from halfwave import HalfwaveError, Spec
from support.cli import result

pytestmark = pytest.mark.numerics

ROGERS = halfwave.laminate("RO4350B", height=0.508e-3)


def test_it_is_the_stored_response_there_and_finds_the_spurious_band_beyond(small):
    own = small.network()
    assert small.network(own.frequency).s == approx(own.s, abs=1e-9)
    spurious = small.predicted.spurious_frequency
    assert spurious > 1.5 * own.f[-1]
    assert small.network(spurious).s_db[0, 1, 0] == approx(small.predicted.spurious_db, abs=0.5)


@pytest.mark.filterwarnings("ignore::skrf.frequency.InvalidFrequencyWarning")
def test_frequencies_keep_their_order_and_may_repeat_or_be_dc(small):
    network = pickle.loads(pickle.dumps(small)).network([5.8e9, 0, 3_000_000_000, 5.8e9])
    assert list(network.f) == [5.8e9, 0, 3e9, 5.8e9]
    passed, dc, stopped, again = network.s_db[:, 1, 0]
    assert passed == again == approx(-small.predicted.insertion_loss_db, abs=0.01) and dc < -100 < stopped < -20


def test_a_low_pass_is_a_wire_at_dc():
    low_pass = halfwave.design(Spec.low_pass(3e9, order=3, topology="stepped"), ROGERS, "circuit")
    assert low_pass.network(skrf.Frequency(0, 1, 3, "MHz")).s[0] == approx(np.array([[0, 1], [1, 0]]), abs=0.002)


@pytest.mark.slow
def test_a_full_wave_design_is_solved_in_full_wave_even_at_one_frequency(small):
    solved = halfwave.analyse(small.spec, ROGERS, small.dimensions)
    own = solved.network()
    edge = int(np.abs(own.f - 5.6e9).argmin())
    assert abs(small.network(own.f[edge]).s - own.s[edge]).max() > 0.02  # or the test could not tell the models apart
    assert solved.network(own.f[edge]).s[0] == approx(own.s[edge], abs=0.005)
    # A spec with a stop band there has the same copper solved at that frequency, by another way.
    far = halfwave.Spec(5.6e9, 6e9, 2, reject=[halfwave.Rejection(20, 9.5e9)])
    (judged,) = halfwave.analyse(far, ROGERS, small.dimensions).predicted.rejection_db
    assert own.f[-1] < 8e9 and -solved.network([5.8e9, 9.5e9]).s_db[1, 1, 0] == approx(judged, abs=0.5)


def test_a_board_that_is_too_thick_there_is_warned_of(small):
    with pytest.warns(RuntimeWarning, match="of a wavelength thick"):
        small.network(55e9)


@pytest.mark.parametrize(
    ("frequency", "words"),
    [
        ([5.5, 5.8], r"in hertz.*5\.8e9"),
        ([-1e9, 1e9], "-1 GHz; it must be from 0 to 60 GHz"),
        ([1e9, np.nan], "nan GHz"),
        (1e12, "1000 GHz"),
        ([], "number of frequencies is 0"),
        ("5.8GHz", "the text '5.8GHz'.*in hertz"),
        ([[1e9], [2e9, 3e9]], "a list of numbers"),
        ([1e9j], "a list of numbers"),
    ],
)
def test_what_is_no_frequency_is_refused(small, frequency, words):
    with pytest.raises(HalfwaveError, match=words):
        small.network(frequency)


def test_a_sweep_above_the_cut_off_of_the_channel_is_warned_of(small):
    """An empty channel 15 mm wide is a waveguide from 10 GHz, and the board lowers that a little."""
    housed = halfwave.laminate("RO4350B", height=0.508e-3, lid=4e-3, walls=15e-3)
    design = halfwave.analyse(small.spec, housed, small.dimensions, "circuit")
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        design.network(8e9)
    with pytest.warns(RuntimeWarning, match=r"waveguide above 9\.\d+ GHz"):
        design.network([8e9, 11e9])
    assert [one.code for one in halfwave.line(housed, z0=50, frequency=11e9).warnings] == ["channel-cutoff"]
    halfwave.write_design(design, ".", "f")
    stored = json.loads(Path("f.json").read_text())
    for walls in (15, "auto"):
        stored["substrate"]["walls_mm"] = walls
        Path("f.json").write_text(json.dumps(stored))
        for sweep, is_above in (("5:6:3", False), ("5:25:3", True)):
            found = result(f"simulate f.json --method circuit --sweep {sweep}")
            assert ("channel-cutoff" in found["warning_codes"]) == is_above

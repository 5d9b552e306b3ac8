from dataclasses import replace

import numpy as np
import pytest
import skrf
from pytest import approx
from skrf.media import MLine

from halfwave import Dielectric, HalfwaveError, Spec, Substrate, design
from halfwave._model.spec import return_loss_of
from halfwave._solvers.circuit import solve_circuit
from halfwave._verdict.misses import loss_cause
from support.filters import CROSS_SECTIONS, FORMS, RO4350B, cured, wifi

pytestmark = pytest.mark.numerics

SHEET, SHEET_BOARD = Spec(10e9, 15e9, 5, 0.5), Substrate.microstrip(4.5, 0.508e-3, 17.5e-6)


def codes(result):
    return [notice.code for notice in result.warnings]


def s11_db(result, frequency, substrate=None):
    return 20 * np.log10(
        np.abs(solve_circuit(result.circuit, substrate or result.substrate, frequency, result.spec.z0).s11)
    )


def assert_meets(result):
    """The asked match holds with the loss on, and the band is no wider than that takes."""
    spec = result.spec
    asked = 3.0103 if spec.response == "butterworth" else return_loss_of(spec.ripple_db)
    assert s11_db(result, np.linspace(spec.f_low, spec.f_high, 2001)).max() < 0.01 - asked
    around = spec.centre + spec.bandwidth * np.linspace(-0.8, 0.8, 2001)
    widths = [np.ptp(around[s11_db(result, around, board) <= -asked]) for board in (None, result.substrate.lossless())]
    assert min(widths) <= 1.02 * spec.bandwidth


@pytest.mark.slow
@pytest.mark.parametrize(("topology", "feed"), FORMS)
@pytest.mark.parametrize("order", [2, 5, 8])
def test_every_form_is_tuned_to_its_spec_on_the_grid(order, topology, feed):
    result = wifi(order=order, topology=topology, feed=feed)
    assert result.meets_spec
    assert_meets(result)
    sizes = np.array([list(vars(section).values()) for section in result.sections]) * 1e6
    assert sizes == approx(np.round(sizes), abs=1e-6)


@pytest.mark.parametrize("name", CROSS_SECTIONS)
def test_every_cross_section_is_tuned_to_its_spec(name):
    assert_meets(wifi(CROSS_SECTIONS[name]))


@pytest.mark.parametrize(("topology", "feed"), FORMS)
def test_without_loss_every_ripple_is_the_asked_one(topology, feed):
    result = wifi(RO4350B.lossless(), order=5, topology=topology, feed=feed)
    level = s11_db(result, np.linspace(5.55e9, 6.05e9, 2001))
    peaks = level[1:-1][(level[1:-1] > level[:-2]) & (level[1:-1] > level[2:])]
    assert len(peaks) == 4 and peaks.min() > -16.43 - 0.4 and peaks.max() < -16.43


@pytest.mark.slow
def test_loss_widens_the_band_only_until_the_match_holds():
    board = Substrate.microstrip(4.5, 0.8e-3, 35e-6, 0.02)
    spec, band = Spec(2.33e9, 2.57e9, 5), np.linspace(2.33e9, 2.57e9, 401)
    assert s11_db(design(spec, board.lossless(), "circuit"), band, board).max() > -15
    result = design(spec, board, "circuit")
    assert result.meets_spec
    assert s11_db(result, band[[0, -1]]) == approx([-16.43] * 2, abs=0.4)


@pytest.mark.slow
def test_nine_in_ten_everyday_specs_are_met_and_the_others_have_a_cure_that_works():
    random, met = np.random.default_rng(0), 0
    boards = [RO4350B, SHEET_BOARD, CROSS_SECTIONS["stripline"]]
    for k in range(20):
        centre, bandwidth = random.uniform(1e9, 12e9), np.exp(random.uniform(np.log(0.03), np.log(0.3)))
        shape = {"order": int(random.integers(2, 9)), "response": "butterworth" if k % 5 == 4 else "chebyshev"}
        shape |= {"ripple_db": random.uniform(0.02, 0.5), **dict(zip(("topology", "feed"), FORMS[k % 4]))}
        spec, board = Spec(centre * (1 - bandwidth / 2), centre * (1 + bandwidth / 2), **shape), boards[k % 3]
        result = design(spec, board, "circuit")
        tuned = all(check.met for check in result.checks if check.option != "method")  # it may radiate
        met += tuned
        if not tuned:
            result = design(*cured(spec, board, result.warnings[0].cures[0]), "circuit")
            assert result.meets_spec
        assert_meets(result)
        assert min(result.layout.least_gap, result.dimensions.least_width) > 0.1e-3 - 1e-8
    assert met >= 18


def test_own_lopsided_prototype_is_followed():
    bessel = (1, 0.3374, 0.9705, 2.2034, 1)  # three poles, 3 dB down at 1 rad/s (Zverev, Handbook of Filter Synthesis)
    result = design(Spec(5.55e9, 6.05e9, g_values=bessel), RO4350B.lossless(), "circuit")
    s = 1.7557j * np.array([-1, -0.5, 0, 0.5, 1])
    found = solve_circuit(result.circuit, result.substrate, np.linspace(5.55e9, 6.05e9, 5), 50)
    assert np.abs(found.s21) == approx(np.abs(15 / (s**3 + 6 * s**2 + 15 * s + 15)), abs=0.01)


@pytest.mark.slow
def test_mistyped_prototype_is_pointed_out():
    assert "poor-prototype" in codes(design(Spec(5.55e9, 6.05e9, g_values=(1, 1, 2, 3, 1.5)), RO4350B, "circuit"))


def test_textbook_design_has_the_sheets_impedances_and_admits_its_miss():
    result = design(SHEET, SHEET_BOARD, "textbook")
    assert [c.z_even for c in result.couplers[:3]] == approx([99.453, 81.942, 74.721], rel=4e-3)
    assert [c.z_odd for c in result.couplers[:3]] == approx([38.140, 37.664, 38.441], rel=4e-3)
    assert not result.meets_spec
    assert codes(result) == ["match-missed", "fine-gap"]


@pytest.mark.slow
def test_band_too_wide_to_tune_is_not_presented_as_met():
    result = design(Spec(1.2e9, 2.8e9, 3, 0.01, width=0.1e-3), Substrate.microstrip(10.2, 2.5e-3, 70e-6), "circuit")
    assert not result.meets_spec
    assert "not met" in result.warnings[0].text


def test_loss_and_delay_follow_cohns_formulas():
    """With loss in a uniform dielectric alone, the unloaded Q is 1 / tan d."""
    layer = (Dielectric(0.5e-3, 3.0, 0.002),)
    predicted = design(Spec(4.75e9, 5.25e9, 5), Substrate(layer, 17e-6, layer, resistivity=0), "circuit").predicted
    g_sum = 2 * (1.1468 + 1.3712) + 1.9750
    assert predicted.unloaded_q == approx(500)
    # The feeds and the outer strips add a little over half a wavelength to the resonators' own.
    assert predicted.group_delay[1] == approx(g_sum / (2 * np.pi * 0.5e9) + 0.11e-9, rel=0.04)
    assert predicted.insertion_loss_db == approx(4.343 * 2 * np.pi * 5e9 * predicted.group_delay[1] / 500, rel=0.02)


@pytest.mark.parametrize(
    ("board", "cause"),
    [
        (replace(Substrate.microstrip(4.4, 1.55e-3, 35e-6, 0.02), resistivity=0), "dielectric causes 100%"),
        (Substrate((Dielectric(0.1e-3, 9.8),), 9e-6, (Dielectric(0.1e-3, 9.8),)), "copper causes 100%"),
    ],
)
def test_loss_is_cohns_for_a_q_from_outside_and_its_cause_is_named(board, cause):
    """The dielectric's Q is scikit-rf's. The copper's is Pozar's stripline formula, which is good to about a tenth."""
    result = design(
        Spec(1.9e9, 2.1e9, 5, feed="tapped", min_width=0.01e-3, min_gap=0.01e-3, max_loss=30), board, "circuit"
    )
    w, t, b = result.sections[0].width, board.thickness, 2 * board.height
    if board.above:
        surface = np.sqrt(np.pi * 2e9 * 4e-7 * np.pi * board.resistivity)
        shape = 1 + b / (0.5 * w + 0.7 * t) * (0.5 + 0.414 * t / w + np.log(4 * np.pi * w / t) / (2 * np.pi))
        q = np.pi * 2e9 * np.sqrt(9.8) / 299792458 / (0.16 * surface / (50 * b) * shape)
    else:
        at = skrf.Frequency(2, 2, 1, "GHz")
        line = MLine(at, w=w, h=board.height, t=t, ep_r=4.4, tand=0.02, diel="frequencyinvariant", rho=1e-20)
        q = (line.gamma.imag / (2 * line.alpha_dielectric)).item()
    assert result.predicted.unloaded_q == approx(q, rel=0.15 if board.above else 0.04)
    cohn = 4.343 * 2 * np.pi * 2e9 * result.predicted.group_delay[1] / result.predicted.unloaded_q
    assert result.predicted.insertion_loss_db == approx(cohn, rel=0.05)
    assert cause in loss_cause(result)


def test_filter_that_loses_little_is_not_warned_of():
    assert codes(wifi()) == codes(wifi(response="butterworth", order=2, width=0.4e-3)) == []


@pytest.mark.slow
def test_first_spurious_band_is_the_second_harmonic_on_microstrip_and_the_third_in_stripline():
    assert wifi().predicted.spurious_frequency == approx(2 * 5.8e9, rel=0.08)
    layer = (Dielectric(0.1e-3, 3.0),)
    result = design(Spec(0.95e9, 1.05e9, 3), Substrate(layer, 0, layer), "circuit")
    assert result.predicted.spurious_frequency == approx(3e9, rel=0.05)


@pytest.mark.parametrize("feed", ["coupled", "tapped"])
def test_sheets_example_keeps_to_a_tenth_of_a_millimetre(feed):
    result = design(replace(SHEET, min_gap=1e-4, min_width=1e-4, feed=feed, etch=20e-6), SHEET_BOARD, "circuit")
    assert_meets(result)
    assert result.artwork.least_gap >= 1e-4 - 1e-9
    assert min(section.width for section in result.sections) >= 1e-4


def test_chosen_width_is_kept_and_opens_the_gaps():
    narrow = wifi(width=0.4e-3)
    assert {section.width for section in narrow.sections} == {0.4e-3}
    assert narrow.sections[0].gap > wifi().sections[0].gap


@pytest.mark.slow
def test_each_cure_of_a_refusal_works():
    spec = Spec(5.2e9, 6.4e9, 3, min_gap=0.2e-3, min_width=0.3e-3)
    with pytest.raises(HalfwaveError, match=r"under your limit of 0\.2 mm") as refusal:
        design(spec, RO4350B, "circuit")
    assert [sorted(cure.changes) for cure in refusal.value.cures] == [["feed"], ["height"], ["f_high", "f_low"]]
    for cure in refusal.value.cures:
        result = design(*cured(spec, RO4350B, cure), "circuit")
        assert result.meets_spec
        assert result.layout.least_gap >= 0.2e-3 - 1e-9


@pytest.mark.parametrize("etch", [30e-6, -30e-6])
def test_drawn_copper_differs_by_the_etch_and_stays_in_one_piece(etch):
    result = wifi(topology="hairpin", feed="tapped", etch=etch)
    assert result.artwork.least_gap == approx(result.layout.least_gap - etch)
    for drawn, finished in zip(result.artwork.conductors, result.layout.conductors):
        assert np.abs(np.subtract(drawn.outline, finished.outline)) == approx(abs(etch) / 2, abs=2e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "height", "code"),
    [
        (Spec(29.76e9, 30.24e9, 3), 0.254e-3, "narrow-band"),
        (Spec(14e9, 14.2e9, 3, z0=15), 1e-3, "wide-feed"),
        (Spec(19e9, 21e9, 3, width=0.6e-3), 0.813e-3, "thick-board"),
    ],
)
def test_doubtful_designs_are_warned_of(spec, height, code):
    assert code in codes(design(spec, Substrate.microstrip(3.66, height, tand=0.004), "circuit"))


@pytest.mark.parametrize(
    ("spec", "height", "cause"),
    [
        (Spec(28e9, 32e9, 3), 1.6e-3, "too thick"),
        (Spec(14e9, 15e9, 3, width=3e-3, feed="tapped"), 1e-3, "only .* long"),
    ],
)
def test_nonsense_is_refused(spec, height, cause):
    with pytest.raises(HalfwaveError, match=cause):
        design(spec, Substrate.microstrip(3.66, height), "circuit")

"""Filters on boards that KiCad routed and filled. tests/data/README.md has the source of the right figures."""

import re
from pathlib import Path

import numpy as np
import pytest
import shapely
import skrf
from pytest import approx

import halfwave
from support.cli import refusal, result, run
from support.routed_boards import FAULTS, edited, fill, part, track, via

pytestmark = pytest.mark.numerics

PORT, PIN = 141.5975 + 102.822j, 125.0575 + 102.822j
FIRST_TRACK, ZONE = r"\(segment.*\(net 1\)", r"\(zone"
PLANE = shapely.box(122.458, 80.5, 177.542, 119.5)


def judged(*items, **changes):
    (found,) = halfwave.check(edited(*items, **changes)).filters
    return found


def codes(found):
    return [notice.code for notice in found.warnings]


@pytest.mark.parametrize(
    ("board", "least", "return_loss"),
    [
        ("plain-tracks", 49.2, 16.0),
        ("tracks-in-pour", 40.8, 10.5),
        ("wide-pins", 25.1, 3.9),
        pytest.param("tracks-over-plane", 12.4, 2.7, marks=pytest.mark.slow),
    ],
)
def test_feeds_decide_the_verdict(board, least, return_loss):
    (found,) = result(["check", FAULTS / f"{board}.kicad_pcb"])["filters"]
    assert (found["reference"], found["meets_spec"]) == ("FL1", return_loss > 15)
    assert [feed["z0_min"] for feed in found["feeds"]] == approx([least] * 2, rel=0.03)
    assert found["checks"][0]["got"] == approx(return_loss, abs=2.5)
    assert ("costs-most" in found["warning_codes"]) == (return_loss < 15)


def test_the_width_that_a_miss_names_has_50_ohm_in_the_pour():
    text = judged(board="tracks-in-pour").warnings[0].text
    width = float(re.search(r"the track from .* A width of ([\d.]+) mm", text)[1])
    board = halfwave.read_stackup("board.kicad_pcb", mask=1e-5)
    assert halfwave.line(board, width=width * 1e-3, coplanar=0.2e-3, frequency=5.8e9).z0 == approx(50, rel=0.01)


def test_a_wide_pad_is_named_with_its_relief():
    found = judged(board="wide-pins").warnings[0]
    assert re.search(r"the pad J[12]\.1 .* Keep the ground on F.Cu and In1.Cu out of a strip 1\.\d+ mm", found.text)


def test_response_is_the_cascade_that_scikit_rf_makes():
    """One feed is made narrow, so that the two ends differ."""
    frequency = np.linspace(5.5e9, 6.1e9, 7)
    path = edited(track(PORT, PIN, width=0.6, net="RF_IN"), without=[FIRST_TRACK])
    (found,) = halfwave.check(path, frequency=frequency).filters
    (turned,) = halfwave.check(path, start="J2.1", end="J1.1", frequency=frequency).filters
    assert turned.network().s == approx(found.network().flipped().s) and found.meets_spec is False
    board, alone = (
        halfwave.read_stackup(path, mask=1e-5),
        skrf.Network(f=frequency, s=found._responses[1].s, f_unit="Hz"),
    )

    def line(width, length):
        figures = [halfwave.line(board, width=width * 1e-3, frequency=f) for f in frequency]
        gamma = [one.loss_db_per_m / 8.686 + 0.5j * np.pi / one.quarter_wave for one in figures]
        medium = skrf.media.DefinedGammaZ0(alone.frequency, z0_port=50, z0=[one.z0 for one in figures], gamma=gamma)
        return medium.line(length, "mm")

    by_hand = line(1.087, 5.08) ** line(0.6, 13.456) ** alone ** line(1.087, 18.536)
    assert np.abs(found.network().s) == approx(np.abs(by_hand.s), abs=0.03)


SPOILT = {
    "not-routed": ((), [FIRST_TRACK], 141 + 102.8j),
    "branch": ((via(133 + 102.822j, "RF_IN"),), [], 133 + 102.8j),
    "beside-the-port": (
        (track(144.9 + 97j, 144.9 + 92j, 130 + 92j, 130 + 102.822j, PIN, net="RF_IN", width=0.3),),
        [FIRST_TRACK],
        144.9 + 96.4j,
    ),
    "unfilled-zones": ((fill("B.Cu", PLANE, filled=False),), [ZONE], 150 + 100j),
    "ground-missing": ((fill("B.Cu", PLANE.difference(shapely.box(147, 97, 148, 98))),), [ZONE], 147.5 + 97.5j),
    "short": ((track(146 + 90j, 146 + 110j, width=0.3, net="SDA", layer="B.Cu"),), [], 146 + 100j),
    "not-ground": ((fill("B.Cu", PLANE, "+3V3"),), [ZONE], 134.3 + 102.8j),
    "copper-near-filter": ((via(150 + 94.8j),), [], 150 + 94.8j),
}


@pytest.mark.parametrize("code", SPOILT)
def test_what_spoils_a_filter_is_named_with_its_place_and_takes_the_verdict(code):
    items, without, at = SPOILT[code]
    found = judged(*items, without=without)
    assert found.meets_spec is None and abs(found.warnings[codes(found).index(code)].at * 1e3 - at) < 1


def test_copper_outside_the_keep_out_is_no_doubt():
    found = judged(via(150 + 92.5j), part("R1", 150 + 108j, (1, 1), net="SDA"))
    assert found.meets_spec and not found.warnings


def test_track_may_leave_the_port_at_45_degrees():
    found = judged(track(PORT, PORT - 2 - 2j, PORT - 4, PIN, width=1.087, net="RF_IN"), without=[FIRST_TRACK])
    assert found.meets_spec is not None and set(codes(found)) <= {"costs-most"}


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (r'\(pad "1" smd custom', '(pad "" smd rect (at 0 0) (size 8 2) (layers "F.Cu")) \\g<0>', "no-design"),
        (r'(\(fill yes\)\s*\(layer )"F.Mask"', r'\1"F.Fab"', "other-mask"),
    ],
)
def test_edited_footprint_is_not_judged(old, new, code):
    found = restacked(old, new)
    assert (found.meets_spec, codes(found)[0]) == (None, code)


def test_stale_pour_over_the_filter_is_named():
    found = judged(fill("F.Cu", PLANE))
    assert found.meets_spec is None and "Fill the zones again" in found.warnings[0].text


def restacked(old, new, **asked):
    path = edited()
    path.write_text(re.sub(old, new, path.read_text(encoding="utf-8")), encoding="utf-8")
    return halfwave.check(path, **asked).filters[0]


def test_the_boards_own_stack_up_counts_unless_the_designs_is_asked_for():
    found = restacked(r"epsilon_r 3\.66", "epsilon_r 4.1")
    assert found.meets_spec is False and codes(found)[:2] == ["costs-most", "other-stackup"]
    assert "without its feeds too" in found.warnings[0].text and "permittivity" in found.warnings[1].text
    assert restacked(r"epsilon_r 3\.66", "epsilon_r 4.1", as_designed=True).meets_spec


def test_kicads_default_stack_up_confirms_nothing():
    found = restacked(r'(?s)"RO4350B"\)\s*\(epsilon_r.*?0\.0037\)', '"FR4") (epsilon_r 4.5) (loss_tangent 0.02)')
    assert found.meets_spec is None and codes(found) == ["stackup-guess"] and all(c.met for c in found.checks)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"Halfwave design" ".', '"Other" "', "lost its field"),
        (r'\\"opening_mm\\":', r"\g<0>1", "not that of its design"),
    ],
)
def test_filter_whose_design_is_not_found_is_not_judged(old, new, said):
    found = restacked(old, new)
    assert found.meets_spec is None and said in found.warnings[0].text


def test_command_writes_its_files_and_ends_with_the_verdict():
    board = str(FAULTS / "plain-tracks.kicad_pcb")
    assert run(["check", board, "--out", "b.s2p", "--plot", "b.svg"]).out.endswith(
        "FL1 meets its spec from pad to pad.\n"
    )
    assert skrf.Network("b.s2p").s == approx(halfwave.check(board).filters[0].network().s, abs=1e-8)
    assert "Impedance (ohm)" in Path("b.svg").read_text(encoding="utf-8")
    assert "Did you mean FL1" in refusal(["check", board, "--reference", "FL11"])
    swept = result(["check", board, "--from", "J1.1", "--to", "174.9x102.8", "--sweep", "5.7:5.9:3"])
    assert swept["frequency_ghz"] == [5.7, 5.8, 5.9] and max(swept["s11_db"]) < -15 < -3 < min(swept["s21_db"])


def test_filter_without_a_response_writes_no_file():
    found = result(["check", edited(without=[FIRST_TRACK]), "--out", "b.s2p"])
    assert (found["meets_spec"], found["files"], found["warning_codes"]) == (None, [], ["no-response"])
    assert found["filters"][0]["warning_places"][0] == {"x_mm": 141.054, "y_mm": 102.822, "layer": "F.Cu"}

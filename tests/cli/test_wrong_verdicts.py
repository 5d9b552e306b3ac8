"""Designs that a simpler verdict would pass. Each is held against its Touchstone file, or against a dense sweep."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf
from pytest import approx

from halfwave import Rejection
from halfwave._input.design_file import load_design
from halfwave._plots import design_figure
from halfwave._search.designer import analyse
from halfwave._studies.yields import Limits, estimate_yield
from support.cli import result
from support.qucs import run_ngspice

pytestmark = pytest.mark.usefixtures("no_picture")

FAULTS = Path(__file__).parents[1] / "data" / "faults"
RADIATING = "--f-low 2.842 --f-high 2.958 --order 4 --return-loss 12 --laminate RT5880 --height 1.575 --method circuit"


def unsymmetric(turned=False, **changes):
    stored = load_design(FAULTS / "port-2.json")
    sizes = stored.dimensions
    sizes = replace(sizes, sections=sizes.sections[::-1]) if turned else sizes
    return analyse(replace(stored.request.spec, **changes), stored.request.substrate, sizes, "circuit")


@pytest.mark.slow
def test_the_worse_port_decides():
    answer = result(["design", FAULTS / "port-2.json", "--keep-dimensions", "--out", "."])
    band = skrf.Network("port-2.s2p")["2.33-2.57ghz"]
    assert -band.s_db[:, [0, 1], [0, 1]].max(axis=0) == approx([18.3, 13.0], abs=0.1)
    assert not answer["meets_spec"] and answer["predicted"]["return_loss_db"] == approx(13.0, abs=0.05)


def test_ngspice_shows_the_worse_port_too():
    result(["design", FAULTS / "port-2.json", "--keep-dimensions", "--out", "."])
    frequency, _, *reflected = run_ngspice(Path("port-2.cir").absolute(), columns=4)
    band = (frequency >= 2.33e9) & (frequency <= 2.57e9)
    assert [-level[band].max() for level in reflected] == approx([18.3, 13.0], abs=1.5)


def test_a_filter_that_is_turned_round_has_the_same_verdict_and_yield():
    one, other = (unsymmetric(turned) for turned in (False, True))
    assert one.predicted.return_loss_db == approx(other.predicted.return_loss_db, abs=1e-6)
    tight = replace(one.spec.tolerances, er=1e-4, height=1e-4, thickness=1e-4, etch=1e-7)
    for least_db, share in ((12.5, 1), (13.5, 0)):
        shares = [estimate_yield(design, tight, 20, limits=Limits(least_db, 20)).share for design in (one, other)]
        assert shares == [share, share]


def test_the_picture_shows_the_worse_port_and_where_it_misses():
    figure = design_figure(unsymmetric(), "f")
    lines = {line.get_label(): line for line in figure.axes[0].lines}
    assert {"S11", "S22"} <= lines.keys() and lines["missed"].get_ydata()[0] == approx(-13.0, abs=0.05)
    assert any("return loss 12.9" in text.get_text() for text in figure.texts)


def test_the_picture_shows_stop_bands_far_from_the_pass_band():
    stops = Rejection(25, 0.1e9, 0.9e9), Rejection(20, 3.7e9, 6e9)
    wide = design_figure(unsymmetric(reject=stops), "f").axes[1]
    drawn = [line.get_xydata().tolist() for line in wide.lines]
    assert [[0.1, -25], [0.9, -25]] in drawn and [[3.7, -20], [6, -20]] in drawn
    assert wide.get_xlim()[0] <= 0.1 and wide.get_xlim()[1] >= 6
    assert "missed" in [line.get_label() for line in wide.lines]


def test_a_peak_between_two_samples_counts():
    command = ["design", FAULTS / "narrow-peak.json", "--keep-dimensions", "--reject", "4.6dB@2.3:20", "--out", "."]
    answer = result([*command, "--name", "narrow-peak"])
    assert not answer["meets_spec"] and answer["predicted"]["rejection"][0]["loss_db"] == approx(4.45, abs=0.01)
    assert np.max(skrf.Network("narrow-peak.s2p")["2.3-20ghz"].s_db[:, 1, 0]) == approx(-4.45, abs=0.01)


@pytest.mark.slow
def test_the_circuit_model_does_not_pass_a_board_that_radiates():
    answer = result(f"design {RADIATING}")
    assert not answer["meets_spec"] and "cannot judge this board" in answer["warnings"][0]
    assert answer["cures"][0]["flags"] == ["--method", "fullwave"]
    boxed = result(f"design {RADIATING} --above 1.575 --force")
    assert boxed["meets_spec"] and "radiation-left-out" not in boxed["warning_codes"]


@pytest.mark.slow
def test_a_miss_with_next_to_no_match_names_its_cause():
    spec = "--f-low 2.3 --f-high 2.6 --order 3 --reject 20dB@3.2 --laminate RO4350B --height 0.1 --min-gap 0.2"
    answer = result(f"design {spec} --method circuit")
    assert not answer["meets_spec"] and answer["predicted"]["return_loss_db"] < 3
    assert "return loss" in answer["warnings"][0] and "gap" in answer["warnings"][0]

"""Small models through the real program."""

import json
import subprocess
import tempfile
from dataclasses import replace

import numpy as np
import pytest
from lxml import etree
from pytest import approx

from halfwave._cli.main import main
from halfwave._formats.touchstone import read_touchstone
from halfwave._model.layout import Box, Conductor, Layout, Port
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import C0
from halfwave._model.substrate import Dielectric, Substrate
from halfwave._openems.model import model_of
from halfwave._openems.runner import run_model
from support.programs import need, stand_in

LENGTH, WIDTH = 10e-3, 0.8e-3
LINE = Layout(
    (Conductor("line", (Box(0, 0, LENGTH, WIDTH),)),),
    (Port("line", 0, WIDTH / 2, WIDTH, -1), Port("line", LENGTH, WIDTH / 2, WIDTH, 1)),
)
STRIPLINE = Substrate((Dielectric(0.6e-3, 3.0, 0.02),), 35e-6, (Dielectric(0.8e-3, 3.0, 0.02),))
BAND = (9e9, 11e9)


@pytest.fixture
def design_file(tmp_path, capsys):
    options = "--order 2 --ripple 0.5 --f-low 7.5 --f-high 8.5 --er 3.66 --height 0.635 --thickness 35um --width 0.6"
    assert main(["design", *options.split(), "--method", "circuit", "--out", str(tmp_path), "--name", "two"]) == 0
    capsys.readouterr()
    return tmp_path / "two.json"


def test_a_lossy_stripline_has_the_delay_and_loss_of_its_dielectric():
    outcome = run_model(need("openEMS"), model_of(LINE, STRIPLINE, BAND), np.array([10e9]))
    exact = np.exp(-2j * np.pi * 10e9 / C0 * np.sqrt(3.0 * (1 - 0.02j)) * LENGTH)
    assert outcome.settled
    assert outcome.response.s21[0] == approx(exact, abs=0.004)
    assert abs(outcome.response.s11[0]) < 0.003


@pytest.mark.slow
def test_verify_plots_openems_over_the_prediction(design_file, capsys):
    need("openEMS")
    assert main(["verify", str(design_file), "--json", "--threads", "1", "--refinement", "0.8"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["settled"]
    assert result["openems"]["centre_error_pct"] == approx(0, abs=1)
    assert result["openems"]["bandwidth_error_pct"] == approx(0, abs=6)
    assert result["openems"]["return_loss_db"] == approx(9.64, abs=2)
    assert design_file.with_suffix(".openems.png").read_bytes().startswith(b"\x89PNG")
    response = read_touchstone(design_file.with_suffix(".openems.s2p").read_text())
    assert (abs(response.s11) ** 2 + abs(response.s21) ** 2).max() == approx(1, abs=0.02)


def test_stopping_ends_the_program_and_leaves_no_file(tmp_path, monkeypatch):
    started, start = [], subprocess.Popen

    def noted(*args, **settings):
        started.append(start(*args, **settings))
        return started[-1]

    def interrupt(share, doing):
        raise KeyboardInterrupt

    monkeypatch.setattr(subprocess, "Popen", noted)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        run_model(need("openEMS"), model_of(LINE, STRIPLINE, BAND, 2), np.array([10e9]), progress=interrupt)
    assert started[0].returncode not in (None, 0)
    assert not list(tmp_path.iterdir())


def test_a_run_that_ends_within_the_pulse_is_an_error():
    model = model_of(LINE, STRIPLINE, BAND, 0.6)
    with pytest.raises(HalfwaveError, match="ended early"):
        run_model(need("openEMS"), replace(model, longest=model.pulse.duration / 4), np.array([10e9]))


def test_a_program_that_fails_is_quoted(design_file, tmp_path, monkeypatch, capsys):
    broken = stand_in(tmp_path / "broken", "print('libCSXCAD is missing'); sys.exit(127)")
    monkeypatch.setenv("HALFWAVE_OPENEMS", str(broken))
    assert main(["verify", str(design_file)]) == 2
    assert "libCSXCAD is missing" in capsys.readouterr().err
    assert not list(tmp_path.glob("*.openems.*"))


def test_without_openems_verify_says_how_to_get_it_and_still_exports(design_file, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HALFWAVE_OPENEMS", str(tmp_path / "absent"))
    assert main(["verify", str(design_file)]) == 2
    assert "package openems" in capsys.readouterr().err
    assert main(["verify", str(design_file), "--export", str(tmp_path / "model"), "--json"]) == 0
    (file,) = json.loads(capsys.readouterr().out)["files"]
    tops = {round(float(corner.get("Z")), 6) for corner in etree.parse(file).iterfind(".//Metal//P2")}
    assert tops == {0.035}

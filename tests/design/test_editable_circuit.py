"""The schematic's circuit in the real ngspice, against the full-wave solver: as designed, and after an edit."""

import re

import numpy as np
import pytest
from pytest import approx

from halfwave import design
from halfwave._cli.flags import given_values
from halfwave._cli.main import parse
from halfwave._formats.ngspice import netlist
from halfwave._formats.qucs.sizes import sizes_of, with_sizes
from halfwave._input.options import request_of
from halfwave._model.response import decibels
from halfwave._search.designer import analyse
from support.qucs import run_ngspice, with_dimensions

pytestmark = pytest.mark.numerics

BAND = "--f-low 4.7 --f-high 5.2 --laminate RO4003C --height 0.508"
CASES = {
    "edge-coupled": f"--order 3 {BAND}",
    "edge-coupled, tapped": f"--order 4 {BAND} --feed tapped",
    "hairpin": f"--order 3 {BAND} --topology hairpin",
    "hairpin, tapped": f"--order 4 {BAND} --topology hairpin --feed tapped",
    "er 10.2": "--order 3 --f-low 7.5 --f-high 8.5 --er 10.2 --tand 0.0023 --height 0.635 --thickness 18um",
    "stripline": f"--order 3 {BAND} --above 0.55",
    "interdigital": "--order 3 --f-low 1.7 --f-high 1.9 --laminate FR4 --height 1 --topology interdigital",
    "stepped": "--type low-pass --cutoff 3 --order 5 --topology stepped --laminate RO4003C --height 0.508",
    "stub": "--type low-pass --cutoff 3 --order 5 --topology stub --laminate FR4 --height 0.8",
}


def edges(frequency, level, spec):
    """Of a band-pass filter, both at 10 dB under the peak; of a low-pass, the one at 3 dB."""
    floor, middle = level.max() - (10 if spec.f_low else 3), frequency.searchsorted(spec.centre)
    (under,) = np.nonzero(level < floor)
    pairs = [[k, k + 1] for k in under[under < middle][-1:]] + [[k, k - 1] for k in under[under > middle][:1]]
    return np.array([np.interp(floor, level[pair], frequency[pair]) for pair in pairs])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_it_gives_the_prediction_and_moves_as_the_copper_does(case, tmp_path):
    request = request_of(given_values(parse(["design", *CASES[case].split()])))
    found, spec = design(request.spec, request.substrate), request.spec
    text, sizes = netlist(found, "f"), sizes_of(found.dimensions)

    def in_ngspice(**changes):
        (tmp_path / "f.cir").write_text(with_dimensions(text, **changes), encoding="utf-8")
        return run_ngspice(tmp_path / "f.cir")

    (f, s21, s11), full = in_ngspice(), found.response
    assert f == approx(full.frequency)
    ours, theirs = edges(f, decibels(full.s21), spec), edges(f, s21, spec)
    assert theirs.mean() == approx(ours.mean(), rel=0.001) and np.diff(theirs) == approx(np.diff(ours), rel=0.02)
    assert 100 * abs(theirs.mean() / ours.mean() - 1) < float(re.search(r"within ([\d.]+) %", text)[1]) + 0.003
    assert -np.interp(spec.centre, f, s21) == approx(found.predicted.insertion_loss_db, abs=0.5)
    band = np.clip(f, spec.f_low, spec.f_high)
    assert -np.interp(band, f, s11).max() == approx(found.predicted.return_loss_db, abs=3)

    longer = {name: 1.01 * size for name, size in sizes.items() if "Length" in name}
    wider = [{name: 1.1 * size} for name, size in sizes.items() if name.startswith("Gap")][-1:]
    for changes in (longer, *wider):
        solved = analyse(spec, request.substrate, with_sizes(found.dimensions, changes)).response
        moved = edges(f, decibels(solved.s21), spec) / ours - 1
        assert edges(f, in_ngspice(**changes)[1], spec) / theirs - 1 == approx(moved, rel=0.2, abs=0.0005)

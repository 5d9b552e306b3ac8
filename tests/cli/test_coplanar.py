"""--coplanar in `line` and `material`, against scikit-rf's conformal map of a thin strip over a ground."""

import pytest
import skrf
from pytest import approx
from skrf.media import CPW

from support.cli import refusal, result, run
from support.lines import write

pytestmark = pytest.mark.numerics

THIN = "--height 1.55 --thickness 0 --coplanar 0.2"


def waveguide():
    sweep = skrf.Frequency(0.01, 1.5, 300, "GHz")
    return CPW(sweep, w=1.5e-3, s=0.2e-3, h=1.55e-3, ep_r=4.3, has_metal_backside=True, z0_port=50)


def test_line_works_forwards_and_backwards():
    z0 = waveguide().z0_characteristic[0].real
    forwards = result(f"line --width 1.5 --er 4.3 {THIN}")
    assert (forwards["z0"], forwards["coplanar_mm"]) == (approx(z0, rel=0.02), approx(0.2))
    assert result(f"line --z0 {forwards['z0']} --er 4.3 {THIN}")["width_mm"] == approx(1.5, rel=1e-3)
    assert "Coplanar line at 2 GHz" in run(f"line --z0 50 --er 4.3 {THIN} --frequency 2").out
    assert "single strip" in refusal(f"line --width 1 --gap 1 --er 4.3 {THIN}")


def test_material_finds_the_laminate_only_if_it_is_told_of_the_pours():
    for name, length in ("short.s2p", 30), ("long.s2p", 230):
        line = waveguide().line(length, "mm")
        write(name, line.f, line.s)
    command = "material short.s2p long.s2p --difference 200 --width 1.5 --frequency 0.8"
    assert result(f"{command} {THIN}")["er"] == approx(4.3, rel=0.02)
    assert "reflects too little" in run(f"{command} --height 1.55 --thickness 0").out

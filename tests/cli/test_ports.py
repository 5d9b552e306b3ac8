"""--ports, through the design file and back."""

import json
from pathlib import Path

import pytest
from pytest import approx

from halfwave._formats.kicad.sexpr import child, children, parse
from support.cli import SMALL, refusal, result

pytestmark = pytest.mark.usefixtures("no_picture")


def pads_apart():
    footprint = parse(Path("filter.kicad_mod").read_text(encoding="utf-8"))[0]
    one, two = ([float(size) for size in child(pad, "at")[1:]] for pad in children(footprint, "pad") if pad[1])
    return two[0] - one[0], one[1] - two[1]


def stored():
    return json.loads(Path("filter.json").read_text(encoding="utf-8"))


def test_the_ports_last_through_a_new_design_until_they_are_taken_back():
    assert result(f"design {SMALL} --ports 32x-0.5")["meets_spec"]
    assert pads_apart() == approx((32, -0.5)) and stored()["spec"]["ports_mm"] == [32, -0.5]
    result("design filter.json --centre 5.5")
    assert pads_apart() == approx((32, -0.5))
    assert "ports-missed" in result("design filter.json --keep-dimensions --ports 33x0")["warning_codes"]
    assert pads_apart() == approx((32, -0.5))
    result("design filter.json --retune --ports none --force")
    assert pads_apart()[0] < 28 and "jog_mm" not in stored()


@pytest.mark.parametrize(("text", "words"), [("40", "like 40x15"), ("0x3", "distance along"), ("9x2m", "must be from")])
def test_ports_that_are_no_place_are_refused(text, words):
    assert words in refusal(f"design {SMALL} --ports {text}")

"""A form of a new type, registered once, has a layout, a circuit and a design file."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from halfwave import HalfwaveError, Rejection, Spec
from halfwave._formats.qucs.sizes import sizes_of, with_sizes
from halfwave._input.design_file import read_design, stored_text
from halfwave._input.options import Request
from halfwave._model.dimensions import Strip
from halfwave._model.mask import Wishes
from halfwave._model.registry import FORMS
from halfwave._model.response import decibels
from halfwave._solvers.circuit import solve_circuit
from halfwave._solvers.fullwave.solver import solve_layout
from halfwave._topologies.forms import circuit_of, form_named, has_vias, layout_of
from support import notch_form
from support.filters import RO4350B

MM = 1e-3
COMB = notch_form.Comb(MM, 2 * MM, 0.0, False, (Strip(0.4 * MM, 8 * MM),) * 2, (Strip(MM, 7 * MM),))


@pytest.fixture(autouse=True)
def spec(monkeypatch):
    notch_form.register(monkeypatch)
    return Spec(3e9, 7e9, 3, reject=[Rejection(30, 4.8e9, 5.2e9)], type="notch")


def test_its_mask_has_a_pass_band_on_each_side_of_its_stop_band(spec):
    mask = spec._type.mask(Wishes(spec._band, spec._stops, 12, None, 0))
    assert mask.pass_bands == ((0, 3e9), (7e9, 10e9)) and not mask.passes_band
    assert (spec.topology, spec.feed, has_vias("notch")) == ("notch", "direct", False)
    with pytest.raises(HalfwaveError, match="must lie inside the notch"):
        replace(spec, reject=[Rejection(30, 8e9)])


def test_its_own_guess_stops_the_centre_and_passes_both_sides(spec):
    guess = form_named("notch").own_guess(spec, RO4350B)
    guess.check()
    f = np.linspace(0.1e9, 10e9, 991)
    loss = -decibels(solve_circuit(circuit_of(guess, RO4350B), RO4350B, f, 50).s21)
    assert guess.order == 3 and f[loss.argmax()] == approx(5e9, rel=0.03)
    assert loss[abs(f - 5e9) <= 0.2e9].min() > 30 and loss[abs(f - 5e9) >= 2e9].max() < 1.5


def test_its_layout_gets_both_feeds():
    layout = layout_of(COMB)
    assert layout.size == approx((11.8 * MM, 9 * MM)) and layout.span == approx((10.8 * MM, 0))
    assert [(port.x, port.y, port.width) for port in layout.ports] == [
        approx((x * MM, -4 * MM, MM)) for x in (-5.9, 5.9)
    ]
    assert len(layout.conductors) == 1 and len(layout.conductors[0].outline) == 12


def test_its_feeds_jog_and_mirror_though_the_form_knows_of_neither():
    form = form_named("notch")
    reached = form.with_feeds(COMB, 5 * MM, 1.5 * MM, True)
    assert layout_of(reached).span == approx((16.8 * MM, -3 * MM)) and layout_of(reached).ports[1].y > 0
    assert [label for label, _ in form.table(reached)] == ["Stub 1", "Stub 2", "Line 1", "Jogs", "Mirrored"]
    with pytest.raises(HalfwaveError, match="needs feeds that are over"):
        form.with_feeds(COMB, MM, 1.5 * MM, False).check()


def test_its_circuit_has_the_notch_of_its_copper():
    f = np.linspace(4.5e9, 7e9, 251)
    single = replace(COMB, stubs=COMB.stubs[:1], lines=())
    both = solve_circuit(circuit_of(single, RO4350B), RO4350B, f, 50), solve_layout(layout_of(single), RO4350B, f, 50)
    circuit, copper = (f[np.abs(response.s21).argmin()] for response in both)
    assert 5e9 < copper < 6.5e9 and circuit == approx(copper, rel=form_named("notch").circuit_error(single))


@pytest.mark.parametrize("name", ["notch", "Comb-notch"])
def test_its_record_is_stored_under_its_name_and_read_back(spec, name, monkeypatch):
    """Its keys are those of the stub low-pass, so only the name tells the two apart."""
    monkeypatch.setitem(FORMS, name, FORMS["notch"])
    monkeypatch.setattr(notch_form.Comb, "topology", name)
    comb, request = replace(COMB, jog=0.2 * MM, mirrored=True), Request(spec, RO4350B)
    text = stored_text(request, comb)
    document, stored = json.loads(text), read_design(text)
    assert document["form"] == name and "stubs" not in document
    assert document[name]["stubs"] == [{"width_mm": 0.4, "length_mm": 8}] * 2
    assert (stored.request, stored.dimensions) == (request, comb)
    assert not stored.dimensions_edited and not stored.request_edited
    document[name]["lines"][0]["length_mm"] = 6.5
    edited = read_design(json.dumps(document))
    assert edited.dimensions_edited and edited.dimensions.lines == (Strip(MM, 6.5e-3),)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda own: own.pop("feed"), '"feed" is missing from this notch filter'),
        (lambda own: own.pop("lines"), "one line between each two stubs"),
        (lambda own: own.update(stubbs=[]), "Did you mean 'stubs'"),
        (lambda own: own["stubs"][1].update(width_mm=0), "width of stub 2"),
    ],
)
def test_a_mistake_in_its_record_is_named(spec, edit, cause):
    document = json.loads(stored_text(Request(spec, RO4350B), COMB))
    edit(document["notch"])
    with pytest.raises(HalfwaveError, match=cause):
        read_design(json.dumps(document))


def test_its_sizes_have_names_for_the_schematic():
    sizes = {"StubWidth1": 0.4, "StubLength1": 8, "LineWidth1": 1, "LineLength1": 7, "FeedWidth": 1, "FeedLength": 2}
    assert sizes_of(COMB) == sizes
    assert with_sizes(COMB, {"StubLength1": 7.5}) == replace(COMB, stubs=(Strip(0.4 * MM, 7.5 * MM),) * 2)

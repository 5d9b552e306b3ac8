"""A cascade joins any two forms, and tuning can move all of it."""

import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import skrf
from pytest import approx

from halfwave import Rejection, Spec
from halfwave._formats.qucs.sizes import sizes_of, with_sizes
from halfwave._input.design_file import load_design, read_design, stored_text
from halfwave._input.options import Request
from halfwave._model.dimensions import Dimensions, Section, Strip, Tap
from halfwave._model.filter_types import BAND_PASS_TYPE
from halfwave._model.registry import FORMS, Entry
from halfwave._solvers.circuit import solve_circuit
from halfwave._topologies.cascade import Cascade
from halfwave._topologies.forms import circuit_of, form_of, has_vias, layout_of
from halfwave._topologies.interdigital import Fingers
from halfwave._topologies.stepped import Steps
from halfwave._topologies.stub import Stubs
from support.filters import RO4350B

MM, LINK = 1e-3, 3e-3
FEEDS = MM, 2 * MM, 0.0, False
SPEC = Spec(5.5e9, 6e9, 2, reject=[Rejection(25, 9e9, 13e9)], min_gap=0.15 * MM, min_width=0.15 * MM)
PARTS = {
    "edge-coupled": Dimensions((Section(0.8 * MM, 0.2 * MM, 7.6 * MM),) * 2, MM, 2 * MM),
    "hairpin": Dimensions((Section(MM, 0.4 * MM, 6.5 * MM),), MM, 2 * MM, (Tap(6.4 * MM, MM),) * 2, 1.2 * MM),
    "interdigital": Fingers(MM, (7 * MM,) * 2, (0.7 * MM,), (1.2 * MM,) * 2, 0.3 * MM, 0.3 * MM, *FEEDS),
    "stepped": Steps(*FEEDS, (Strip(3 * MM, 1.5 * MM), Strip(0.2 * MM, 2 * MM), Strip(3 * MM, MM))),
    "stub": Stubs(*FEEDS, (Strip(MM, 4 * MM), Strip(1.5 * MM, 3.5 * MM)), (Strip(0.2 * MM, 2 * MM),)),
}
each_pair = pytest.mark.parametrize(("middle", "section"), list(product(PARTS, PARTS)))


@pytest.fixture
def cascade(middle, section, monkeypatch):
    name = f"{middle} between {section}"
    monkeypatch.setitem(FORMS, name, Entry(BAND_PASS_TYPE, FORMS[middle].feed, parts=(middle, section)))
    return Cascade.of(name, PARTS[middle], PARTS[section], LINK)


def area(layout):
    outlines = [np.array(conductor.outline) for conductor in layout.conductors]
    return sum((xy[:, 0] * np.roll(xy[:, 1], -1) - xy[:, 1] * np.roll(xy[:, 0], -1)).sum() / 2 for xy in outlines)


@each_pair
def test_its_copper_is_that_of_its_parts(cascade, middle, section):
    """The links stand for the filter's two feeds and for one feed of each section."""
    whole, inner, outer = map(layout_of, (cascade, PARTS[middle], PARTS[section]))
    more = 2 * LINK - 4 * 2 * MM
    assert whole.size[0] == approx(inner.size[0] + 2 * outer.size[0] + more)
    assert area(whole) == approx(area(inner) + 2 * area(outer) + more * MM)
    assert len(whole.conductors) == len(inner.conductors) + 2 * (len(outer.conductors) - 1)
    assert whole.least_gap == approx(min(inner.least_gap, outer.least_gap))
    assert len(whole.vias) == len(inner.vias) + 2 * len(outer.vias)
    assert has_vias(cascade.topology) == bool(whole.vias)
    boxes = {conductor.name: conductor.boxes for conductor in whole.conductors}
    for spot in (*whole.vias, *whole.ports):
        assert any(b.x0 <= spot.x <= b.x1 and b.y0 < spot.y < b.y1 for b in boxes[spot.conductor])


@each_pair
def test_its_circuit_is_its_parts_cascaded_in_scikit_rf(cascade, middle, section):
    """With a section whose feeds have all but no length, the whole is the three filters end to end."""

    def network(dimensions):
        f = np.linspace(1e9, 12e9, 23)
        return skrf.Network(f=f, s=solve_circuit(circuit_of(dimensions, RO4350B), RO4350B, f, 50).s, f_unit="Hz")

    outer, inner = network(replace(PARTS[section], feed_length=1e-6)), network(replace(PARTS[middle], feed_length=LINK))
    whole = network(form_of(cascade).with_feeds(cascade, 1e-6, 0.0, False))
    assert whole.s == approx((outer**inner ** outer.flipped()).s, abs=1e-6)


@each_pair
def test_it_is_stored_and_read_back(cascade):
    reached = form_of(cascade).with_feeds(cascade, 5 * MM, 1.5 * MM, True)
    stored = read_design(stored_text(Request(SPEC, RO4350B), reached))
    assert stored.dimensions == reached and not stored.dimensions_edited
    assert sizes_of(with_sizes(reached, sizes_of(reached))) == sizes_of(reached)
    assert not any("Via" in name or "Jog" in name for name in sizes_of(reached))


@each_pair
def test_each_free_dimension_moves_its_own_part_and_no_other(cascade):
    def parts(one):
        return {"filter": replace(one.middle, feed_length=LINK), "link": one.link, "section": one.section}

    form = form_of(cascade)
    free = form.free(cascade, SPEC, RO4350B, cascade.is_symmetric)
    assert {one.part for one in free} == set(parts(cascade)) and len({one.name for one in free}) == len(free)
    of_middle = form_of(cascade.middle).free(cascade.middle, SPEC, RO4350B, cascade.is_symmetric)
    assert [one for one in free if one.part == "filter"] == free[: len(of_middle)] == of_middle
    values = {one.name: one.value for one in free}
    assert form.resized(cascade, values) == cascade
    for one in free:
        moved = form.resized(cascade, values | {one.name: 1.01 * one.value})
        assert [name for name, own in parts(moved).items() if own != parts(cascade)[name]] == [one.part]
        assert one.low <= one.value <= one.high and moved.is_symmetric == cascade.is_symmetric


def test_a_cascade_of_the_second_release_opens_whole():
    """The release wrote this file, which names no form."""
    path = Path(__file__).parents[1] / "data" / "release" / "5eeba9f" / "cascade.json"
    stored, then = load_design(path), json.loads(path.read_text(encoding="utf-8"))
    assert stored.dimensions.topology == "hairpin+low-pass" and not stored.dimensions_edited
    assert stored.dimensions.link == approx(then["low_pass_link_mm"] * MM)
    now = json.loads(stored_text(stored.request, stored.dimensions))
    keys = ["sections", "feed", "taps", "opening_mm", "low_pass_stubs", "low_pass_lines", "low_pass_link_mm"]
    assert [now[key] for key in keys] == [then[key] for key in keys]

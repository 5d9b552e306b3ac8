"""Feeds that reach given ports, from the search to every description of the copper."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from halfwave import HalfwaveError, Rejection, Spec, Substrate, design
from halfwave._formats.kicad.footprint import write_footprint
from halfwave._formats.kicad.part import part_of
from halfwave._formats.kicad.sexpr import child, children, parse
from halfwave._formats.qucs import schematic
from halfwave._input.design_file import design_text, read_design
from halfwave._model.circuit import PORTS, Circuit, Line
from halfwave._model.feeds import feed_boxes, line_length
from halfwave._model.layout import Conductor, Layout, Port
from halfwave._search.designer import analyse
from halfwave._solvers.circuit import solve_circuit
from halfwave._solvers.fullwave.solver import solve_layout
from support.filters import FORMS, RO4350B, wifi
from support.qucs import equations_in

pytestmark = pytest.mark.numerics

MASK = Spec(5.55e9, 6.05e9, ripple_db=0.2, reject=[Rejection(20, 4e9, 4.9e9), Rejection(20, 6.9e9, 8e9)])


def pads_apart(result):
    """In the footprint's file, where y points down."""
    footprint = parse(write_footprint(part_of(result, "f", "{}")))[0]
    one, two = ([float(size) for size in child(pad, "at")[1:]] for pad in children(footprint, "pad") if pad[1])
    return (two[0] - one[0]) / 1e3, (one[1] - two[1]) / 1e3


def moved(result, along, across):
    return tuple(np.add(pads_apart(result), (along, across)).tolist())


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(("topology", "feed"), FORMS)
@pytest.mark.parametrize("change", [(-0.301e-3, 0.4e-3), (8e-3, -3.001e-3)])
def test_the_pads_lie_where_they_are_wanted_and_only_the_feeds_differ(topology, feed, change):
    usual = wifi(topology=topology, feed=feed, etch=20e-6)
    ports = moved(usual, *change)
    result = wifi(topology=topology, feed=feed, etch=20e-6, ports=ports)
    assert pads_apart(result) == approx(ports, abs=3e-9)
    assert result.meets_spec and "ports-missed" not in codes(result)
    assert ("rough-jog" in codes(result)) == (abs(change[1]) > 1e-3)
    assert result.sections == usual.sections and result.layout.least_gap == approx(usual.layout.least_gap)
    stored = read_design(design_text(result, "f"))
    assert stored.dimensions == result.dimensions and not stored.dimensions_edited


def test_a_filter_that_runs_the_other_way_is_mirrored_and_needs_no_jog():
    along, across = pads_apart(wifi())
    result = wifi(ports=(along, -across))
    assert pads_apart(result) == approx((along, -across), abs=3e-9)
    for ours, usual in zip(result.layout.conductors, wifi().layout.conductors):
        assert np.array(sorted(ours.outline)) == approx(np.array(sorted((x, -y) for x, y in usual.outline)), abs=2e-9)
    assert read_design(design_text(result, "f")).dimensions == result.dimensions


@pytest.mark.parametrize(
    ("change", "limit"), [((-2e-3, 0), None), ((0, -3e-3), None), ((20e-3, -40e-3), None), ((8e-3, 0), (36e-3, 20e-3))]
)
def test_a_filter_that_does_not_fit_keeps_its_usual_copper_and_says_how_far_port_2_is_off(change, limit):
    result = wifi(ports=moved(wifi(), *change), max_size=limit)
    assert result.meets_spec and result.dimensions == wifi().dimensions
    [text] = [warning.text for warning in result.warnings if warning.code == "ports-missed"]
    assert f"port 2 lies {np.hypot(*change) * 1e3:.3f} mm from" in text


def test_longer_feeds_lose_and_delay_as_that_much_line_does_and_are_in_the_schematic():
    usual, longer = wifi(), wifi(ports=moved(wifi(), 30e-3, 0))
    width = usual.dimensions.feed_width
    line = solve_circuit(Circuit((Line(width, 30e-3, PORTS),)), RO4350B, usual.response.frequency, 50)
    assert longer.response.s21 == approx(usual.response.s21 * line.s21, abs=2e-3)
    named = equations_in(schematic(longer, "f"), "Dimensions")
    assert float(named["FeedLength"]) / 1e3 == approx(usual.dimensions.feed_length + 15e-3)


@pytest.mark.parametrize("jog", [0.5e-3, 1e-3, 2.5e-3])
def test_a_jog_is_matched_and_as_long_as_the_circuit_has_it(jog):
    width, length, f = wifi().dimensions.feed_width, 6e-3, np.array([5.8e9])

    def solved(jog):
        copper = Conductor("feed", tuple(feed_boxes(0, 0, 1, width, length, jog)))
        ports = Port("feed", 0, 0, width, -1), Port("feed", length, jog, width, 1)
        return solve_layout(Layout((copper,), ports), RO4350B, f, 50)

    jogged, extra = solved(jog), Line(width, line_length(width, length, jog) - length, PORTS)
    expected = solved(0).s21 * solve_circuit(Circuit((extra,)), RO4350B, f, 50).s21
    assert abs(jogged.s11) < 10 ** (-28 / 20)
    assert abs(np.angle(jogged.s21 / expected, deg=True)) < 1.5


@pytest.mark.slow
def test_full_wave_tunes_and_judges_the_filter_with_its_jogs():
    spec = replace(wifi(order=2).spec, ports=moved(wifi(order=2), 4e-3, -4e-3))
    result = design(spec, RO4350B)
    assert result.meets_spec and "rough-jog" not in codes(result)
    assert pads_apart(result) == approx(spec.ports, abs=3e-9)
    without = analyse(spec, RO4350B, replace(result.dimensions, jog=0.0))
    assert np.abs(without.response.s11 - result.response.s11).max() > 0.1


def test_a_filter_that_is_a_little_too_long_is_squeezed_between_the_ports():
    spec = replace(MASK, topology="hairpin", feed="tapped", order=4)
    ports = moved(design(spec, RO4350B, "circuit"), -1.5e-3, 0)
    result = design(replace(spec, ports=ports), RO4350B, "circuit")
    assert result.meets_spec and pads_apart(result) == approx(ports, abs=3e-9)


@pytest.mark.slow
def test_of_the_filters_that_meet_the_spec_one_that_fits_is_preferred():
    spec = replace(MASK, topology="auto", feed="tapped", order=4, prefer="size")
    assert design(spec, RO4350B, "circuit").dimensions.topology == "interdigital"
    other = design(replace(spec, topology="edge-coupled"), RO4350B, "circuit")
    result = design(replace(spec, ports=pads_apart(other)), RO4350B, "circuit")
    assert result.meets_spec and pads_apart(result) == approx(pads_apart(other), abs=3e-9)


def test_a_stored_jog_always_draws_this_copper():
    stored = json.loads(design_text(wifi(), "f")) | {"feed": {"width_mm": 1, "length_mm": 4}, "jog_mm": -2}
    layout = analyse(wifi().spec, RO4350B, read_design(json.dumps(stored)).dimensions, "circuit").layout
    port = layout.ports[0]
    corners = [((x - port.x) * 1e3, (y - port.y) * 1e3) for x, y in layout.conductors[0].outline]
    drawn = [(0, -0.5), (0.7, -0.5), (0.7, -1.8), (1.4, -1.8), (1.4, -2.5)]
    drawn += [(1.7, -1.5), (1.7, -0.2), (1, -0.2), (1, 0.5), (0, 0.5)]
    assert np.array([corner for corner in corners if corner[0] < 3]) == approx(np.array(drawn), abs=1e-5)


@pytest.mark.parametrize(
    ("edit", "words"),
    [({"jog_mm": 2}, "A jog of 2 mm needs feeds that are over"), ({"mirrored": "yes"}, "true or false")],
)
def test_feeds_that_cannot_be_drawn_are_refused(edit, words):
    with pytest.raises(HalfwaveError, match=words):
        read_design(json.dumps(json.loads(design_text(wifi(), "f")) | edit))


@pytest.mark.parametrize("across", [7.2e-3, 9e-3])
def test_feeds_do_not_reach_for_ports_that_lie_too_near_the_walls(across):
    board = replace(Substrate.microstrip(3.66, 0.508e-3), lid=4e-3, walls=9e-3)
    made = design(Spec(4.8e9, 5.2e9, order=3, ports=(70e-3, across)), board, "circuit")
    assert made.size[1] <= 9e-3 - 2 * 0.508e-3 and "ports-missed" in [one.code for one in made.warnings]

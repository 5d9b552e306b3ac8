"""The footprint of a filter with a keep-out that was given, and the room of any footprint, read back from its text."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from halfwave._formats.kicad import sexpr
from halfwave._formats.kicad.footprint import write_footprint
from halfwave._formats.kicad.grounding import room_margin, room_of
from halfwave._formats.kicad.part import part_of
from halfwave._formats.kicad.rules import Rules
from halfwave._formats.kicad.stackup import LayerPlan, read_stackup
from halfwave._input.design_file import design_text, read_design
from halfwave._input.placed import drawn_copper, shift_onto
from halfwave._search.designer import simulate
from halfwave_kicad.checks import via_warnings
from kicad.test_footprint import copper, corners, numbers, written
from support.filters import CROSS_SECTIONS, RO4350B, fingers, wifi
from support.kicad_boards import board_text
from support.low_pass import low_pass

NEAR = replace(RO4350B, keep_out=0.6e-3)
DESIGNS = {
    "edge-coupled": lambda board: wifi(board),
    "hairpin, etched": lambda board: wifi(board, topology="hairpin", feed="tapped", etch=40e-6, via_drill=0.4e-3),
    "jogged": lambda board: wifi(board, ports=(45e-3, -8e-3), etch=-20e-6),
    "interdigital": lambda board: fingers(3, board),
    "low-pass": lambda board: low_pass("stub", board),
}


def box_of(points):
    return np.array([*np.min(points, axis=0), *np.max(points, axis=0)])


def pads_of(footprint):
    """The filter's own, the strips, and the holes."""
    pads = sexpr.children(footprint, "pad")
    flat = [pad for pad in pads if pad[2] == "smd"]
    strips = [pad for pad in flat if sexpr.child(pad, "zone_connect")]
    return [pad for pad in flat if pad not in strips], strips, [pad for pad in pads if pad not in flat]


def areas_of(footprint, forbidden):
    zones = (z for z in sexpr.children(footprint, "zone") if [forbidden, "not_allowed"] in sexpr.child(z, "keepout"))
    return [(sexpr.child(zone, "layers")[1:], box_of(corners(sexpr.child(zone, "polygon")))) for zone in zones]


def shapes_on(footprint, layer):
    return [box_of(corners(s)) for s in sexpr.children(footprint, "fp_poly") if sexpr.value(s, "layer") == layer]


@pytest.mark.parametrize("name", DESIGNS)
def test_the_footprint_has_the_strips_and_the_holes_that_are_solved(name, monkeypatch):
    design = DESIGNS[name](NEAR)
    monkeypatch.setattr("halfwave._solvers.fullwave.solver.solve_layout", lambda layout, *_: layout)
    solved = simulate(design.spec, design.substrate, design.dimensions, np.array([1e9]))
    footprint, etch = written(design, fence=Rules(min_ring=0.4e-3)), design.spec.etch * 1e3
    own, strips, holes = pads_of(footprint)
    finished = [box_of(copper(strip)) + np.multiply([1, 1, -1, -1], etch / 2) for strip in strips]
    wanted = [np.multiply(conductor.boxes[0], 1e3) for conductor in solved.conductors[-2:]]
    assert finished == [approx([x0, -y1, x1, -y0], abs=2e-6) for x0, y0, x1, y1 in wanted]
    drilled = np.array([(*numbers(hole, "at"), *numbers(hole, "drill")) for hole in holes])
    assert drilled == approx(np.multiply([via[1:] for via in solved.vias], [1e3, -1e3, 1e3]), abs=2e-6)
    assert {pad[1] for pad in (*strips, *holes)} == {"3"}

    filter_box, (upper, lower) = box_of([xy for pad in own for xy in copper(pad)]), map(box_of, map(copper, strips))
    assert (filter_box[1] - upper[3] + etch, lower[1] - filter_box[3] + etch) == approx((0.6, 0.6), abs=2e-6)
    assert numbers(holes[-1], "size")[0] <= lower[3] - lower[1] + 2e-6, "a hole's pad adds no copper"
    ((_, no_pour),), (opening,) = areas_of(footprint, "copperpour"), shapes_on(footprint, "F.Mask")
    assert [*no_pour[1::2], *opening[1::2]] == approx([upper[3], lower[1]] * 2, abs=2e-6)


@pytest.mark.parametrize(
    ("medium", "fence", "mm"),
    [
        ("microstrip", None, 2.54),
        ("microstrip", Rules(), 1.524),
        ("stripline", None, 1.587),
        ("stripline", Rules(), 1.058),
    ],
)
def test_unless_it_is_given_the_keep_out_is_smaller_only_behind_a_fence(medium, fence, mm):
    design = wifi(CROSS_SECTIONS[medium])
    footprint = written(design, fence=fence)
    ((_, no_pour),), ((_, no_vias),) = areas_of(footprint, "copperpour"), areas_of(footprint, "vias")
    assert no_pour[3] - design.size[1] * 1e3 / 2 == approx(mm, abs=2e-6) and no_vias[3] < no_pour[3] - 0.2
    assert no_pour[2] == areas_of(written(design), "copperpour")[0][1][2], "the ends have no fence"


def test_no_pour_that_is_not_solved_comes_nearer_than_it_may():
    plan = LayerPlan("F.Cu", ("In2.Cu",), ("In1.Cu",))
    near, usual = (sexpr.parse(write_footprint(part_of(wifi(b), "f", "{}", plan)))[0] for b in (NEAR, RO4350B))
    (_, signal), (layers, between) = areas_of(near, "copperpour")
    assert signal[::2] == approx(areas_of(usual, "copperpour")[0][1][::2]), "beyond the ports"
    strips = box_of([xy for strip in pads_of(near)[1] for xy in copper(strip)])
    assert layers == ["In1.Cu"] and between[1::2] == approx(strips[1::2])


@pytest.mark.parametrize("name", DESIGNS)
def test_a_placed_footprint_is_known_by_its_strips_too(name):
    design = DESIGNS[name](NEAR)
    own, strips, _ = pads_of(written(design))
    outlines = [np.array([complex(x, -y) / 1e3 for x, y in copper(pad)]) for pad in (*own, *strips)]
    for keep_out, is_known in (0.6e-3, True), (0.7e-3, False), (None, False):
        stored = read_design(design_text(replace(design, substrate=replace(NEAR, keep_out=keep_out)), "f"))
        assert (shift_onto(drawn_copper(stored), outlines) is not None) == is_known


BOARDS = {
    "usual": RO4350B,
    "near": NEAR,
    "far": replace(RO4350B, keep_out=4e-3),
    "walls": replace(CROSS_SECTIONS["lid"], walls="auto"),
}


@pytest.mark.parametrize("fence", [None, Rules(min_drill=0.5e-3)])
@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("name", ["edge-coupled", "hairpin, etched", "jogged"])
def test_the_room_is_the_footprints_extent_and_is_foretold_from_the_spec(name, board, fence):
    design = DESIGNS[name](BOARDS[board])
    footprint = written(design, fence=fence)
    boxes = [*shapes_on(footprint, "F.CrtYd"), *(box for _, box in areas_of(footprint, "copperpour"))]
    boxes += [box_of(copper(pad)) for pads in pads_of(footprint)[:2] for pad in pads]
    extent = np.ptp(np.reshape(boxes, (-1, 2)), axis=0) / 1e3
    assert room_of(design, fence) == approx(extent, abs=3e-9)
    spare = np.add(design.artwork.size, np.multiply(2, room_margin(design.spec, BOARDS[board], fence))) - extent
    assert (spare > -3e-9).all() and (spare[1] < 3e-9 or board == "walls")


@pytest.mark.parametrize(
    ("rules", "warned"),
    [(Rules(min_drill=0.3e-3, min_ring=0.25e-3), False), (Rules(min_drill=0.4e-3), True), (Rules(min_via=1e-3), True)],
)
def test_rules_that_the_solved_fence_breaks_are_named(rules, warned):
    stackup = read_stackup(board_text())
    warnings = via_warnings(wifi(NEAR), stackup, stackup.plan("F.Cu"), rules, "GND")
    assert [notice.code for notice in warnings] == ["board-drill"] * warned

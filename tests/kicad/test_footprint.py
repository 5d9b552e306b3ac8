"""NAME.kicad_mod, the symbol and the library tables, as text."""

import json
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.path import Path as Polygon
from pytest import approx

from halfwave._formats.kicad import sexpr
from halfwave._formats.kicad.footprint import write_footprint
from halfwave._formats.kicad.libraries import with_library, with_symbol
from halfwave._formats.kicad.part import part_of
from halfwave._formats.kicad.rules import Rules
from halfwave._formats.kicad.stackup import LayerPlan
from halfwave._input.design_file import read_design
from halfwave._model.notices import HalfwaveError
from support.filters import CROSS_SECTIONS, FORMS, reshaped, wifi
from support.kicad import drc, kicad_version, profile
from support.kicad_boards import poured_board
from support.programs import need


def written(design, text="{}", fence=None):
    return sexpr.parse(write_footprint(part_of(design, "f", text, fence=fence)))[0]


def numbers(node, keyword):
    return [float(word) for word in sexpr.child(node, keyword)[1:]]


def corners(shape, origin=(0, 0)):
    return [(origin[0] + float(x), origin[1] + float(y)) for _, x, y in sexpr.child(shape, "pts")[1:]]


def copper(pad):
    return corners(sexpr.child(sexpr.child(pad, "primitives"), "gr_poly"), numbers(pad, "at"))


def design_field(footprint):
    (field,) = (node for node in sexpr.children(footprint, "property") if node[1] == "Halfwave design")
    assert sexpr.value(field, "hide") == "yes"
    return field[2]


@pytest.mark.parametrize(("topology", "feed"), FORMS)
def test_the_pads_are_the_simulated_copper_and_tracks_end_on_the_feeds(topology, feed):
    design = reshaped(4, topology, feed)
    pads = sexpr.children(written(design), "pad")
    assert [pad[1] for pad in pads] == ["1", *[""] * (len(design.layout.conductors) - 2), "2"]
    for pad, conductor in zip(pads, design.layout.conductors):
        assert copper(pad) == [approx((x * 1e3, -y * 1e3), abs=1e-6) for x, y in conductor.outline]
        (x, y), half = numbers(pad, "at"), numbers(pad, "size")[0] / 2
        assert all(Polygon(copper(pad)).contains_points([(x + a, y + b) for a in (-half, half) for b in (-half, half)]))
    for pad, port in zip((pads[0], pads[-1]), design.layout.ports):
        track_end = (port.x - port.direction * port.width / 2) * 1e3, -port.y * 1e3
        assert numbers(pad, "at") == approx(track_end, abs=2e-6)


def test_a_known_over_etch_is_drawn_wider():
    design = replace(wifi(), spec=replace(wifi().spec, etch=30e-6))
    plain, wider = (copper(sexpr.children(written(d), "pad")[1]) for d in (wifi(), design))
    assert max(x for x, _ in wider) - max(x for x, _ in plain) == approx(0.015)


@pytest.mark.parametrize(
    ("medium", "layer", "drawn"),
    [("microstrip", "F.Cu", {"F.Mask", "F.CrtYd"}), ("masked", "F.Cu", {"F.CrtYd"}), ("stripline", "In1.Cu", set())],
)
def test_only_bare_microstrip_opens_the_mask(medium, layer, drawn):
    footprint = written(reshaped(3, "hairpin", "tapped", CROSS_SECTIONS[medium]))
    assert {sexpr.value(shape, "layer") for shape in sexpr.children(footprint, "fp_poly")} == {"F.Fab", *drawn}
    assert {tuple(sexpr.child(pad, "layers")[1:]) for pad in sexpr.children(footprint, "pad")} == {(layer,)}


def test_the_fence_obeys_the_board_and_stays_three_heights_away():
    footprint = written(wifi(), fence=Rules(min_drill=0.4e-3, min_ring=0.2e-3))
    holes = [pad for pad in sexpr.children(footprint, "pad") if pad[1] == "3"]
    assert {(*numbers(hole, "drill"), *numbers(hole, "size")) for hole in holes} == {(0.4, 0.8, 0.8)}
    assert min(abs(numbers(hole, "at")[1]) for hole in holes) - 0.4 == approx(wifi().layout.bounds.y1 * 1e3 + 3 * 0.508)
    pitch = numbers(holes[1], "at")[0] - numbers(holes[0], "at")[0]
    assert 0.8 < pitch <= 299.79 / 6.05 / 3.66**0.5 / 20


@pytest.mark.parametrize(("topology", "feed"), FORMS)
def test_the_fence_lies_inside_the_courtyard_and_each_port_has_its_number(topology, feed):
    footprint = written(reshaped(3, topology, feed), fence=Rules())
    (court,) = (corners(s) for s in sexpr.children(footprint, "fp_poly") if sexpr.value(s, "layer") == "F.CrtYd")
    pads = sexpr.children(footprint, "pad")
    for x, y in (numbers(pad, "at") for pad in pads if pad[1] == "3"):
        assert all(Polygon(court).contains_points([(x + a, y + b) for a in (-0.3, 0.3) for b in (-0.3, 0.3)]))
    labels = {text[2]: numbers(text, "at")[:2] for text in sexpr.children(footprint, "fp_text")}
    assert labels == {pad[1]: approx(numbers(pad, "at"), abs=1.5) for pad in pads if pad[1] in ("1", "2")}


def test_a_filter_for_the_back_that_clears_inner_layers_is_held_on_the_back():
    def held(plan):
        footprint = sexpr.parse(write_footprint(part_of(wifi(), "f", "{}", plan)))[0]
        keepout, first = sexpr.child(footprint, "zone"), sexpr.child(footprint, "pad")
        return sexpr.value(footprint, "layer"), sexpr.child(keepout, "layers")[1:], copper(first)

    front = held(LayerPlan("B.Cu", ("In2.Cu",)))
    assert front[:2] == ("F.Cu", ["F.Cu"])
    back = held(LayerPlan("B.Cu", ("In1.Cu",), ("In2.Cu",)))
    assert back == ("B.Cu", ["B.Cu", "In2.Cu"], [(x, -y) for x, y in front[2]])


def test_only_for_kicad_10_is_a_symbol_kept_out_of_the_position_file():
    part = part_of(wifi(), "a", "{}")
    older = with_symbol(None, part, 9)
    assert "in_pos_files" not in older
    for text in (with_symbol(None, part, 10), with_symbol(older, part, 10)):
        assert sexpr.value(sexpr.child(sexpr.parse(text)[0], "symbol"), "in_pos_files") == "no"
        assert with_symbol(text, part, 10) == text


def test_the_design_stays_text_in_its_field():
    stored = {"name": 'a "b" ${REFERENCE} @{1+1} \\ é\n<c>'}
    field = design_field(written(wifi(), json.dumps(stored, ensure_ascii=False, indent=2)))
    assert json.loads(field) == stored
    assert "${" not in field and "@{" not in field


def test_the_design_in_a_footprint_of_format_1_is_still_read():
    placed = sexpr.parse((Path(__file__).parent / "placed-format-1.txt").read_text(encoding="utf-8"))[0]
    stored = read_design(design_field(placed))
    assert (stored.request.name, stored.request.spec.f_high, stored.dimensions.order) == ("first", 6.05e9, 3)


def test_kicad_reads_the_footprint_file_and_the_symbol(tmp_path):
    env, part = profile(tmp_path), part_of(wifi(), "é (1)", "{}", fence=Rules())
    footprint = sexpr.parse(write_footprint(part))[0]
    for pad in sexpr.children(footprint, "pad"):
        pad += [sexpr.form("net", 1, "GND")] if pad[1] == "3" else []
    footprint.insert(5, sexpr.form("at", 100, 80))
    (tmp_path / "b.kicad_pcb").write_text(poured_board(layers=(), extra=sexpr.write(footprint)), encoding="utf-8")
    # With no pour, nothing joins the fence's holes.
    assert {kind for kind, _, _ in drc(tmp_path / "b.kicad_pcb", env)} == {"unconnected_items"}
    (tmp_path / "s.kicad_sym").write_text(with_symbol(None, part, kicad_version()[0]), encoding="utf-8")
    export = [need("kicad-cli"), "sym", "export", "svg", "-o", tmp_path / "svg", tmp_path / "s.kicad_sym"]
    subprocess.run(export, env=env, check=True, capture_output=True)
    assert len(list((tmp_path / "svg").glob("*.svg"))) == 1


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_table_gains_one_line_and_keeps_the_others(ending):
    lines = [
        "(fp_lib_table",
        " (version 7)",
        '\t(lib (name Mine)(type KiCad)(uri "C:\\\\a)")(descr "halfwave"))',
        ")",
        "",
    ]
    new = with_library("fp-lib-table", ending.join(lines))
    *head, added, last, end = new.split(ending)
    assert [*head, last, end] == lines
    assert '(name "halfwave")' in added and "${KIPRJMOD}/halfwave.pretty" in added
    assert with_library("fp-lib-table", new) == new


@pytest.mark.parametrize(
    "table", ['(sym_lib_table (lib (name halfwave) (uri "/x/y.kicad_sym")))', "(sym_lib_table (lib"]
)
def test_a_table_that_cannot_take_the_library_is_refused(table):
    with pytest.raises(HalfwaveError):
        with_library("sym-lib-table", table)


def test_symbols_are_added_and_a_redrawn_one_is_kept_until_its_pins_change():
    def pins(text):
        symbols = sexpr.children(sexpr.parse(text)[0], "symbol")
        return {symbol[1]: len(sexpr.children(sexpr.children(symbol, "symbol")[1], "pin")) for symbol in symbols}

    first, second = (part_of(wifi(), name, "{}") for name in "ab")
    redrawn = with_symbol(with_symbol(None, first), second).replace("5.08", "6.35")
    assert with_symbol(redrawn, first) == redrawn
    fenced = with_symbol(redrawn, part_of(wifi(), "a", "{}", fence=Rules()))
    assert (pins(redrawn), pins(fenced)) == ({"a": 2, "b": 2}, {"a": 3, "b": 2})
    assert fenced.endswith(redrawn[redrawn.index('(symbol "b"') :])

"""A new band-pass form, with vias and one conductor, goes the whole way once it is registered."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from halfwave._formats.kicad.sexpr import child, children, parse
from halfwave._input.design_file import load_design
from halfwave._model.filter_types import BAND_PASS_TYPE
from halfwave._model.registry import FORMS, Entry
from halfwave._search.designer import analyse
from support.cli import result
from support.qucs import read_netlist, read_schematic, run_ngspice

COMMAND = "design --topology stubs --order 3 --centre 2 --bandwidth 50% --laminate RO4003C --height 0.508"


@pytest.fixture
def designed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(FORMS, "stubs", Entry(BAND_PASS_TYPE, "coupled", "support.stub_form"))
    return result(f"{COMMAND} --method circuit")


def test_it_is_tuned_stored_and_has_a_yield_and_a_report(designed):
    assert designed["meets_spec"] and designed["topology"] == "stubs" and len(designed["stubs"]) == 3
    assert (designed["predicted"]["f_low_ghz"], designed["predicted"]["f_high_ghz"]) == approx((1.5, 2.5), rel=0.05)
    stored = load_design("filter.json")
    assert analyse(stored.request.spec, stored.request.substrate, stored.dimensions, "circuit").meets_spec
    assert 20 < result("yield filter.json")["yield_pct"] == approx(designed["yield_pct"])
    assert "Spacing" in Path(result("report filter.json")["files"][0]).read_text(encoding="utf-8")


def test_its_footprint_has_both_ports_on_one_conductor_and_its_vias(designed):
    footprint = parse(Path("filter.kicad_mod").read_text(encoding="utf-8"))[0]
    pads = list(children(footprint, "pad"))
    assert sorted(pad[1] for pad in pads) == ["1", "2", "3", "3", "3", "3"]
    one, two = (float(child(pad, "at")[1]) for pad in pads if pad[1] in "12")
    assert one == approx(-two) and two > 20
    assert child(footprint, "net_tie_pad_groups")[1] == "1, 2, 3"


def test_its_schematic_is_the_netlist_that_ngspice_simulates(designed):
    drawn = read_schematic(Path("filter.sch").read_text(encoding="utf-8")).elements
    listed = read_netlist(Path("filter.cir").read_text(encoding="utf-8"))
    pairs = {pair for name, element in listed.items() for pair in zip(drawn[name].nets, element.nets)}
    assert len(pairs) == len(dict(pairs)) == len({b for _, b in pairs}) == 6 and ("0", "0") in pairs
    frequency, _, s11 = run_ngspice(Path("filter.cir").absolute(), "error")  # a loop of shorts is singular at DC
    assert s11[np.abs(frequency - 2e9) < 0.45e9].max() < -14


def test_the_full_wave_solver_finds_the_same_band(designed):
    predicted = result("simulate filter.json")["predicted"]
    assert predicted["model"] == "full-wave solver" and predicted["insertion_loss_db"] < 1

"""The schematic is read back by its pin positions, and held against the netlist that ngspice simulates."""

from dataclasses import replace

import numpy as np
import pytest
import skrf
from pytest import approx

from halfwave import Rejection, write_design
from halfwave._formats.ngspice import netlist
from halfwave._formats.qucs import schematic
from halfwave._model.dimensions import Tap
from halfwave._model.notices import HalfwaveError
from support.filters import FORMS, RO4350B, fingers, reshaped, wifi
from support.qucs import assert_one_circuit, assert_tidy, equations_in, read_schematic, run_ngspice, section


def every_order(topology, feed):
    return [
        reshaped(order, topology, feed)
        for order in (1 if feed == "coupled" else 2, 4, 7, *[15] * (topology == "edge-coupled"))
    ]


def assert_same_circuit(design):
    assert_one_circuit(schematic(design, "f"), netlist(design, "f"))


@pytest.mark.slow
@pytest.mark.parametrize(("topology", "feed"), FORMS)
def test_schematic_and_netlist_are_one_tidy_circuit_for_every_order(topology, feed):
    for design in every_order(topology, feed):
        assert_same_circuit(design)
        assert_tidy(schematic(design, "f"))


@pytest.mark.parametrize("order", [2, 3, 4, 9])
def test_so_is_an_interdigital_filter(order):
    assert_same_circuit(fingers(order))
    assert_tidy(schematic(fingers(order), "f"))


def test_each_dimension_stands_once_in_mm_and_mirrored_sections_share_theirs():
    design = wifi(order=4, topology="hairpin", feed="tapped")
    text, (outer, middle, _), (tap, _) = schematic(design, "f"), design.sections, design.dimensions.taps
    sizes = {name: float(size) / 1e3 for name, size in equations_in(text, "Dimensions").items()}
    expected = {
        f"{key.title()}{k}": size for k, one in enumerate((outer, middle), 1) for key, size in vars(one).items()
    }
    expected |= {"TapLength1": tap.length, "TapPosition1": tap.position, "Opening": design.dimensions.opening}
    assert sizes == approx(
        expected | {"FeedWidth": design.dimensions.feed_width, "FeedLength": design.dimensions.feed_length}
    )
    parts = read_schematic(text).elements
    assert parts["Section1"].values == parts["Section3"].values != parts["Section2"].values


def test_the_sweep_and_the_prediction_cover_the_stop_bands_and_the_mask_has_their_levels(tmp_path):
    design = wifi(reject=(Rejection(30, 0.5e9, 1.5e9), Rejection(20, 7e9), Rejection(25, 8.9e9, 9.2e9)), max_loss=3)
    write_design(design, tmp_path, "f")
    text = (tmp_path / "f.sch").read_text(encoding="utf-8")
    sweep, known = read_schematic(text).elements["AC1"].values, skrf.Network(str(tmp_path / "f.s2p")).f
    assert known[0] - 1 <= sweep["start"] < 0.5e9 and 9.2e9 < sweep["stop"] <= known[-1] + 1
    assert np.diff(known).max() < 0.1e9
    lets = "".join(f"let {name}={formula}\n" for name, formula in equations_in(text, "Mask").items())
    script = "* mask\nV1 a 0 ac 1\nR1 a 0 1\n.control\nset nobreak\nset width=200\n"
    script += f"ac lin {sweep['points']:.0f} {sweep['start']} {sweep['stop']}\n"
    script += f"{lets}print db(limit21) db(limit11) db(limit_loss)\nquit\n.endc\n.end\n"
    (tmp_path / "m.cir").write_text(script, encoding="utf-8")
    frequency, *levels = run_ngspice(tmp_path / "m.cir", columns=4)
    found = np.array(levels).T[np.abs(frequency[:, None] - np.array([1, 3, 5.8, 7, 9]) * 1e9).argmin(axis=0)]
    assert found == approx(
        np.array([[-30, 0, -120], [0, 0, -120], [0, -16.43, -3], [-20, 0, -120], [-25, 0, -120]]), abs=0.01
    )
    assert all(f'<"{prefix}limit21"' in text for prefix in ("", "ngspice/ac."))


def test_the_prediction_lies_between_ports_3_and_4_and_is_found_beside_the_schematic():
    design = wifi(z0=60.0)
    text = schematic(design, "Pré filtre (2)")
    parts = read_schematic(text).elements
    assert parts["Prediction"].values == {"file": "Pré filtre (2).s2p"}
    assert parts["Prediction"].nets == [parts["P3"].nets[0], parts["P4"].nets[0], "0"]
    assert [parts[f"P{number}"].values for number in (1, 2, 3, 4)] == [{"num": n, "z": 60} for n in (1, 2, 3, 4)]
    assert "DataSet=Pré filtre (2).dat" in section(text, "Properties")
    sweep = parts["AC1"].values
    assert np.linspace(sweep["start"], sweep["stop"], int(sweep["points"])) == approx(design.response.frequency)
    for row, column in ("21", "11", "43", "33"):
        assert f'"s{row}{column}=S_{row}_{column}+0*frequency"' in text
        assert f'"ngspice/ac.s{row}{column}"' in text and f'"S[{row},{column}]"' in text


def simulated(design, folder, name="f"):
    path = folder / f"{name}.cir"
    path.write_text(netlist(design, name), encoding="utf-8")
    return run_ngspice(path)


def test_lossless_metal_simulates(tmp_path):
    _, s21, s11 = simulated(wifi(RO4350B.lossless()), tmp_path)
    assert 10 ** (s21 / 10) + 10 ** (s11 / 10) == approx(1, abs=2e-3)


@pytest.mark.parametrize("length", [0.0, -0.2e-3])
def test_a_tap_at_or_beyond_the_middle_simulates(length, tmp_path):
    design = reshaped(3, "edge-coupled", "tapped")
    taps = (Tap(7.5e-3, length), design.dimensions.taps[1])
    design = replace(design, dimensions=replace(design.dimensions, taps=taps))
    assert_same_circuit(design)
    assert np.isfinite(simulated(design, tmp_path)).all()


def test_the_sheet_says_when_the_design_misses_its_specification():
    for meets_spec in (True, False):
        assert ("DOES NOT MEET" in schematic(replace(wifi(), meets_spec=meets_spec), "f")) != meets_spec


@pytest.mark.parametrize("name", ['a"b', "a\n.control", "${x}", "../up", "a=b", "a''b", "a\\nb", "<a>"])
@pytest.mark.parametrize("writer", [schematic, netlist])
def test_a_name_that_the_formats_cannot_hold_is_refused(writer, name):
    with pytest.raises(HalfwaveError, match="name"):
        writer(wifi(), name)

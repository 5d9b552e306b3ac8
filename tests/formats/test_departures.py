"""Edits of a schematic that do not reach the copper are named, and nothing else is."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import halfwave
from halfwave._formats.qucs import reader, schematic
from halfwave._formats.qucs.departures import departures
from halfwave._formats.qucs.sizes import sizes_of, with_sizes
from halfwave._input.design_file import load_design
from halfwave._search.designer import analyse
from support.filters import FORMS, fingers, reshaped, wifi
from support.qucs import with_dimensions

SAVED = Path(__file__).parents[1] / "data" / "qucs"


@cache
def written():
    return schematic(wifi(), "f")


def edited(pattern, new, text=None):
    text, count = re.subn(pattern, new, text or written(), count=1)
    assert count == 1
    return text


def with_line(line):
    return "</Components>", f"  {line}\n</Components>"


def unsealed(text):
    """As release 0.1.0 wrote it."""
    return re.sub(r'"written_(corrections|lines|mask)=\d+" 0 |  <Text .*"Written by halfwave .*\n', "", text)


EDITS = {
    "a formula": (('"L3"', '"L3*1.05"'), "Section2 has 'L3*1.05' in place of L3"),
    "another line's length": (('"L3"', '"L2"'), "Section2 has 'L2' in place of L3"),
    "a resistor": (('"R1"', '"2 kOhm"'), "RLoss1 has '2 kOhm' in place of R1"),
    "a loss": (('"0 dB"', '"3 dB"'), "Line1 has '3 dB' in place of 0 dB"),
    "a port": (('"50 Ohm"', '"75 Ohm"'), "P1 has '75 Ohm' in place of 50 Ohm"),
    "a dimension": (('"Gap2=', '"Pitch=2" 1 "Gap2='), "Pitch is no dimension of this filter"),
    "one elsewhere": (with_line('<Eqn Mine 1 0 0 0 0 0 0 "Gap3=1" 1 "no" 0>'), "Gap3 is no dimension of this filter"),
    "a substrate": (with_line('<SUBST Board 1 0 0 0 0 0 0 "4.4" 1 "1 mm" 1>'), "Board is added"),
    "a part removed": ((r"  <C CStray2 .*\n", ""), "CStray2 is removed"),
    "a part opened": (("Section3 1", "Section3 0"), "Section3 is deactivated"),
    "a part shorted": (("Line2 1", "Line2 2"), "Line2 is deactivated"),
    "a wire cut": (('  <220 860 380 860 "" 0 0 0 "">\n', ""), "Line1 and Section1 are wired differently"),
    "a ground removed": ((r"  <GND \* 1 500 860 .*\n", ""), "RLoss1 is wired differently"),
    "a line's formula": ((r"(Length2\+End2\+dL3\)/1000)", r"\1*1.05"), "L3 in Lines is changed"),
    "a number for a formula": (('"Er1=[^"]*"', '"Er1=3"'), "Er1 in Lines is changed"),
    "a formula removed": ((r'"Cx2=[^"]*" 0 ', ""), "Cx2 in Lines is changed"),
    "a name used again": (with_line('<Eqn Mine 1 0 0 0 0 0 0 "ze2=30" 1 "no" 0>'), "Ze2 is defined more than once"),
    "a wire to the prediction": (
        ("</Wires>", '  <220 860 440 670 "" 0 0 0 "">\n</Wires>'),
        "P3 and Prediction are joined to the circuit",
    ),
    "a block": (("Corrections 1", "Corrections 0"), "the block Corrections is removed or deactivated"),
}


@pytest.mark.parametrize("release", [str, unsealed])
@pytest.mark.parametrize("case", EDITS)
def test_each_edit_is_named_alone(case, release):
    change, clause = EDITS[case]
    assert departures(release(edited(*change)), wifi()) == [clause]


@pytest.mark.parametrize(
    ("values", "clause"),
    [
        ({"kK1": 1.2}, "kK1 in Corrections is changed"),
        ({"Er1": "3.1*(FeedWidth/1.087)^0.096"}, "Er1 in Lines is changed"),
        ({"limit11": "(1-0.9*in1)"}, "limit11 in Mask is changed"),
        ({"kK1": 1.2, "dL2": 0.1}, "several values in Corrections are changed"),
        ({"Er1": 3, "Cx1": "fF1/2e15"}, "several values in Lines are changed, among them Er1"),
    ],
)
def test_a_changed_figure_in_our_equations_is_named(values, clause):
    assert departures(with_dimensions(written(), **values), wifi()) == [clause]


@pytest.mark.parametrize("removed", [r'"written_lines=\d+" 0 ', r"  <Eqn Eqn1 .*\n"])
def test_a_sheet_that_has_lost_its_checksums_is_not_taken_for_unchanged(removed):
    (clause,) = departures(edited(removed, ""), wifi())
    assert clause.startswith("checksums in Eqn1 are removed")


def test_a_sheet_of_another_release_names_the_one_that_brought_it_up_to_date_once():
    own = f"Brought up to date by halfwave {halfwave.__version__}"
    text = reader.refreshed(unsealed(written()), wifi(), "f")
    again = reader.refreshed(text.replace(own, "Brought up to date by halfwave 0.1.9"), wifi(), "f")
    assert text.count(own) == 1 and again == text and departures(text, wifi()) == []
    assert own not in reader.refreshed(written(), wifi(), "f")


@pytest.mark.parametrize("label", ['"end1"', '"END1"'])
def test_a_label_that_joins_other_nodes_is_a_rewiring(label):
    (clause,) = departures(edited('"end8"', label), wifi())
    assert re.fullmatch("Section1, .*Section4, .* are wired differently", clause)


HARMLESS = {
    "a dimension": ('"Gap2=[^"]*"', '"Gap2=0.7"'),
    "the sweep": ('"601"', '"2001"'),
    "a sweep of a dimension": with_line('<.SW SW1 1 0 0 0 0 0 0 "AC1" 1 "lin" 1 "Gap2" 1 "0.4" 1 "0.6" 1 "3" 1>'),
    "an equation to plot": with_line('<Eqn Mine 1 0 0 0 0 0 0 "twice=2*s21" 1 "yes" 0>'),
    "a spare part": with_line('<R Spare 0 0 0 0 0 0 0 "1" 1>'),
    "a resistor turned round": (r"(<R RLoss1 1 \S+ \S+ \S+ \S+ 0) 0", r"\1 2"),
    "a section turned round": (r"(<CTLIN Section1 1 \S+ \S+ \S+ \S+ 0) 0", r"\1 2"),
    "a wire in two": ("<220 860 380 860", '<220 860 300 860 "mine" 0 0 0 "">\n  <380 860 300 860'),
    "another spelling": ('"50 Ohm" 1', '"0.05k" 0'),
    "another symbol": ("european", "US"),
    "spaces in a formula": ('"Cx1=fF1/1e15"', '"Cx1 = fF1 / 1e15"'),
}


@pytest.mark.parametrize("release", [str, unsealed])
@pytest.mark.parametrize("case", HARMLESS)
def test_what_leaves_the_circuit_as_it_is_goes_unnamed(case, release):
    assert departures(release(edited(*HARMLESS[case])), wifi()) == []


@pytest.mark.parametrize("form", [*FORMS, None])
def test_a_sheet_as_it_is_written_has_none(form):
    design = reshaped(4, *form) if form else fingers()
    assert departures(schematic(design, "f"), design) == []


@pytest.mark.parametrize("name", ["demo", "released/interdigital", "released/stub"])
def test_sheets_of_the_first_release_have_none(name):
    stored = load_design(SAVED / f"{name}.json")
    design = replace(wifi(), spec=stored.request.spec, substrate=stored.request.substrate, dimensions=stored.dimensions)
    assert departures((SAVED / f"{name}.sch").read_text(encoding="utf-8"), design) == []


def test_an_edit_that_changes_which_parts_share_a_formula_leaves_none():
    """A hairpin's bend is as wide as one of its arms, and which one depends on their widths."""
    first = wifi(topology="hairpin")
    sizes = sizes_of(first.dimensions)
    sizes = {"Width1": sizes["Width2"] + 0.05, "Gap1": sizes["Gap1"] + 0.05}
    second = analyse(first.spec, first.substrate, with_sizes(first.dimensions, sizes), "circuit")
    text = reader.refreshed(with_dimensions(schematic(first, "f"), **sizes), second, "f")
    assert "those of earlier dimensions" in text and departures(text, second) == []


def test_an_edit_is_named_again_after_the_sheet_has_been_brought_up_to_date():
    change, clause = EDITS["another line's length"]
    assert departures(reader.refreshed(edited(*change), wifi(), "f"), wifi()) == [clause]


FILTERS = [(order, *form) for order in (2, 3, 4, 5) for form in FORMS]


@pytest.mark.parametrize("own", [(4, "edge-coupled", "coupled"), (3, "hairpin", "tapped")])
def test_a_sheet_of_any_other_form_or_order_is_told_from_our_own_with_other_dimensions(own):
    text = with_dimensions(schematic(reshaped(*own), "f"), written_for=1)
    assert [one for one in FILTERS if not reader.is_of_another_filter(text, reshaped(*one).dimensions)] == [own]

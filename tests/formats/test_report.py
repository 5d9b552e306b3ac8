"""The report and the tables in it, read back as a browser would parse them."""

import base64
import re
from dataclasses import replace

import pytest
from lxml import etree, html
from pytest import approx

from halfwave._formats import tables
from halfwave._formats.report.drawing import coupled_gap, dimensioned_drawing
from halfwave._formats.report.maker import maker_notes
from halfwave._formats.report.page import report
from halfwave._model.notices import Notice
from halfwave._model.spec import Rejection, Spec
from halfwave._synthesis.sheet import design_sheet
from support.filters import CROSS_SECTIONS, FORMS, reshaped, wifi


def rows_under(page, heading):
    return [[cell.text_content() for cell in row] for row in page.xpath(f"//section[h2='{heading}']//tr")]


def test_the_page_is_whole_self_contained_and_reproducible():
    design = wifi(reject=(Rejection(30, 7e9),))
    text = report(design, "wifi").html
    page = html.fromstring(text)
    assert report(design, "wifi") == (text, ())
    assert not page.xpath("//script | //link | //*[@href] | //*[@class='failed']") and "url(" not in text
    plots = [etree.fromstring(base64.b64decode(source.split(",")[1])) for source in page.xpath("//@src")]
    assert len(plots) == 3 and all("circuit model" in "".join(plot.itertext()) for plot in plots)
    assert ["Band", "5.55 to 6.05 GHz (8.62 %)"] in rows_under(page, "Specification")
    assert ["Dielectric", "0.508 mm, er 3.66, tan d 0.0037"] in rows_under(page, "Stack-up")
    checks = {row[0]: row[1:] for row in rows_under(page, page.findtext(".//section/h2"))}
    assert checks["Rejection at 7 GHz"][:2] == [">= 30 dB", f"{design.predicted.rejection_db[0]:.2f} dB"]
    assert checks["Insertion loss"][0] == "<= 10 dB*" and {"Size", "Yield"} < checks.keys()
    shown = [[float(cell) / 1e3 for cell in row[-3:]] for row in rows_under(page, "Sections")[1:]]
    assert shown == [approx([section.width, section.gap, section.length]) for section in design.sections]


def test_a_missed_specification_comes_first_and_text_stays_text():
    markup = '</title><script>alert("é")</script> & ${x}'
    design = replace(wifi(), meets_spec=False, warnings=(Notice("match", markup),))
    page = html.fromstring(report(design, markup + "\0").html)
    assert not page.xpath("//script")
    assert page.findtext(".//h1") == markup + "\ufffd"
    checks, warnings = page.findall(".//section")[:2]
    assert "NOT MET" in checks.findtext("h2")
    assert "does not meet" in warnings.findtext("h2") and warnings.findtext(".//li") == markup


def test_the_drawn_sizes_are_those_of_the_artwork():
    design = wifi(etch=30e-6)
    page = html.fromstring(report(design, "f").html)
    first = [float(cell) / 1e3 for cell in rows_under(page, "Drawn and finished sizes")[1][1:]]
    drawn, finished = (layout.conductors[0].boxes[0] for layout in (design.artwork, design.layout))
    gaps = [design.artwork.least_gap, design.layout.least_gap]
    assert first == approx([drawn.y1 - drawn.y0, finished.y1 - finished.y0, *gaps], abs=1e-8)
    assert "drawn 0.030 mm wider" in page.text_content()


@pytest.mark.parametrize(
    ("kind", "said", "unsaid"),
    [
        ("microstrip", "Keep solder mask off", "Leave the solder mask"),
        ("masked", "Leave the solder mask", "Keep solder mask off"),
        ("stripline", "upper ground", "solder mask"),
        ("lid", "lid 2 mm", "upper ground"),
    ],
)
def test_the_notes_follow_the_cross_section(kind, said, unsaid):
    notes = " ".join(maker_notes(replace(wifi(), substrate=CROSS_SECTIONS[kind])))
    assert said in notes and unsaid not in notes


@pytest.mark.parametrize(("topology", "feed"), FORMS)
@pytest.mark.parametrize("order", [2, 5, 15])
def test_the_drawing_is_to_scale_and_points_at_each_section(order, topology, feed):
    design = reshaped(order, topology, feed)
    conductors, bounds = design.layout.conductors, design.layout.bounds
    for one, other, section in zip(conductors, conductors[1:], design.sections):
        slot = coupled_gap(one, other)
        assert sorted([slot.x1 - slot.x0, slot.y1 - slot.y0]) == approx([section.gap, section.length], abs=1e-8)
    svg = dimensioned_drawing(design)
    xs, ys = zip(*(map(float, p.split(",")) for shape in svg.iter("polygon") for p in shape.get("points").split()))
    assert (max(xs) - min(xs)) / (max(ys) - min(ys)) == approx((bounds.x1 - bounds.x0) / (bounds.y1 - bounds.y0), 1e-3)
    gaps = re.findall(r"S (\d\.\d+)", " ".join(svg.itertext()))
    assert [float(gap) / 1e3 for gap in gaps] == approx([section.gap for section in design.sections])
    width, height = map(float, svg.get("viewBox").split()[2:])
    assert all(0 < float(text.get("x")) < width and 0 < float(text.get("y")) < height for text in svg.iter("text"))


def test_the_sheets_table_matches_pozar_and_pastes_into_cells():
    table = tables.sheet_table(design_sheet(Spec(1.9025e9, 2.1025e9, 3, 0.5)))
    cells = [line.split("\t") for line in table.tab_separated().splitlines()]
    assert [float(cell) for cell in cells[2][:6]] == approx([2, 1.5963, 1.0967, 0.1187, 56.64, 44.77], rel=1e-3)
    assert len({len(line) for line in table.text().splitlines()}) == 1


def test_a_tapped_filters_first_section_lies_between_g1_and_g2():
    """Matthaei, Young and Jones, table 4.05-2(a): three poles with 0.1 dB of ripple."""
    rows = tables.section_table(wifi(topology="edge-coupled", feed="tapped")).rows
    assert [float(g) for row in rows for g in row[1:3]] == approx([1.0315, 1.1474, 1.1474, 1.0315], abs=2e-4)

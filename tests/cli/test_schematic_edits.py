"""`halfwave design NAME.sch`: what was edited in Qucs-S becomes copper."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx

from accuracy.footprint_copper import layout_in
from support.cli import refusal, result
from support.qucs import equations_in, with_dimensions

COMMAND = "design --order 3 --f-low 5.55 --f-high 6.05 --laminate RO4350B --height 0.508 --method circuit --name f"
ADDED = '  <R Rmine 1 900 900 -26 15 0 0 "50 Ohm" 1 "26.85" 0 "0.0" 0 "0.0" 0 "26.85" 0 "european" 0>\n'
SHEET, SAVED = Path("f.sch"), Path(__file__).parents[1] / "data" / "qucs"
FAULTS = SAVED.parent / "faults"


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("designed")
    result(f"{COMMAND} --out {folder.as_posix()}")
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def text(designed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in designed.items():
        Path(name).write_bytes(data)
    return designed["f.sch"].decode().replace("</Components>", f"{ADDED}</Components>")


def save(text, path=SHEET):
    path.write_bytes(text.encode())


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def warning(found, code):
    return found["warnings"][found["warning_codes"].index(code)]


def test_an_edit_reaches_the_footprint_is_judged_and_the_sheet_keeps_what_was_added(text):
    save(with_dimensions(text, Gap2=0.9, Length1="7.65432"))
    found = result("design f.sch")
    assert [section["gap_mm"] for section in found["sections"]][1:3] == approx([0.9, 0.9])
    assert found["sections"][3]["length_mm"] == approx(7.65432) and not found["meets_spec"]
    assert "Gap2 from" in warning(found, "untuned") and "Rmine is added" in warning(found, "parts-edited")
    second, third = layout_in(Path("f.kicad_mod").read_text(encoding="utf-8")).conductors[1:3]
    assert min(a.distance(b) for a in second.boxes for b in third.boxes) == approx(0.9e-3)
    after = SHEET.read_text(encoding="utf-8")
    assert ADDED in after and "DOES NOT MEET" in after and '"Gap2=0.9"' in after
    assert equations_in(after, "Lines") != equations_in(text, "Lines")
    assert result("design f.json")["sections"] == found["sections"] and SHEET.read_text(encoding="utf-8") == after
    assert "f.sch" in refusal("design f.json --retune") and ADDED in SHEET.read_text(encoding="utf-8")


@pytest.mark.parametrize("typed", ["0.25", " 0,25 ", "250m", "2.5e-1", ".25 mm", "+0.250"])
def test_a_number_is_read_as_people_and_the_tuner_write_it(text, typed):
    SHEET.write_bytes(with_dimensions(text, Gap1=typed).replace("\n", "\r\n").encode("utf-8-sig"))
    assert result("design f.sch")["sections"][0]["gap_mm"] == approx(0.25)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (r'"Gap2=[^"]*" 1', "", "Gap2 is missing from the block Dimensions in line 12"),
        (r'"dL1=', '"gap2=0.5" 1 "dL1=', "Gap2 stands 2 times, in line 12 and line 13"),
        (r'"Gap2=[^"]*"', '"Gap2=Gap1*2"', "Gap2 in line 12 is 'Gap1*2'"),
        (r'"Gap2=[^"]*"', "\"Gap2=open('ran','w')\"", "Gap2 in line 12"),
        (r'"Gap2=[^"]*"', '"Gap2=nan"', "Gap2 in line 12"),
        (r'"Gap2=[^"]*"', '"Gap2=-1"', "Gap2 in line 12: The gap of section 2"),
        ("Eqn Dimensions 1", "Eqn Dimensions 0", "an active block Dimensions"),
        ("(?s)</Components>.*", "", "cut short"),
        ("<Qucs", "<Other", "not a schematic"),
    ],
)
def test_a_dimension_that_cannot_be_read_is_refused_by_name_and_line_and_nothing_changes(text, old, new, words):
    save(re.sub(old, new, text, count=1))
    before = files()
    assert words in refusal("design f.sch") and files() == before


def test_a_sheet_saved_under_another_name_becomes_a_design_of_its_own(text):
    before = files()
    save(with_dimensions(text, Gap2=0.6), Path("v2.sch"))
    assert result("design v2.sch")["name"] == "v2" and before.items() <= files().items()
    assert all(words in Path("v2.sch").read_text(encoding="utf-8") for words in ('"v2.s2p"', ADDED))
    Path("f.json").unlink()
    assert "f.json, which must lie beside it" in refusal("design f.sch")


def test_dimensions_that_were_edited_in_the_design_file_too_are_not_lost(text):
    stored = json.loads(Path("f.json").read_text(encoding="utf-8"))
    stored["feed"]["length_mm"] = 4.321
    Path("f.json").write_text(json.dumps(stored), encoding="utf-8")
    save(with_dimensions(text, Gap2=0.6))
    assert "edits-set-aside" in result("design f.sch")["warning_codes"]
    assert "4.321" in Path("f.edited.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["design f.sch", "design f.json --keep-dimensions"])
def test_a_form_or_an_order_that_was_typed_into_the_design_file_is_not_lost(text, command):
    typed = Path("f.json").read_text(encoding="utf-8").replace('"order": 3', '"order": 5')
    Path("f.json").write_text(typed, encoding="utf-8")
    assert "asks for another form or order" in warning(result(command), "edits-set-aside")
    assert Path("f.edited.json").read_text(encoding="utf-8") == typed


def test_a_design_file_that_was_made_unsymmetric_is_named_as_what_keeps_its_sheet_from_being_built(text):
    stored = json.loads(Path("f.json").read_text(encoding="utf-8"))
    stored["sections"][1]["gap_mm"] = 0.62
    Path("f.json").write_text(json.dumps(stored), encoding="utf-8")
    save(with_dimensions(text, Gap2=0.59))
    assert "made the filter's two halves differ" in refusal("design f.sch")
    assert result("design f.json --name g")["sections"][1]["gap_mm"] == 0.62


def test_a_report_of_the_earlier_copper_is_warned_of(text):
    result("report f.json")
    assert "stale-report" not in result("design f.sch")["warning_codes"]
    save(with_dimensions(text, Gap2=0.59))
    assert "f.html is of the earlier design" in warning(result("design f.sch"), "stale-report")


@pytest.mark.parametrize(("part", "key", "value"), [("feed", "length_mm", 4.3), ("substrate", "height_mm", 0.5)])
def test_so_is_one_that_an_edit_of_the_design_file_outdates_until_it_is_written_anew(text, part, key, value):
    result("report f.json")
    stored = json.loads(Path("f.json").read_text(encoding="utf-8"))
    stored[part][key] = value
    Path("f.json").write_text(json.dumps(stored), encoding="utf-8")
    for _ in range(2):
        assert "stale-report" in result("design f.json --keep-dimensions")["warning_codes"]
    result("report f.json")
    assert "stale-report" not in result("design f.json --keep-dimensions")["warning_codes"]


def test_a_band_that_reaches_the_end_of_the_sweep_keeps_its_other_edge(text):
    own = result("design f.sch")["predicted"]["f_high_ghz"]
    for edges in ("--f-low 6.3 --f-high 6.7", "--f-low 6.35 --f-high 6.75"):
        assert result(f"design f.sch {edges} --name g")["predicted"]["f_high_ghz"] == approx(own, abs=0.01)


def test_a_part_that_no_longer_follows_the_dimensions_is_named(text):
    save(re.sub(r'(<CTLIN Section2 [^"]*)"Ze2"', r'\1"61 Ohm"', text))
    assert "Section2 has '61 Ohm' in place of Ze2" in warning(result("design f.sch"), "parts-edited")
    assert '"61 Ohm"' in SHEET.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "words"),
    [("formula", "Section2 has 'L3*1.05' in place of L3."), ("newdim", "Gap3 and Length4 are no dimensions of this")],
)
def test_edits_in_a_sheet_of_the_first_release_are_named_and_nothing_else_is(tmp_path, name, words):
    found = result(["design", FAULTS / "edits" / f"{name}.sch", "--out", tmp_path])
    assert f"do not reach the copper: {words}" in warning(found, "parts-edited")
    assert ";" not in warning(found, "parts-edited")


def test_a_changed_correction_is_named_before_it_is_written_anew(text):
    save(with_dimensions(text.replace(ADDED, ""), dL2=0.3))
    assert ": dL2 in Corrections is changed." in warning(result("design f.sch"), "parts-edited")
    assert "parts-edited" not in result("design f.sch")["warning_codes"]


def test_a_sheet_of_another_order_is_refused_as_another_designs(text):
    save((FAULTS / "other-order" / "five.sch").read_text(encoding="utf-8"), Path("five.sch"))
    said = refusal("design five.sch")
    assert "five.sch is another design's" in said and "order 5" in said and "edge-coupled form of order 3" in said


def test_a_sheet_of_the_same_order_for_another_band_is_suspected_by_its_heading(text):
    other = with_dimensions(text, written_for=1, Length1=9).replace("5.55 to 6.05 GHz", "4.6 to 5 GHz")
    save(other, Path("other.sch"))
    assert "may be another design's (Band-pass filter, 4.6 to 5" in warning(result("design other.sch"), "out-of-step")


def test_a_copy_of_an_edited_sheet_is_the_users_too_and_follows_its_original(text):
    save(text)
    result("design f.sch --name g")
    assert "g.sch has been changed" in refusal(COMMAND.replace("--name f", "--name g"))
    save(text.replace("Rmine", "Rours"))
    result("design f.sch --name g")
    copy = Path("g.sch").read_text(encoding="utf-8")
    assert "Rours" in copy and "<DataSet=g.dat>" in copy
    save(with_dimensions(copy, Gap2=0.61), Path("g.sch"))
    assert "g.sch has been changed" in refusal("design f.sch --name g")


def test_a_copy_does_not_follow_another_sheet_of_the_same_name(text):
    save(with_dimensions(text, Gap2=0.61))
    result("design f.sch --out built")
    result(f"{COMMAND} --out other")
    save(with_dimensions(text, Gap2=0.62), Path("other/f.sch"))
    assert f"{Path('built/f.sch')}, {Path('built/f.json')} have been" in refusal("design other/f.sch --out built")
    result(["design", SHEET.absolute(), "--out", "other/../built"])


def test_a_copy_of_an_edited_design_file_is_the_users_too_and_follows_its_original(text):
    stored = json.loads(Path("f.json").read_text(encoding="utf-8"))
    for gap in (0.61, 0.62):
        stored["sections"][1]["gap_mm"] = gap
        Path("f.json").write_text(json.dumps(stored), encoding="utf-8")
        assert result("design f.json --name g")["sections"][1]["gap_mm"] == gap
    assert "g.json has been changed" in refusal(COMMAND.replace("--name f", "--name g"))
    assert result("design f.json --name g --retune")["sections"][1]["gap_mm"] != gap  # f.json still has the edit
    result(COMMAND.replace("--name f", "--name g"))


def test_a_copy_of_an_untouched_sheet_is_replaced_unasked(text):
    result("design f.sch --name g")
    result(COMMAND.replace("--name f", "--name g"))


def test_comments_that_look_like_markup_or_like_our_notes_stay_as_they_are(text):
    words = [
        *(f"{tag}{name}>" for tag in ("<", "</") for name in ("Paintings", "Components", "Wires", "Properties")),
        "As designed, the circuit was too wide",
        "The Corrections are odd",
        'It said "THIS DESIGN DOES NOT MEET ITS SPECIFICATION" once',
        r'one\n</Paintings>\n<Eqn Dimensions 1 0 0 0 0 0 0 "Gap2=5" 1 "no" 0>',
        r"$name \1 \g<0> f.s2p",
    ]
    comments = "".join(f'  <Text 9 9 12 #000000 0 "{one}">\n' for one in words)
    save(text.replace("<Paintings>\n", f"<Paintings>\n{comments}"))
    good = equations_in(text, "Dimensions")["Gap2"]
    for gap, alarms in ((0.9, 1), (0.95, 1), (good, 0)):
        save(re.sub('"Gap2=[^"]*"', f'"Gap2={gap}"', SHEET.read_text(encoding="utf-8"), count=1))
        result("design f.sch")
        before, _, after = SHEET.read_text(encoding="utf-8").partition(comments)
        assert before.endswith("<Paintings>\n") and after.count("DOES NOT MEET") == alarms


def test_a_sheet_as_the_real_qucs_s_saved_it_after_a_move_of_its_slider(tmp_path):
    """Version 26.1.1, on a tapped hairpin filter."""
    found = result(f"design {(SAVED / 'demo.sch').as_posix()} --method circuit --out {tmp_path.as_posix()}")
    assert [section["gap_mm"] for section in found["sections"]] == approx([0.348, 0.483661, 0.483661, 0.348])
    assert "parts-edited" not in found["warning_codes"]
    assert "As designed, the circuit" in (tmp_path / "demo.sch").read_text(encoding="utf-8")

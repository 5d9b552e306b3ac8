import json
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import halfwave
from halfwave._input.design_file import StoredDesign, load_design, read_design, stored_text
from halfwave._input.options import Request
from halfwave._input.text import read_text
from halfwave._model.dimensions import Dimensions, Neck, Section, Tap
from halfwave._model.notices import HalfwaveError
from halfwave._model.spec import Rejection, Spec
from halfwave._model.substrate import Dielectric, Substrate
from support.cli import FORMAT_1

TEXT = FORMAT_1.read_text(encoding="utf-8")


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new, 1)


def test_format_1_opens_as_it_was_written():
    """The fixture is never regenerated: every later version must read it like this."""
    stored, raw = load_design(FORMAT_1), json.loads(TEXT)
    spec, substrate = stored.request.spec, stored.request.substrate
    assert (spec.f_low, spec.f_high, spec.order, spec.reject) == (2.3e9, 2.5e9, 3, (Rejection(20, 3e9),))
    assert (spec.topology, spec.feed, spec.min_gap, spec.etch) == ("hairpin", "tapped", 0.15e-3, 10e-6)
    assert spec.ripple_db == pytest.approx(0.0694, abs=5e-5)
    assert substrate == Substrate((Dielectric(0.813e-3, 3.55, 0.0027),), 35e-6, roughness=2e-6, design_er=True)
    assert (stored.request.name, stored.request.method, stored.request.laminate.name) == (
        "format1",
        "circuit",
        "RO4003C",
    )
    sizes = stored.dimensions
    in_file = [raw["sections"][1]["gap_mm"], raw["taps"][0]["position_mm"], raw["feed"]["width_mm"], raw["opening_mm"]]
    read = [sizes.sections[1].gap, sizes.taps[0].position, sizes.feed_width, sizes.opening]
    assert [size * 1e3 for size in read] == pytest.approx(in_file)
    assert not stored.dimensions_edited and not stored.request_edited


sizes = st.floats(1e-5, 2e-2)
layers = st.lists(
    st.builds(Dielectric, st.floats(1e-4, 2e-3), st.floats(1, 12), st.floats(0, 0.05)), min_size=1, max_size=3
)
ends = st.none() | st.floats(2e10, 3e10)
specs = st.builds(
    Spec,
    st.floats(2e9, 3e9),
    st.floats(3.1e9, 4e9),
    st.integers(1, 15),
    st.floats(0.001, 3),
    st.sampled_from(["chebyshev", "butterworth"]),
    z0=st.floats(20, 100),
    reject=st.lists(st.builds(Rejection, st.floats(3, 90), st.floats(5e9, 2e10), ends, st.booleans()), max_size=2),
    max_loss=st.none() | st.floats(0.5, 9),
    max_size=st.none() | st.tuples(st.floats(1e-3, 0.1), st.floats(1e-3, 0.1)),
    prefer=st.sampled_from(["loss", "size", "yield"]),
    topology=st.sampled_from(["edge-coupled", "hairpin", "auto"]),
    feed=st.sampled_from(["", "coupled", "auto"]),
    yield_target=st.none() | st.floats(0.5, 0.99),
    width=st.none() | sizes,
    etch=st.floats(-1e-4, 1e-4),
    margin=st.floats(0, 1),
)
substrates = st.builds(Substrate, layers, st.floats(0, 7e-5), st.just(()) | layers, roughness=st.floats(0, 3e-6))
requests = st.builds(Request, specs, substrates, name=st.just("Größe 1"))
taps = st.builds(Tap, st.floats(1e-3, 1e-2), st.floats(-1e-3, 1e-3))
sections = st.lists(st.builds(Section, sizes, sizes, sizes), min_size=2, max_size=4).map(tuple)
dimensions = st.builds(Dimensions, sections, sizes, sizes, st.just(()) | st.tuples(taps, taps), st.none() | sizes)


@pytest.mark.slow
@settings(derandomize=True, max_examples=80, deadline=None)
@given(requests, dimensions)
def test_round_trip_is_exact(asked, sizes):
    text = stored_text(asked, sizes)
    assert read_design(text) == StoredDesign(asked, sizes, version=halfwave.__version__)
    resaved = read_design(json.dumps(json.loads(text), sort_keys=True))
    assert not resaved.dimensions_edited and not resaved.request_edited


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"])
def test_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "saved.json"
    path.write_bytes(edited("format1", "Größe").replace("\n", newline).encode(encoding))
    clean = read_design(TEXT)
    assert load_design(path) == replace(clean, request=replace(clean.request, name="Größe"))


@pytest.mark.parametrize(
    "text",
    [
        TEXT.upper().replace("FORMAT1", "format1"),
        edited('"f_low_ghz": 2.3', '"f-low-ghz": "2300 MHz"'),
        edited('"height_mm": 0.813', '"height_mm": "0,813"'),
        edited('"thickness_mm": 0.035', '"thickness_mm": "1 oz"'),
        edited('"order": 3', '"order": 3.0, "width_mm": null'),
        edited('"return_loss_db": 18', '"return_loss_db": -1.8e1'),
    ],
    ids=range(6),
)
def test_other_spellings_mean_the_same(text):
    assert read_design(text) == read_design(TEXT)


def test_name_in_an_unknown_code_page_is_not_guessed(tmp_path):
    (tmp_path / "saved.json").write_bytes(edited("format1", "фильтр").encode("cp1251"))
    with pytest.raises(HalfwaveError, match="save it as UTF-8"):
        load_design(tmp_path / "saved.json")


def test_a_neck_is_kept():
    stored = read_design(TEXT)
    text = stored_text(stored.request, replace(stored.dimensions, neck=Neck(0.3e-3, 1.2e-3)))
    assert read_design(text).dimensions.neck == Neck(0.3e-3, 1.2e-3)


def test_a_file_says_which_release_wrote_it_in_a_format_that_earlier_ones_refuse():
    """They would stumble over the key of the version, and blame the user."""
    stored = read_design(TEXT)
    written = json.loads(stored_text(stored.request, stored.dimensions))
    assert (stored.version, written["format"], written["record"]["version"]) == ("0.1.0", 3, halfwave.__version__)


def named(**changes):
    """The fixture as this version writes it, with some top-level keys changed."""
    stored = read_design(TEXT)
    return json.dumps(json.loads(stored_text(stored.request, stored.dimensions)) | changes)


def test_a_file_names_its_form_and_keeps_the_keys_of_format_1():
    then, now = json.loads(TEXT), json.loads(named())
    assert now.keys() - then.keys() == {"form"} and now["form"] == "hairpin"
    assert [now[key] == then[key] for key in ("sections", "feed", "taps", "opening_mm")] == [True] * 4


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"opening_mm": None}, '"opening_mm" is missing from this hairpin filter'),
        ({"form": "edge-coupled"}, 'edge-coupled has no "opening_mm". Take that out, or set "form" to "hairpin"'),
        ({"form": "hairpin+low-pass"}, '"low_pass_link_mm" is missing'),
        ({"form": "hairpn"}, "Did you mean hairpin?"),
        ({"form": {}}, '"form": Expected'),
        ({"steps": []}, "No form of filter has"),
    ],
)
def test_the_named_form_is_not_guessed_again_from_the_keys(changes, cause):
    with pytest.raises(HalfwaveError, match=re.escape(cause)):
        read_design(named(**changes))


def test_a_file_whose_dimensions_are_taken_out_is_a_request_though_it_still_names_a_form():
    stored = read_design(named(sections=None, feed=None, taps=None, opening_mm=None))
    assert stored == StoredDesign(read_design(TEXT).request, None)


def test_edits_are_told_apart():
    longer = read_design(re.sub(r'"gap_mm": [0-9.]+', '"gap_mm": 0.777', TEXT, count=1))
    assert (longer.dimensions_edited, longer.request_edited) == (True, False)
    higher = read_design(edited("2.5", "2.6"))
    assert (higher.dimensions_edited, higher.request_edited) == (False, True)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 4, "novel": 1', "format 4, from a newer halfwave"),
        ('"format"', '"formt"', "'formt' is unknown"),
        ('"height_mm"', '"heigth_mm"', "'heigth_mm' in \"substrate\" is unknown. Did you mean 'height_mm'"),
        ('"gap_mm"', '"gap"', "'gap' in section 1 is unknown. Did you mean 'gap_mm'"),
        ('"sections"', '"sectons"', "'sectons'"),
        ('"order": 3', '"order": 3, "er": 4', '\'er\' in "spec" is unknown. It belongs in "substrate"'),
        ('"order": 3', '"order": 3, "Order": 4', "'order' stands twice"),
        ('"order": 3', '"order": true', '"order": Expected a number'),
        ('"order": 3', '"order": 99', '"order": The order is 99'),
        ('"er": 3.55', '"er": NaN', "\"er\": 'NaN' is not a number"),
        ('"er": 3.55', '"er": 1e999999999', '"er"'),
        ('"er": 3.55', '"er": 3,55', "Line 18, column 13: JSON has no decimal comma"),
        ('"er": 3.55', '"er": 3.55, // measured', "no comments"),
        ('"height_mm": 0.813', '"height_mm": 32mil', "needs quotes"),
        ('"feed": "tapped"', '"feed": "tapped",', "remove the comma"),
        ('"f_low_ghz": 2.3', '"f_low_ghz": 2300', "2300MHz"),
        ('"gap_mm": ', '"gap_mm": -', "gap of section 1"),
        ('"format1"', '"../up"', '"name"'),
        (TEXT, TEXT[:200], "Line"),
        (TEXT, "", "empty"),
        (TEXT, "[" * 100_000, "nested"),
        (TEXT, "(kicad_pcb)", "not a design file"),
    ],
    ids=range(22),
)
def test_mistake_is_named(old, new, cause):
    with pytest.raises(HalfwaveError, match=re.escape(cause)):
        read_design(edited(old, new))


@pytest.mark.parametrize(("data", "cause"), [(b"x" * 101, "larger than"), (b"\x89PNG\0\0\0\r\0\0", "not a text file")])
def test_large_or_binary_file_is_refused(tmp_path, data, cause):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(HalfwaveError, match=cause):
        read_text(tmp_path / "file", 100)


@pytest.mark.parametrize(("written", "share"), [("0.2", 0.002), ('"0.2"', 0.002), ("1e-200", 1e-202)])
def test_percentage_key_needs_no_sign_however_small(written, share):
    assert read_design(edited('"margin_pct": 0', f'"margin_pct": {written}')).request.spec.margin == share

"""What the second release stored opens whole, and what it printed is still printed."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

import halfwave
from halfwave._formats.kicad.sexpr import children, parse
from halfwave._input.design_file import load_design, read_design
from support.cli import result

pytestmark = pytest.mark.usefixtures("no_picture")

DATA = Path(__file__).parents[1] / "data"
NAMES = ["hairpin", "fingers", "low-pass"]


@pytest.fixture(autouse=True)
def released(in_scratch_folder):
    shutil.copytree(DATA / "release" / "5eeba9f", ".", dirs_exist_ok=True)


def footprint(path):
    return parse(Path(path).read_text(encoding="utf-8"))[0]


@pytest.mark.parametrize("source", [".json --keep-dimensions", ".sch"])
@pytest.mark.parametrize("name", NAMES)
def test_a_stored_design_gives_the_copper_and_the_figures_that_it_had(name, source):
    then = json.loads(Path(f"{name}.answer.json").read_text(encoding="utf-8"))
    now = result(f"design {name}{source} --out new")
    assert then.keys() <= now.keys() and then["predicted"].keys() <= now["predicted"].keys()
    assert now["meets_spec"] and now["sections"] == [approx(section) for section in then["sections"]]
    for key, value in then["substrate"].items():
        assert now["substrate"][key] == (approx(value) if isinstance(value, float) else value)
    for figure in ("worst_loss_db", "return_loss_db", "f_high_ghz"):
        assert now["predicted"][figure] == approx(then["predicted"][figure], abs=0.01)

    def pads(path):
        return [[item for item in pad if item[:1] != ["uuid"]] for pad in children(footprint(path), "pad")]

    assert pads(f"new/{name}.kicad_mod") == pads(f"{name}.kicad_mod")
    assert "earlier-release" in now["warning_codes"]
    assert (load_design(f"{name}.json").version, load_design(f"new/{name}.json").version) == (
        "0.1.0",
        halfwave.__version__,
    )


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_footprint_holds_its_design(name):
    (field,) = (one[2] for one in children(footprint(f"{name}.kicad_mod"), "property") if one[1] == "Halfwave design")
    stored = read_design(field)
    assert stored == load_design(f"{name}.json") and not (stored.dimensions_edited or stored.request_edited)


def test_a_report_that_version_0_2_0_wrote_is_still_known_as_that_of_its_design():
    shutil.copy(DATA / "release" / "edge.json", ".")
    Path("edge.html").write_text('<meta name="halfwave-design" content="4c583fb5">', encoding="utf-8")
    assert "stale-report" not in result("design edge.json --keep-dimensions --force")["warning_codes"]


def test_a_stored_laminate_keeps_its_figures():
    substrate = result("line --width 1 --height 0.8 --laminate 'Lot 7'")["substrate"]
    assert (substrate["er"], substrate["tand"], substrate["er_at_ghz"]) == (4.2931, 0.01848, 2.4)


@pytest.mark.slow
def test_a_changed_verdict_is_explained_by_what_the_model_has_gained():
    """It met its spec in the first release."""
    answer = result(["simulate", DATA / "faults" / "older-verdict.json", "--method", "circuit"])
    text = answer["warnings"][answer["warning_codes"].index("earlier-release")]
    assert not answer["meets_spec"] and "earlier release, halfwave 0.1.0" in text and "rough copper" in text
    result("design hairpin.json --retune --out new")
    assert "earlier-release" not in result("design new/hairpin.json --keep-dimensions")["warning_codes"]

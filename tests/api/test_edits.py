"""Dimensions that were edited by hand are as safe with a script as with the command line."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import halfwave
from halfwave import HalfwaveError
from support.qucs import with_dimensions


def edited(gap_mm, path="k/a.json"):
    """Change the middle gap in the file, and read it."""
    stored = json.loads(Path(path).read_text())
    stored["sections"][1]["gap_mm"] = gap_mm
    Path(path).write_text(json.dumps(stored))
    return halfwave.read_design(path)


def assert_kept_from(design, name, gap_mm):
    with pytest.raises(HalfwaveError, match=rf"{name}\.json"):
        halfwave.write_design(design, "k", name)
    assert json.loads(Path("k", f"{name}.json").read_text())["sections"][1]["gap_mm"] == approx(gap_mm)


@pytest.mark.parametrize("force", [False, True])
@pytest.mark.parametrize("name", ["a", "b"])
def test_edits_stay_the_users_when_written_back_or_copied(small, name, force):
    halfwave.write_design(small, "k", "a")
    mine = edited(0.9)
    for _ in range(2):
        halfwave.write_design(mine, "k", name, force)
        assert_kept_from(small, name, 0.9)
    halfwave.write_design(small, "k", name, force=True)


def test_a_later_edit_replaces_its_own_copy_and_an_earlier_one_replaces_nothing(small):
    halfwave.write_design(small, "k", "a")
    first = edited(0.9)
    halfwave.write_design(first, "k", "b")
    second = edited(0.8)
    assert_kept_from(first, "a", 0.8)
    for name in "baa":
        halfwave.write_design(second, "k", name)
        assert_kept_from(first, name, 0.8)


def test_edits_stay_the_users_when_analysed_or_when_their_file_is_gone(small):
    halfwave.write_design(small, "k", "a")
    mine = edited(0.9)
    Path("k/a.json").unlink()
    for name, design in {
        "b": mine,
        "c": halfwave.analyse(mine.spec, mine.substrate, mine.dimensions, "circuit"),
    }.items():
        halfwave.write_design(design, "k", name)
        assert_kept_from(small, name, 0.9)


def test_a_schematics_edits_stay_the_users_in_a_copy(small, monkeypatch):
    halfwave.write_design(small, "k", "a")
    sheet = Path("k/a.sch")
    sheet.write_bytes(with_dimensions(sheet.read_bytes().decode(), Gap2=0.9).encode())
    mine = halfwave.read_design(sheet)
    with monkeypatch.context() as moved:
        moved.chdir("k")
        halfwave.write_design(mine, ".", "b")
    assert_kept_from(small, "b", 0.9)


def test_an_unedited_design_that_was_read_stays_halfwaves(small):
    halfwave.write_design(small, "k", "a")
    other = halfwave.design(replace(small.spec, order=3), small.substrate, "textbook")
    for name in "ba":
        halfwave.write_design(halfwave.read_design("k/a.json"), "k", name)
        halfwave.write_design(other, "k", name)


def test_copper_by_hand_under_the_makers_limit_is_refused(small):
    spec = replace(small.spec, min_gap=0.05e-3)
    halfwave.write_design(halfwave.design(spec, small.substrate, "circuit"), "k", "a")
    mine = edited(0.04)
    for design in (mine, halfwave.analyse(spec, mine.substrate, mine.dimensions, "circuit")):
        with pytest.raises(HalfwaveError, match=r"gap of 0\.040 mm, under the limit of 0\.05 mm"):
            halfwave.write_design(design, "out", "a", force=True)
    assert not Path("out").exists()


def test_halfwaves_own_design_is_written_although_it_misses_its_spec(small):
    missed = halfwave.design(replace(small.spec, max_loss=0.1), small.substrate, "circuit")
    too_fine = replace(missed, spec=replace(missed.spec, min_gap=2e-3))
    assert not missed.meets_spec
    for design in (missed, too_fine):
        halfwave.write_design(design, "k", "a")
        assert len(halfwave.write_design(halfwave.read_design("k/a.json"), "k", "b")) == 6

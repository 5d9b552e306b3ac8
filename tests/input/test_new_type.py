"""A type of filter that is named in the registry alone passes through the options."""

import pytest

from halfwave import HalfwaveError, Spec
from halfwave._cli.flags import given_values
from halfwave._cli.main import parse
from halfwave._input.options import Request, command_line, merged, request_of, values_of
from halfwave._model.filter_types import FilterType
from halfwave._model.mask import Band, Mask
from halfwave._model.registry import DIRECT, FORMS, Entry
from support.cli import words
from support.filters import RO4350B


def notch_mask(wishes):
    below, above = Band(0, wishes.band.low), Band(wishes.band.high, 2 * wishes.band.high)
    return Mask(wishes.limits(below, above), wishes.band, Band(below.first, above.high))


NOTCH = "--type notch --f-low 2 --f-high 3 --reject 20dB@2.5GHz --er 3.66 --height 0.508"


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    kind = FilterType("notch", notch_mask, lambda band, stops: None)
    monkeypatch.setitem(FORMS, "traps", Entry(kind, DIRECT, "halfwave._topologies.stub"))


def asked(command):
    return request_of(given_values(parse(words(command))))


def test_its_flags_make_a_request_whose_own_command_gives_it_again():
    request = asked(f"design {NOTCH}")
    spec = request.spec
    assert (spec.type, spec.f_low, spec.f_high, spec.topology, spec.feed) == ("notch", 2e9, 3e9, "auto", DIRECT)
    assert request_of(values_of(request)) == request == asked(command_line(request).removeprefix("halfwave "))


@pytest.mark.parametrize(("flag", "owner"), [("--cutoff 2", "low-pass"), ("--feed tapped", "band-pass")])
def test_it_refuses_the_options_of_other_types(flag, owner):
    with pytest.raises(HalfwaveError, match=f"does not belong to a notch filter.*--type {owner}"):
        asked(f"design {NOTCH} {flag}")


def test_a_band_pass_that_becomes_one_keeps_its_edges_and_loses_its_form():
    before = values_of(Request(Spec(2e9, 3e9, 3, topology="hairpin", feed="tapped"), RO4350B))
    assert request_of(merged(before, {"type": "notch"})).spec == Spec(2e9, 3e9, 3, type="notch")

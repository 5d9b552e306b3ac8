"""The forms of filter, each named once with all that must be known of it before its module is imported."""

from __future__ import annotations

from typing import NamedTuple

from halfwave._model.filter_types import BAND_PASS_TYPE, LOW_PASS_TYPE, FilterType

BAND_PASS, LOW_PASS = BAND_PASS_TYPE.name, LOW_PASS_TYPE.name
DIRECT = "direct"
"""The feed of a form that has no choice of one."""


class Entry(NamedTuple):
    """One form of filter."""

    type: FilterType
    feed: str
    """The feed that the form has unless another is given."""
    module: str = ""
    """The module that holds its `FORM`, and is imported when first needed. A cascade has none."""
    parts: tuple[str, ...] = ()
    """A cascade names two forms here: the filter in the middle, and the section that stands in each of its feeds.
    Neither may be a cascade itself."""


FORMS = {
    "edge-coupled": Entry(BAND_PASS_TYPE, "coupled", "halfwave._topologies.edge_coupled"),
    "hairpin": Entry(BAND_PASS_TYPE, "coupled", "halfwave._topologies.hairpin"),
    "interdigital": Entry(BAND_PASS_TYPE, "tapped", "halfwave._topologies.interdigital"),
    "stepped": Entry(LOW_PASS_TYPE, DIRECT, "halfwave._topologies.stepped"),
    "stub": Entry(LOW_PASS_TYPE, DIRECT, "halfwave._topologies.stub"),
    "edge-coupled+low-pass": Entry(BAND_PASS_TYPE, "coupled", parts=("edge-coupled", "stub")),
    "hairpin+low-pass": Entry(BAND_PASS_TYPE, "coupled", parts=("hairpin", "stub")),
    "interdigital+low-pass": Entry(BAND_PASS_TYPE, "tapped", parts=("interdigital", "stub")),
}


def filter_types() -> dict[str, FilterType]:
    """The types that have a form, by name."""
    return {entry.type.name: entry.type for entry in FORMS.values()}


def forms_for(kind: str) -> tuple[str, ...]:
    """The names of the forms of one type of filter."""
    return tuple(name for name, entry in FORMS.items() if entry.type.name == kind)


def cascades_of(topology: str) -> tuple[str, ...]:
    """The names of the cascades that have this form in the middle."""
    return tuple(name for name, entry in FORMS.items() if entry.parts[:1] == (topology,))


def form_words(topology: str, feed: str) -> str:
    return topology if feed == DIRECT else f"{topology}, {feed} feed"

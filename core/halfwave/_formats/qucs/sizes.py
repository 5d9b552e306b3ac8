"""A filter's dimensions by the names that they have on the sheet, in mm. Mirrored parts have one name."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from halfwave._model.dimensions import Geometry
from halfwave._topologies.forms import form_of


def sizes_of(dimensions: Geometry) -> dict[str, float]:
    form = form_of(dimensions)
    places = _places(form.record(dimensions), form.fixed_keys)
    return {name: round(holder[key] * 1e3, 6) for name, holder, key in places}


def with_sizes(dimensions: Geometry, sizes: Mapping[str, float]) -> Geometry:
    """The dimensions with some of these sizes changed, unchecked."""
    form = form_of(dimensions)
    record = form.record(dimensions)
    for name, holder, key in list(_places(record, form.fixed_keys)):
        if name in sizes:
            holder[key] = round(sizes[name] * 1e6) / 1e9
    return form.from_record(record)


def _places(record: dict[str, Any], fixed: Collection[str]) -> Iterator[tuple[str, dict[str, float], str]]:
    """Each size's name, and where the record holds it."""
    for key, value in record.items():
        stem = key.title().replace("_", "")
        if key in fixed or value is None or isinstance(value, bool):
            continue
        if isinstance(value, list):
            stem, mirrored = "" if key == "sections" else stem.removesuffix("s"), value == value[::-1]
            for k, row in enumerate(value):
                place = 1 + (min(k, len(value) - 1 - k) if mirrored else k)
                yield from ((f"{stem}{field.title()}{place}", row, field) for field in row)
        elif isinstance(value, dict):
            yield from ((stem + field.title(), value, field) for field in value)
        else:
            yield stem, record, key

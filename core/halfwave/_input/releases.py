"""Why a design that an earlier release stored may be judged otherwise today."""

from __future__ import annotations

from halfwave._input.design_file import UNRECORDED, StoredDesign
from halfwave._model.notices import Notice

EARLIER_RELEASE = "earlier-release"

_GAINED_AFTER_FORMAT = {
    1: (
        "how rough copper slows a wave",
        "how the permittivity falls with frequency",
        "the effect of loss on the match",
    ),
    2: ("the match at port 2", "narrow peaks between the samples of a sweep"),
}
"""What came into the model or the verdict after the first release that wrote each format."""


def release_advice(stored: StoredDesign, name: str) -> list[Notice]:
    """For dimensions that are used untuned. Once the user has edited the file, the figures are expected to move."""
    if stored.version != UNRECORDED or stored.dimensions_edited or stored.request_edited:
        return []
    *others, last = (gain for after, gains in _GAINED_AFTER_FORMAT.items() if after >= stored._format for gain in gains)
    text = (
        f"{name} was made by an earlier release, halfwave {stored.version}, whose figures and verdict may differ from "
        f"these. The model now also counts {', '.join(others)} and {last}. Design it afresh to tune it for those."
    )
    return [Notice(EARLIER_RELEASE, text)]

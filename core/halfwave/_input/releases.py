"""Why a design that an earlier release stored may be judged otherwise today."""

from __future__ import annotations

from halfwave._input.design_file import UNRECORDED, StoredDesign
from halfwave._model.notices import Notice

EARLIER_RELEASE = "earlier-release"

_SINCE_THE_SECOND = (
    "the match at port 2, narrow peaks between the samples of a sweep, and radiation that the circuit model leaves out"
)
_SINCE_THE_FIRST = "how rough copper slows a wave, how the permittivity falls with frequency, and loss in the match"
"""Both releases called themselves 0.1.0. Format 2 tells the second, but either may have written format 1."""


def release_advice(stored: StoredDesign, name: str) -> list[Notice]:
    """For dimensions that are used untuned. Once the user has edited the file, the figures are expected to move."""
    if stored.version != UNRECORDED or stored.dimensions_edited or stored.request_edited:
        return []
    first = f" The first release of that number also left out {_SINCE_THE_FIRST}." * (stored._format == 1)
    text = (
        f"{name} was made by an earlier release, halfwave {stored.version}, whose figures and verdict may differ from "
        f"these. The verdict now also counts {_SINCE_THE_SECOND}.{first} Design it afresh to tune it for those."
    )
    return [Notice(EARLIER_RELEASE, text)]

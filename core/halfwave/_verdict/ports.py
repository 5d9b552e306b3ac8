"""What a user should know of the ports' places, and of the feeds that reach them."""

from __future__ import annotations

from collections.abc import Iterator

from halfwave._model.design import Design
from halfwave._model.feeds import has_corners
from halfwave._model.notices import Notice
from halfwave._verdict.circuit_scope import ADVICE, USE_FULL_WAVE


def port_cautions(design: Design) -> Iterator[Notice]:
    if design.spec.ports and (distance := design.layout.short_of(design.spec.ports)):
        wanted, got = (
            "{:g}x{:g}".format(*(size * 1e3 for size in span)) for span in (design.spec.ports, design.layout.span)
        )
        yield Notice(
            "ports-missed",
            f"The ports are {got} mm apart and not {wanted}, so port 2 lies {distance * 1e3:.3f} mm from where it is "
            "wanted. The filter leaves no room for feeds that reach there, or its dimensions were kept as they stand.",
        )
    if design.method != "fullwave" and has_corners(design.dimensions.feed_width, design.dimensions.jog):
        yield Notice(
            "rough-jog",
            f"The circuit model takes the feeds' jogs as matched lines, so the match may be some dB worse. {ADVICE}",
            (USE_FULL_WAVE,) * design.meets_spec,
        )

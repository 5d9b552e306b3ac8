"""Whole figures, and their files. The same input gives the same bytes, whatever the user's matplotlibrc says."""

from __future__ import annotations

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Callable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from halfwave._model.design import Design
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import Response
from halfwave._model.spec import Spec
from halfwave._plots.copper import draw_copper
from halfwave._plots.curves import (
    draw_comparison,
    draw_pass_band,
    draw_response,
    draw_s_parameters,
    draw_wide,
    shows_every_limit,
)
from halfwave._plots.feeds import Profile, draw_path, draw_profiles
from halfwave._plots.material import draw_material
from halfwave._plots.theme import LIGHT, legend_above
from halfwave._topologies.pours import poured_artwork
from halfwave._version import MAKER

if TYPE_CHECKING:
    from halfwave._studies.material import Material
    from halfwave._synthesis.sheet import Sheet

DPI = 120

_UNDATED: dict[str, dict[str, str | None]] = {
    "png": {"Software": MAKER},
    "svg": {"Date": None, "Creator": MAKER, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": MAKER},
}
_STYLE_LOCK = threading.RLock()


def design_png(design: Design, name: str) -> bytes:
    return figure_bytes(design_figure(design, name), ".png")


def design_figure(design: Design, name: str) -> Figure:
    """The response with every limit, above the copper as drawn. The heading names each limit that is missed."""
    x0, y0, x1, y1 = poured_artwork(design).bounds
    copper = min(max(8 * (y1 - y0) / (x1 - x0), 2.1), 4.2)  # heights are in inches
    plots = [draw_response] if shows_every_limit(design) else [draw_response, draw_wide]
    misses = "; ".join(f"{c.name} {c.got:.4g} {c.unit}, against {c.asked:.4g}" for c in design.checks if not c.met)
    alarm = [] if design.meets_spec else textwrap.wrap(f"Does not meet its specification: {misses}".strip(": "), 95)
    total = copper + 0.8 + 4.15 * len(plots) + 0.2 * max(len(alarm) - 1, 0)
    with _plain_style():
        figure = Figure(figsize=(9, total))
        for above, draw in zip(range(len(plots) - 1, -1, -1), plots):
            draw(figure.add_axes((0.08, (copper + 0.8 + 4.15 * above) / total, 0.89, 3.35 / total)), design)
        draw_copper(figure.add_axes((0.04, 0.2 / total, 0.93, copper / total)), design)
        figure.text(0.08, 1 - 0.25 / total, name, fontsize=12, weight="bold", color=LIGHT.ink, parse_math=False)
        if alarm:
            figure.text(0.08, 1 - 0.35 / total, "\n".join(alarm), weight="bold", color=LIGHT.limit, va="top")
        return figure


def design_svg(draw: Callable[[Axes, Design], None], design: Design) -> bytes:
    """One plot of a design, of a size for a page."""
    with _plain_style():
        figure = Figure(figsize=(9, 3.6))
        draw(figure.add_axes((0.07, 0.13, 0.91, 0.79)), design)
        return figure_bytes(figure, ".svg")


def sheet_figure(sheet: Sheet) -> Figure:
    """The design sheet's plots: the ripple and the match over the band, and the skirts below them."""
    with _plain_style():
        figure = Figure(figsize=(9, 7))
        narrow, wide = sheet.response(sheet.narrow_sweep()), sheet.response(sheet.wide_sweep())
        draw_pass_band(figure.add_axes((0.08, 0.57, 0.39, 0.37)), sheet.spec, narrow)
        for box, response, depth_db in (((0.58, 0.57, 0.39, 0.37), narrow, 50), ((0.08, 0.08, 0.89, 0.37), wide, 80)):
            axes = figure.add_axes(box)
            draw_s_parameters(axes, sheet.spec, response, depth_db=depth_db)
            legend_above(axes, LIGHT)
        return figure


def comparison_figure(spec: Spec, responses: Sequence[Response]) -> Figure:
    """Several responses of one filter, each named by its model. The first sets the span."""
    return figure_of(lambda axes: draw_comparison(axes, spec, responses))


def board_figure(title: str, spec: Spec | None, responses: Sequence[Response], feeds: Sequence[Profile]) -> Figure:
    """A response on the board, with any other beside it, above the impedance along the way."""
    with _plain_style():
        figure = Figure(figsize=(9, 7.5))
        above, below = figure.add_axes((0.08, 0.46, 0.89, 0.42)), figure.add_axes((0.08, 0.07, 0.89, 0.27))
        if spec:
            draw_comparison(above, spec, responses)
        else:
            draw_path(above, responses[0])
        draw_profiles(below, feeds, responses[0].z0)
        figure.text(0.08, 0.96, title, fontsize=12, weight="bold", color=LIGHT.ink, parse_math=False)
        return figure


def material_figure(material: Material) -> Figure:
    with _plain_style():
        figure = Figure(figsize=(9, 7))
        draw_material(figure.add_axes((0.08, 0.56, 0.89, 0.38)), figure.add_axes((0.08, 0.08, 0.89, 0.38)), material)
        return figure


def figure_of(draw: Callable[[Axes], None]) -> Figure:
    with _plain_style():
        figure = Figure(figsize=(9, 5))
        draw(figure.add_axes((0.08, 0.1, 0.89, 0.8)))
        return figure


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    """The contents of a file with that suffix: .png, .svg or .pdf."""
    kind = suffix.lower().lstrip(".")
    if kind not in _UNDATED:
        raise HalfwaveError(f"A plot's file name must end in .png, .svg or .pdf, not {suffix!r}.", "plot")
    buffer = io.BytesIO()
    with _plain_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # a name's script
        figure.savefig(buffer, format=kind, dpi=DPI, metadata=_UNDATED[kind])
    return buffer.getvalue()


@contextmanager
def _plain_style() -> Iterator[None]:
    """matplotlib's own defaults, with fixed ids in SVG. Its settings are global, so one thread has them at a time."""
    settings: Any = {**matplotlib.rcParamsDefault, "svg.hashsalt": "halfwave", "svg.fonttype": "none"}
    del settings["backend"]
    with _STYLE_LOCK, matplotlib.rc_context(settings):
        yield

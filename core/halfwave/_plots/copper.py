"""The copper to scale, seen from its own side of the board. Both axes are in mm."""

from __future__ import annotations

import math

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Circle

from halfwave._model.design import Design
from halfwave._model.layout import Layout, bounds_of
from halfwave._plots.theme import FONT_SIZE, LIGHT, Theme, start
from halfwave._topologies.pours import poured_artwork

MM = 1e-3


def draw_copper(axes: Axes, design: Design, theme: Theme = LIGHT) -> None:
    """A design's copper as it is drawn, with the walls or the pour that it is solved between."""
    draw_layout(axes, poured_artwork(design), theme, design.substrate._channel)


def draw_layout(axes: Axes, layout: Layout, theme: Theme = LIGHT, walls: float | None = None) -> None:
    """The conductors with their vias, any walls that far apart, the ports' numbers and the filter's size."""
    start(axes, theme)
    axes.set_axis_off()
    outlines = [[(x / MM, y / MM) for x, y in conductor.outline] for conductor in layout.conductors]
    # An edge line would close the tight gaps.
    axes.add_collection(PolyCollection(outlines, facecolors=theme.copper, linewidths=0, snap=False), autolim=False)
    x0, y0, x1, y1 = (edge / MM for edge in layout.bounds)
    for via in layout.vias:
        axes.add_patch(Circle((via.x / MM, via.y / MM), via.drill / 2 / MM, color=theme.ink, linewidth=0.5))
    own = bounds_of(box for conductor in layout.conductors if not conductor.pour for box in conductor.boxes)
    size = f"{(own.x1 - own.x0) / MM:.2f} × {(own.y1 - own.y0) / MM:.2f} mm"
    if math.isfinite(layout.to_pour):
        size += f", with a keep-out of {layout.to_pour / MM:.4g} mm"
    if walls:
        y0, y1 = ((y0 + y1 + side * walls / MM) / 2 for side in (-1, 1))
        axes.hlines([y0, y1], x0, x1, color=theme.ink, linewidth=1.5)
        size += f", between walls {walls / MM:g} mm apart"
    for number, port in enumerate(layout.ports, 1):
        _label(axes, str(number), (port.x / MM, port.y / MM), (8 * port.direction, 0), theme)
    _label(axes, size, ((x0 + x1) / 2, y0), (0, -10), theme)
    # Limits come from the data, not from set_xlim, so that matplotlib may widen either to keep the scale true.
    axes.ignore_existing_data_limits = True
    axes.update_datalim([(x0, y0 - 0.14 * (y1 - y0)), (x1, y1)])
    axes.margins(0.04)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale()


def _label(axes: Axes, text: str, place: tuple[float, float], offset: tuple[float, float], theme: Theme) -> None:
    axes.annotate(
        text, place, offset, textcoords="offset points", ha="center", va="center", color=theme.ink, fontsize=FONT_SIZE
    )

"""The impedance along a board's feeds, and the response of a plain path."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from halfwave._model.response import Array, Response, decibels
from halfwave._plots.theme import FONT_SIZE, LIGHT, Theme, frame, legend_above


class Profile(NamedTuple):
    label: str
    edges: Array
    """The distances along the feed, in metres, between which each impedance holds."""
    impedances: Array


def draw_profiles(axes: Axes, profiles: Sequence[Profile], z0: float, theme: Theme = LIGHT) -> None:
    frame(axes, theme, "", "Impedance (ohm)")
    start = "the filter" if len(profiles) > 1 else "the start"
    axes.set_xlabel(f"Distance from {start} (mm)", color=theme.ink, fontsize=FONT_SIZE)
    axes.axhline(z0, color=theme.limit, lw=1, ls="--", label=f"{z0:g} ohm")
    for number, (label, edges, impedances) in enumerate(profiles):
        if len(impedances):
            style = {"color": theme.traces[2 + number], "lw": 2.6 - 1.4 * number, "label": label.replace("$", r"\$")}
            axes.stairs(impedances, edges * 1e3, baseline=None, **style)  # type: ignore[arg-type]
    highest = max([z0, *(one.impedances.max(initial=0) for one in profiles)])
    axes.set_ylim(0, 1.2 * highest)
    axes.set_xlim(0, max([1, *(one.edges[-1] * 1e3 for one in profiles)]))
    legend_above(axes, theme)


def draw_path(axes: Axes, response: Response, theme: Theme = LIGHT) -> None:
    frame(axes, theme, "", "Magnitude (dB)")
    frequency = response.frequency / 1e9
    curves = [("S21", response.s21), ("S11", response.s11), ("S22", response.s22)][: 2 + response.ports_differ]
    for (label, wave), colour in zip(curves, theme.traces):
        axes.plot(frequency, decibels(wave), color=colour, lw=1.4, label=label)
    axes.margins(x=0)
    axes.set_ylim(-50, 2)
    legend_above(axes, theme)

"""Real boards against the design: the spread under tolerances, and a measurement with its fit."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from halfwave._model.design import Design
from halfwave._plots.curves import GHZ, draw_comparison, draw_s_parameters
from halfwave._plots.theme import LIGHT, Theme, legend_above
from halfwave._synthesis.masks import mask_of

if TYPE_CHECKING:
    from halfwave._studies.fitting import Fit
    from halfwave._studies.yields import Yield


def draw_spread(axes: Axes, design: Design, result: Yield, theme: Theme = LIGHT) -> None:
    """The nominal response, the belt that holds nine boards in ten, and the limits that a board must keep."""
    draw_s_parameters(axes, design.spec, design.response, theme, depth_db=40)
    for levels, colour, label in (
        (result.s21_db, theme.traces[0], "90 % of boards"),
        (result.reflection_db, theme.traces[1], ""),
    ):
        low, high = np.percentile(levels, [5, 95], axis=0)
        axes.fill_between(result.frequency / GHZ, low, high, color=colour, alpha=0.25, lw=0, label=label)
    lines = product((result.limits.return_loss_db, result.limits.loss_db), mask_of(design.spec).pass_bands)
    for k, (level, band) in enumerate(lines):
        axes.plot(np.divide(band, GHZ), [-level, -level], ":", color=theme.limit, lw=1.2, label="" if k else "limits")
    legend_above(axes, theme, 6)


def draw_fit(axes: Axes, design: Design, fit: Fit, theme: Theme = LIGHT) -> None:
    draw_comparison(axes, design.spec, (fit.designed, fit.fitted, fit.measured), theme)
    low, high = axes.get_xlim()
    axes.set_xlim(min(low, fit.measured.frequency[0] / GHZ), max(high, fit.measured.frequency[-1] / GHZ))

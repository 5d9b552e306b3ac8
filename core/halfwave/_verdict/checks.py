"""Every limit of a spec against a response and its copper."""

from __future__ import annotations

import math

import numpy as np

from halfwave._analysis.measures import widening
from halfwave._model.design import Check
from halfwave._model.dimensions import Geometry
from halfwave._model.old_mask import ASSUMED_LOSS_DB, Limit, finest, limits_of
from halfwave._model.response import Array, Response, decibels
from halfwave._model.spec import Spec, return_loss_of
from halfwave._model.substrate import Substrate
from halfwave._synthesis.prototype import asked_ripple_db
from halfwave._topologies.forms import layout_of
from halfwave._verdict.scope import doubts

EXTRA_LOSS_DB = 1.0
WIDEST = 0.6
"""Without stop bands any line would pass every check. A band this much wider than asked is another filter."""


def asked_return_loss(spec: Spec) -> float:
    return return_loss_of(asked_ripple_db(spec))


def checks_of(spec: Spec, substrate: Substrate, dimensions: Geometry, response: Response) -> tuple[Check, ...]:
    """The match, the loss, each stop band, and then the copper. `response` has its material loss on."""
    band, level = (spec.f_low, spec.f_high), decibels(response.s21)
    reflected, at = worst(response, response.reflection_db, *band)
    checks = [_at_least("return loss", asked_return_loss(spec), -reflected, "dB", "return_loss", frequency=at)]
    loss, at = worst(response, -level, *band)
    most = spec.max_loss or ASSUMED_LOSS_DB
    checks.append(Check("insertion loss", most, loss, most - loss, "dB", spec.max_loss is None, at, "max_loss"))
    for stop in spec.reject:
        passed, at = worst(response, level, stop.frequency, stop.top)
        got = stop.relative * worst(response, level, *band)[0] - passed
        checks.append(_at_least(f"rejection {stop.where}", stop.level_db, got, stop.unit, "reject", frequency=at))

    layout = layout_of(dimensions)
    for name, most, size in zip(("size along", "size across"), spec.max_size or (), layout.size):
        most, size = _mm(most), _mm(size + max(spec.etch, 0))
        checks.append(Check(name, most, size, most - size, "mm", option="max_size"))
    # The maker has to draw it and to finish it, so the finer of the two counts.
    gap = min(dimensions.least_gap, layout.least_gap) - max(spec.etch, 0)
    for name, size, least in (
        ("gap", gap, spec.min_gap),
        ("width", dimensions.least_width + min(spec.etch, 0), spec.min_width),
    ):
        if math.isfinite(size):
            asked = _mm(least or finest(substrate))
            checks.append(_at_least(f"least {name}", asked, _mm(size), "mm", f"min_{name}", assumed=not least))
    if not spec.reject and (wider := widening(response, spec, dimensions.order)) > WIDEST:
        checks.append(
            Check("widening", 100 * WIDEST, 100 * wider, 100 * (WIDEST - wider), "%", True, option="bandwidth")
        )
    return (*checks, *(check for check, _ in doubts(spec, substrate, dimensions)))


def board_limits(spec: Spec, loss_db: float) -> tuple[Limit, ...]:
    """What a board must keep to count as working. `loss_db` is the design's own worst.

    With stop bands it is the spec mask as asked. A classical design touches its asked match at every ripple, so that
    any error would fail: it may reflect twice the power, and lose a dB more.
    """
    asked = asked_return_loss(spec)
    if spec.reject:
        return limits_of(spec, asked)
    return limits_of(spec, 10 * math.log10((10 ** (asked / 10) + 1) / 2), spec.max_loss or loss_db + EXTRA_LOSS_DB)


def yield_check(spec: Spec, share: float) -> tuple[Check, ...]:
    """With stop bands the target only ranks the candidates. Without, the margin was asked for in order to reach it."""
    if spec.reject or spec.yield_target is None:
        return ()
    return (_at_least("yield", round(100 * spec.yield_target, 6), round(100 * share, 6), "%", "yield_target"),)


def worst(response: Response, curve: Array, low: float, high: float) -> tuple[float, float]:
    """The highest value of a curve from one frequency to another, and where it lies."""
    f = response.frequency
    places = np.concatenate([[low, high], f[(f > low) & (f < high)]])
    values = np.interp(places, f, curve)
    return float(values.max()), float(places[values.argmax()])


def _at_least(
    name: str, asked: float, got: float, unit: str, option: str, assumed: bool = False, frequency: float | None = None
) -> Check:
    return Check(name, asked, got, got - asked, unit, assumed, frequency, option)


def _mm(length: float) -> float:
    """To a hundredth of the grid, so that a size that sits on its limit meets it."""
    return round(length * 1e3, 5)

"""The spec mask: every spec as limits over ranges of frequency. Tuning, yield, plots and the verdict all read these."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate

ASSUMED_LOSS_DB = 10.0
ETCHED, THIN_FILM = 0.1e-3, 0.025e-3
"""The least gap and width that are assumed of an ordinary board house, and of a thin-film maker."""
THICKEST_FILM = 10e-6


class Limit(NamedTuple):
    kind: str
    """"return_loss" or "rejection", which are at least `level_db`; or "loss", which is at most that."""
    low: float
    high: float
    level_db: float
    relative: bool = False


def limits_of(spec: Spec, return_loss_db: float, loss_db: float | None = None) -> tuple[Limit, ...]:
    """The match, the loss, then each stop band."""
    return (
        Limit("return_loss", spec.f_low, spec.f_high, return_loss_db),
        Limit("loss", spec.f_low, spec.f_high, loss_db or spec.max_loss or ASSUMED_LOSS_DB),
        *(Limit("rejection", stop.frequency, stop.top, stop.level_db, stop.relative) for stop in spec.reject),
    )


def finest(substrate: Substrate) -> float:
    """Metal of no thickness is a board whose copper was left out, not a film."""
    return THIN_FILM if 0 < substrate.thickness <= THICKEST_FILM * (1 + 1e-9) else ETCHED


def with_assumptions(spec: Spec, substrate: Substrate) -> Spec:
    """With the maker's limits that are assumed. A line width that the user has chosen stands."""
    least = finest(substrate)
    return replace(spec, min_gap=spec.min_gap or least, min_width=spec.min_width or min(least, spec.width or least))


def room(spec: Spec) -> tuple[float, float]:
    """How far the band may open: to the nearest stop bands, or else by one bandwidth or 5 % of the centre."""
    reach = max(spec.bandwidth, 0.05 * spec.centre)
    low = max((stop.top for stop in spec.reject if stop.top < spec.f_low), default=spec.f_low - reach)
    high = min((stop.frequency for stop in spec.reject if stop.top > spec.f_high), default=spec.f_high + reach)
    return max(low, spec.f_low / 4), high


def open_sides(spec: Spec) -> tuple[bool, bool]:
    """Whether there is no stop band below the pass band, and none above."""
    below = not spec._is_low_pass and all(stop.top > spec.f_high for stop in spec.reject)
    return below, all(stop.top < spec.f_low for stop in spec.reject)


def highest_stop(spec: Spec) -> float:
    """How far up a low-pass filter is to stop: through its stop bands, and for an octave in any case."""
    return max([2 * spec.f_high, *(stop.top for stop in spec.reject)])

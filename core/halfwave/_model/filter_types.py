"""The types of filter. A type is a function from a spec's figures to a Mask, and a kind of seed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

from halfwave._model.limits import require
from halfwave._model.mask import DRIFT, Band, Limit, Mask, Wishes
from halfwave._model.notices import HalfwaveError

AUTO = "auto"
RESONATORS, LADDER, OWN_GUESS = "resonators", "ladder", "own guess"
"""The kinds of seed. A first guess is shaped to a prototype of coupled resonators, or to a ladder of capacitors and
inductors; or else tuning starts from the form's own guess as it is."""

NEAR = Band(0.62, 1.45)
"""As shares of the centre, how far stop bands share a sweep, a plot and a full-wave model with the pass band."""
SKIRT = 0.15
"""The share of the centre that is swept beyond each edge, unless a bandwidth and a half is less."""
LEAST_OPENING = 0.05
"""Towards a side with no stop band a pass band may open by one bandwidth, or by this share of the centre if more."""


class FilterType(NamedTuple):
    """All that sets one type of filter apart."""

    name: str
    mask: Callable[[Wishes], Mask]
    check: Callable[[Band, Sequence[Limit]], None]
    """Refuses a band and stop bands that make no filter of this type."""
    seed: str = OWN_GUESS
    topology: str = AUTO
    """The form that is designed unless another is given."""


def _band_pass_mask(wishes: Wishes) -> Mask:
    band, stops = wishes.band, wishes.stops
    opening = max(band.width, LEAST_OPENING * band.centre)
    fences = [max(band.low - opening, band.low / 4)] if all(stop.high > band.high for stop in stops) else []
    fences += [band.high + opening] if all(stop.high < band.low for stop in stops) else []
    width, spare = band.width * (1 + wishes.margin), DRIFT * band.centre
    reach = min(2 * width, width / 2 + SKIRT * band.centre)
    places = [edge for stop in stops for edge in (stop.low - spare, stop.high + spare)]
    places += [fence + 2 * (spare if fence > band.high else -spare) for fence in fences if stops]
    ends = [min(max(place, NEAR.low * band.centre), NEAR.high * band.centre) for place in places]
    ends += [band.centre - reach, band.centre + reach]
    return Mask(wishes.limits(band), band, Band(max(min(ends), band.low / 2), max(ends)), tuple(fences))


def _check_band_pass(band: Band, stops: Sequence[Limit]) -> None:
    require("f_low", "The lower edge", band.low, 0.01, 200, "GHz", 1e9)
    require("f_high", "The upper edge", band.high, 0.01, 200, "GHz", 1e9)
    if band.high <= band.low:
        raise HalfwaveError("The upper edge must lie above the lower edge.", "f_high")
    require("f_high", "The bandwidth", band.width / band.centre, 0.1, 120, "%", 0.01)
    for stop in stops:
        if stop.low <= band.high and stop.high >= band.low:
            what = "rejection point {} is inside" if stop.low == stop.high else "stop band {} overlaps"
            raise HalfwaveError(f"The {what.format(stop.where)} the pass band; move it outside {band:g}.", "reject")


def _low_pass_mask(wishes: Wishes) -> Mask:
    """A low-pass filter is to stop through its stop bands, and for an octave in any case."""
    band = wishes.band
    top = max([2 * band.high, *(stop.high for stop in wishes.stops)])
    return Mask(wishes.limits(band), band, Band(band.first, top * (1 + DRIFT)))


def _check_low_pass(band: Band, stops: Sequence[Limit]) -> None:
    if band.low:
        raise HalfwaveError("A low-pass filter passes from DC, so its lower edge, f_low, must be 0.", "f_low")
    require("cutoff", "The cut-off", band.high, 0.01, 200, "GHz", 1e9)
    for stop in stops:
        if stop.low <= band.high:
            raise HalfwaveError(
                f"The stop band {stop.where} (--reject) is not above the cut-off of {band.high / 1e9:g} GHz, "
                "and a low-pass filter passes all below that. Move it up, or use --type band-pass.",
                "reject",
            )


BAND_PASS_TYPE = FilterType("band-pass", _band_pass_mask, _check_band_pass, RESONATORS, "edge-coupled")
LOW_PASS_TYPE = FilterType("low-pass", _low_pass_mask, _check_low_pass, LADDER)

"""Figures read off a response."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from halfwave._model.response import Array, Response, decibels
from halfwave._model.spec import Spec
from halfwave._synthesis.ideal import ideal_s, widest_exact
from halfwave._synthesis.ladder import ladder_s, ladder_values

SKIRT_DB, FLOOR_DB = -15.0, -45.0
"""Two solvers' stop bands are compared between these levels. Below, both see mostly their ports' errors."""
LOW_PASS_FLOOR_DB = -40.0
"""Its stop band holds zeros, on whose flanks a slight shift is many dB."""


@dataclass(frozen=True)
class Measures:
    """How a lossless response compares with what was asked. NaN where it has no pass band within its sweep."""

    centre_error: float
    bandwidth_error: float
    """Both as shares, from the outermost frequencies where |S11| = |S21|, against an exact filter of ideal lines."""
    return_loss_db: float
    """The worst over the middle 90 % of the band as it came out, so that a shift is not counted twice."""
    worst_loss_db: float
    """Inside the asked band."""


@dataclass(frozen=True)
class Agreement:
    """How far a second response of the same copper lies from the first."""

    centre: float
    bandwidth: float
    """Both as shares, of the half-power edges. For a low-pass both are that of its one edge."""
    s11: float
    """The largest difference of its magnitude across the asked band."""
    stop_db: float
    """The largest difference of |S21| in the stop bands, or without any on the skirts; NaN if none is swept."""


def agreement(first: Response, second: Response, spec: Spec) -> Agreement:
    (low, high), (other_low, other_high) = (band_of(one.frequency, one.s, spec) for one in (first, second))
    first = first.within(second.frequency[0], second.frequency[-1]) if spec._is_low_pass else first
    f, floor = first.frequency, LOW_PASS_FLOOR_DB if spec._is_low_pass else FLOOR_DB
    s11, s21 = (np.interp(f, second.frequency, np.abs(wave)) for wave in (second.s11, second.s21))
    level, other_level = (np.maximum(decibels(wave), floor) for wave in (first.s21, s21))
    stopped = level < SKIRT_DB
    if spec.reject:
        step = np.gradient(f) / 2
        stopped = np.any([(f >= stop.frequency - step) & (f <= stop.top + step) for stop in spec.reject], axis=0)
    return Agreement(
        (other_low + other_high) / (low + high) - 1,
        (other_high - other_low) / (high - low) - 1,
        highest(np.abs(s11 - np.abs(first.s11)), f, spec.f_low, spec.f_high),
        float(np.abs(other_level - level)[stopped].max()) if stopped.any() else math.nan,
    )


def measure(response: Response, spec: Spec, order: int) -> Measures:
    f = response.frequency
    loss = -decibels(response.s21)
    worst_loss = highest(loss, f, spec.f_low, spec.f_high)
    edges = half_power_edges(f, response.s)
    if spec._is_low_pass:
        edge = band_of(f, response.s, spec)[1]
        error = edge / ideal_half_power_width(replace(spec, order=order)) - 1 if edge < f[-1] else math.nan
        return Measures(error, error, -highest(response.reflection_db, f, 0, spec.f_high), worst_loss)
    if edges is None:
        return Measures(math.nan, math.nan, math.nan, worst_loss)
    centre, scale = sum(edges) / 2, (edges[1] - edges[0]) / ideal_half_power_width(replace(spec, order=order))
    reach = 0.45 * spec.bandwidth * scale
    return Measures(
        centre / spec.centre - 1,
        scale - 1,
        -highest(response.reflection_db, f, centre - reach, centre + reach),
        worst_loss,
    )


def widening(response: Response, spec: Spec, order: int) -> float:
    """By what share the half-power band is wider than an exact filter's of ideal lines, with the spec's margin."""
    low, high = band_of(response.frequency, response.s, spec)
    return (high - low) / ideal_half_power_width(replace(spec, order=order)) / (1 + spec.margin) - 1


def ideal_half_power_width(spec: Spec) -> float:
    if spec._is_low_pass:
        x = np.geomspace(0.5, 20, 3001)
        return spec.f_high * _upper_edge(x, ladder_s(ladder_values(spec), x))
    inverters, reached = widest_exact(spec)
    reach = min(0.95 * spec.centre, 300 ** (1 / (len(inverters) - 1)) * reached / 2)
    f = spec.centre + np.linspace(-reach, reach, 1501)
    low, high = half_power_edges(f, ideal_s(inverters[None], spec.centre, f)[0]) or (f[0], f[-1])
    return (high - low) * spec.bandwidth / reached


def band_of(frequency: Array, s: Array, spec: Spec) -> tuple[float, float]:
    """The half-power edges of the pass band, and not of a spurious one.

    A response too mistuned to have them gets the asked width about its best match.
    """
    if spec._is_low_pass:
        return 0.0, _upper_edge(frequency, s)
    near = np.abs(frequency / spec.centre - 1) < 0.25 + spec.bandwidth / spec.centre / 2
    excess = decibels(s[:, 0, 0]) - decibels(s[:, 1, 0])
    best = int(np.where(near, excess, np.inf).argmin())
    # The band is what can be reached from there without crossing a stop band.
    (walls,) = np.nonzero(excess > max(excess[best], 0) + 12)
    within = slice(walls[walls < best].max(initial=0), walls[walls > best].min(initial=len(excess)) + 1)
    fallback = frequency[best] - spec.bandwidth / 2, frequency[best] + spec.bandwidth / 2
    return outermost(excess[within], frequency[within]) or fallback


def _upper_edge(frequency: Array, s: Array) -> float:
    """The last frequency before the first stop band at which |S11| = |S21|; or else an end of the sweep."""
    excess = decibels(s[:, 0, 0]) - decibels(s[:, 1, 0])
    wall = np.nonzero(excess > 12)[0].min(initial=len(excess))
    last = np.nonzero(excess[:wall] <= 0)[0].max(initial=0)
    return float(np.interp(0, excess[last : last + 2], frequency[last : last + 2]))


def half_power_edges(frequency: Array, s: Array) -> tuple[float, float] | None:
    """The outermost frequencies at which |S11| = |S21|; loss hardly moves them."""
    return outermost(decibels(s[:, 0, 0]) - decibels(s[:, 1, 0]), frequency)


def spurious_from(response: Response, spec: Spec) -> float:
    """The floor of the valley between the pass band and the next one, in a response that reaches that far."""
    f = response.frequency
    furthest = float(f[-1]) if spec._is_low_pass else 2.05 * spec.centre
    (between,) = np.nonzero((f > spec.f_high) & (f < furthest))
    level = np.abs(response.s21[between])
    # Past a floor of leakage the response must rise again to something like a pass band.
    rises = np.maximum.accumulate(level[::-1])[::-1] > np.maximum(3 * level, 0.03)
    return float(f[between[np.where(rises, level, np.inf).argmin()]]) if rises.any() else furthest


def outermost(excess: Array, frequency: Array) -> tuple[float, float] | None:
    """The first and last crossing of a sampled curve that is positive at both ends of the sweep."""
    (inside,) = np.nonzero(excess <= 0)
    if not len(inside) or inside[0] == 0 or inside[-1] == len(excess) - 1:
        return None
    pairs = ([inside[0], inside[0] - 1], [inside[-1], inside[-1] + 1])
    low, high = (float(np.interp(0, excess[pair], frequency[pair])) for pair in pairs)
    return low, high


def highest(curve: Array, frequency: Array, low: float, high: float) -> float:
    within = curve[(frequency > low) & (frequency < high)]
    return float(np.concatenate([within, np.interp([low, high], frequency, curve)]).max())

"""What a set of dimensions will do, from either model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from halfwave._analysis.measures import band_of, outermost
from halfwave._analysis.sweeps import Analysis, dissipation
from halfwave._model.design import Prediction
from halfwave._model.response import Array, Response, decibels
from halfwave._model.spec import Spec, return_loss_of
from halfwave._solvers.circuit import solve_circuit
from halfwave._synthesis.prototype import asked_ripple_db
from halfwave._synthesis.shaping import NEAR_DC
from halfwave._verdict.checks import worst

MATCH_SLACK_DB = 0.2
"""The band as it came out is read this far under the asked match at most, so that a ripple does not cut it short."""

SPURIOUS_DB = -20.0
"""A peak above the band that rises past this level is a spurious band."""
EQUAL_PEAKS_DB = 3.0
"""Of a spurious band's peaks that are this near its highest, the first is named: it is where the stop band ends."""


def predict(analysis: Analysis, spurious: tuple[float, float] | None) -> Prediction:
    """`spurious` is what `first_spurious` has found."""
    spec, whole = replace(analysis.spec, order=analysis.dimensions.order), analysis.whole
    marks, nudge = np.array([spec.f_low or NEAR_DC * spec.f_high, spec.centre, spec.f_high]), 1e-4 * spec.bandwidth
    asked = return_loss_of(asked_ripple_db(spec))
    passed, beside = analysis.lossy((marks[:, None] + [0, nudge]).ravel()).s21.reshape(3, 2).T
    clean = analysis.lossless(np.union1d(_around_band(analysis.near), marks))
    at_marks = clean.s[clean.frequency.searchsorted(marks)]
    radiated = np.maximum(0, 1 - (np.abs(at_marks[:, :, 0]) ** 2).sum(axis=1))
    inverse_q = float(np.add(*dissipation(analysis.circuit, analysis.board, marks))[1])
    match = -worst(clean, clean.reflection_db, spec.f_low, spec.f_high)[0]
    kept = min(asked, max(match - 1e-3, asked - MATCH_SLACK_DB))
    f_low, f_high = _up_to(clean, kept, spec) if spec._is_low_pass else _band_as_it_came(clean, kept)
    level = decibels(whole.s21)
    return Prediction(
        model=whole.model,
        loss_db=_triple(np.maximum(0, -decibels(passed))),
        worst_loss_db=worst(whole, -level, spec.f_low, spec.f_high)[0],
        return_loss_db=-worst(whole, whole.reflection_db, spec.f_low, spec.f_high)[0],
        lossless_return_loss_db=match,
        asked_return_loss_db=asked,
        f_low=f_low,
        f_high=f_high,
        unloaded_q=1 / inverse_q if inverse_q else None,
        group_delay=_triple(-np.angle(beside / passed) / (2 * np.pi * nudge)),
        spurious_frequency=spurious[0] if spurious else None,
        spurious_db=spurious[1] if spurious else None,
        radiated=_triple(radiated) if analysis.radiates else None,
        rejection_db=tuple(-worst(whole, level, stop.frequency, stop.top)[0] for stop in spec.reject),
    )


def _around_band(near: Response) -> Array:
    """Its frequencies, thinned where little passes."""
    level = decibels(near.s21)
    return near.frequency[(level > level.max() - 10) | (np.arange(len(level)) % 20 == 0)]


def _band_as_it_came(lossless: Response, asked: float) -> tuple[float, float]:
    f, level = lossless.frequency, lossless.reflection_db
    # A filter that nowhere has the asked match still has a band: where it is within 3 dB of its best.
    excess = level - max(-asked, min(level.min() + 3, level.min() / 2))
    # A band that reaches an end of the sweep is cut off there, and keeps its other edge.
    return outermost(np.pad(excess, 1, constant_values=1), np.pad(f, 1, "edge")) or (float(f[0]), float(f[-1]))


def _up_to(lossless: Response, asked: float, spec: Spec) -> tuple[float, float]:
    f, excess = lossless.frequency, lossless.reflection_db + asked
    last = np.nonzero((excess <= 0) & (f <= band_of(f, lossless.s, spec)[1]))[0].max(initial=0)
    return 0.0, float(np.interp(0, excess[last : last + 2], f[last : last + 2]))


def first_spurious(analysis: Analysis, wide: Response) -> tuple[float, float] | None:
    """The frequency and the level in dB of the peak of the first spurious band, if the wide sweep has one."""
    spec, f, level = analysis.spec, wide.frequency, decibels(wide.s21)
    is_peak = (level[1:-1] > level[:-2]) & (level[1:-1] >= level[2:])
    beyond = max(1.4 * spec.centre, spec.f_high + spec.bandwidth / 4)
    if spec._is_low_pass:  # the lobes between its zeros are no pass bands
        beyond, is_peak = band_of(f, wide.s, spec)[1], is_peak & (level[1:-1] > SPURIOUS_DB)
    peaks = 1 + np.nonzero(is_peak & (f[1:-1] > beyond))[0]
    if not len(peaks):
        return None
    first = peaks[level[peaks] >= min(SPURIOUS_DB, level[peaks].max())][0]
    band = peaks[(peaks >= first) & (f[peaks] < f[first] + 0.3 * spec.centre)]
    top = band[level[band] > level[band].max() - EQUAL_PEAKS_DB][0]
    close = solve_circuit(analysis.circuit, analysis.board, np.linspace(f[top - 1], f[top + 1], 41), spec.z0)
    best = int(np.abs(close.s21).argmax())
    return float(close.frequency[best]), float(decibels(close.s21)[best])


def _triple(values: Array) -> tuple[float, float, float]:
    return float(values[0]), float(values[1]), float(values[2])

"""The full-wave response of nearby dimensions, and its slopes, from one solution."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from halfwave._model.response import Array
from halfwave._model.substrate import Substrate
from halfwave._solvers.fullwave.band import Band
from halfwave._solvers.fullwave.motion import PROBE, Probes
from halfwave._solvers.fullwave.reference import against, feed_impedances, passive_with_slopes, slopes_against
from halfwave._solvers.fullwave.sloped_band import Evaluation, SlopedBand
from halfwave._threads import one_thread

SWEEPS = 4
"""So many of the last sweeps are kept ready. A tuner asks for the same few again and again."""


class Part(NamedTuple):
    """Some frequencies of a sweep, and the share that a band has in the result at each."""

    band: Band
    rows: Array
    share: Array


class Sloped:
    """S at a step from a solver's layout, at any frequency. At no step it is the solver's own response."""

    @one_thread()
    def __init__(
        self,
        probes: Probes,
        substrate: Substrate,
        z0: float,
        bands: Sequence[Band],
        parts_of: Callable[[Array], tuple[Array, list[Part]]],
    ) -> None:
        """`bands` are those that are solved so far. Any others that `parts_of` names get their slopes then."""
        self._probes, self._substrate, self._z0, self._parts_of = probes, substrate, z0, parts_of
        self._bands = {band: SlopedBand(band, substrate, probes) for band in bands}
        self._sweeps: dict[tuple[bytes, bool], Evaluation] = {}

    @property
    def work(self) -> float:
        """What the model has cost so far, in the units of `Solver.work` and beyond it."""
        return sum(band.work for band in self._bands.values())

    @property
    def known(self) -> Array:
        """For each dimension, whether its slope could be had. Any other must not be moved."""
        return np.all([self._probes.known, *(band.known for band in self._bands.values())], axis=0)

    @one_thread()
    def s(self, step: Array, frequency: Array, lossy: bool = True) -> Array:
        """By frequency and two ports. Without `lossy`, real materials only slow the waves."""
        return self._over(frequency, lossy)(step, False)[0]

    @one_thread()
    def s_and_slopes(self, step: Array, frequency: Array, lossy: bool = True) -> tuple[Array, Array]:
        """`s`, and by dimension its derivative at that step."""
        return self._over(frequency, lossy)(step, True)

    def _over(self, frequency: Array, lossy: bool) -> Evaluation:
        key = np.asarray(frequency, float).tobytes(), lossy
        kept = key in self._sweeps
        self._sweeps[key] = self._sweeps.pop(key) if kept else self._prepared(np.array(frequency, float), lossy)
        if len(self._sweeps) > SWEEPS:
            del self._sweeps[next(iter(self._sweeps))]
        return self._sweeps[key]

    def _prepared(self, frequency: Array, lossy: bool) -> Evaluation:
        (frequency, parts), probes, z0 = self._parts_of(frequency), self._probes, self._z0
        count, pieces = len(probes.origin), []
        for band, rows, share in parts:
            if band not in self._bands:
                self._bands[band] = SlopedBand(band, self._substrate, probes)
            own = self._bands[band]
            evaluation, offset = own.over(frequency[rows], lossy), np.zeros(1)
            if own.band is not band:  # it has another mesh, whose error is not quite the same
                offset = band.s(frequency[rows], lossy) - evaluation(probes.origin, False)[0]
            pieces.append((rows, share[:, None, None], evaluation, offset))
        z = feed_impedances(
            [probes.layout, *(one for pair in probes.pairs for one in pair)], self._substrate, frequency
        )
        dlog_z = np.log(z[1::2] / z[2::2]) / (2 * PROBE)

        def evaluate(step: Array, sloped: bool) -> tuple[Array, Array]:
            s, ds = np.zeros((len(frequency), 2, 2), complex), np.zeros((count * sloped, len(frequency), 2, 2), complex)
            for rows, share, evaluation, offset in pieces:
                own, slopes = evaluation(step, sloped)
                s[rows] += share * (own + offset)
                ds[:, rows] += share * slopes
            feeds = z[0] * np.exp(np.tensordot(step, dlog_z, 1))
            if sloped:
                ds = slopes_against(s, feeds, z0, ds, dlog_z)
            return passive_with_slopes(against(s, feeds, z0), ds)

        return evaluate

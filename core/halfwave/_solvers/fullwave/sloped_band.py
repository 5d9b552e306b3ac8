"""One band's reduced model as a function of the dimensions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from halfwave._model.notices import quietly
from halfwave._model.response import C0, Array
from halfwave._model.substrate import Substrate
from halfwave._solvers.fullwave.band import Band
from halfwave._solvers.fullwave.gradients import Gradients
from halfwave._solvers.fullwave.motion import ALIKE, PROBE, Probes, motion_of, parting
from halfwave._solvers.fullwave.parity import Parity
from halfwave._solvers.fullwave.plan import Plan

WORK = 0.5
"""What the slopes cost, as a share of the solution that they start from."""

Evaluation = Callable[[Array, bool], tuple[Array, Array]]
"""From a step, and whether slopes are wanted, to S and its slopes by dimension; by none, if they are not."""


class SlopedBand:
    """If the dimensions would break the band's symmetry or part its corners, a band that allows that is solved."""

    def __init__(self, band: Band, substrate: Substrate, probes: Probes) -> None:
        plan, self.work = band.plan, 0.0
        symmetric = probes.keep_symmetry(plan)

        def planned(probes: Probes) -> Plan:
            return Plan(probes.layout, substrate, plan.low, plan.high, plan.refinement, symmetric)

        own = plan if symmetric else planned(probes)
        motion = motion_of(own, probes)
        if (step := parting(motion.clashes)).any():
            probes = probes.at(step)
            own = planned(probes)
            motion = motion_of(own, probes)
        if own is not plan:
            band, self.work = Band(own, quietly), own.work
        self.band, self._origin, self._motion = band, probes.origin, motion
        self.known = probes.known & (np.abs(motion.clashes) <= ALIKE).all(axis=0)
        self._refed = probes.change_feeds(bool(own.walls))
        self.work += WORK * own.work
        self._gradients = cache(Gradients(band, motion).of)

    def over(self, frequency: Array, lossy: bool) -> Evaluation:
        """S against the feeds' own impedances. All that does not depend on the step is done once, here."""
        band, model = self.band, self.band.model(lossy)
        weights = band.weights(frequency)
        rows = np.eye(model.solutions[0].system.charges.shape[1])
        reads = np.concatenate(band.waves(frequency, lossy, np.broadcast_to(rows, (len(frequency), *rows.shape))), 1)
        parities = [
            Parity(solution, slopes, weights, reads, band.drives)
            for solution, slopes in zip(model.solutions, self._gradients(lossy))
        ]
        # The waves are read in the middle of each line's window, and carried from there to a port that has moved.
        slowness = np.array([own(frequency) for own in model.slowness]).T
        paths = self._feed_slopes(lossy, self._gradients(lossy))[:, None] * band.windows
        delays = 2j * np.pi * frequency[:, None] / C0 * (paths - slowness * self._motion.feeds.T[:, None])
        delays = delays[..., None] + delays[..., None, :]

        def evaluate(step: Array, sloped: bool) -> tuple[Array, Array]:
            step = step - self._origin
            both = band.joined([parity.reflection(step, sloped) for parity in parities], frequency, lossy)
            both *= np.exp(np.tensordot(np.expm1(step), delays, 1))
            return both[0], both[1:] + both[0] * (delays.T * np.exp(step)).T[: len(both) - 1]

        return evaluate

    def _feed_slopes(self, lossy: bool, slopes: list[Array]) -> Array:
        """Of each feed's slowness, by dimension. The model measures them on its own lines, as the band did."""
        systems = [solution.system for solution in self.band.model(lossy).solutions]

        def slowness(k: int, step: float) -> Array:
            changes = (np.split(step * own[k], 2) for own in slopes)
            moved = [
                replace(one, capacitance=one.capacitance + c, reluctance=one.reluctance + r)
                for one, (c, r) in zip(systems, changes)
            ]
            return self.band.slowness(moved).real.mean(axis=1)

        result = np.zeros(self._motion.feeds.shape).T
        for k in np.flatnonzero(self._refed).tolist():
            result[k] = (slowness(k, PROBE) - slowness(k, -PROBE)) / (2 * PROBE)
        return result

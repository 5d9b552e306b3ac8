"""One band's reduced model as a function of the dimensions.

C and K are taken as linear in the step, and the small system is solved there. So resonances and zeros move as they
should, where a straight line through S would hold for a far shorter way.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from halfwave._model.notices import quietly
from halfwave._model.response import C0, Array
from halfwave._model.substrate import Substrate
from halfwave._solvers.fullwave.band import Band
from halfwave._solvers.fullwave.gradients import Gradients
from halfwave._solvers.fullwave.motion import ALIKE, Probes, motion_of, parting
from halfwave._solvers.fullwave.plan import Plan
from halfwave._solvers.fullwave.system import System

WORK = 0.8
"""What the slopes cost, as a share of the solution that they start from."""
SLIGHT = 1e-5
"""A shape of the slopes over frequency that is under this share of the largest is left out."""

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
        self.work += WORK * own.work
        self._gradients = cache(Gradients(band, motion).of)

    def over(self, frequency: Array, lossy: bool) -> Evaluation:
        """S against the feeds' own impedances. All that does not depend on the step is done once, here."""
        band, model = self.band, self.band.model(lossy)
        weights = np.hstack(band.weights(frequency))
        rows = np.eye(model.solutions[0].system.charges.shape[1])
        reads = np.concatenate(band.waves(frequency, lossy, np.broadcast_to(rows, (len(frequency), *rows.shape))), 1)
        parities = [
            _Parity(solution.system, slopes, weights, reads, band.drives)
            for solution, slopes in zip(model.solutions, self._gradients(lossy))
        ]
        gammas = 2j * np.pi * frequency / C0 * np.array([slowness(frequency) for slowness in model.slowness])
        delays = -(gammas[..., None] * self._motion.feeds[:, None]).T
        delays = delays[..., None] + delays[..., None, :]
        joining = band.joined

        def evaluate(step: Array, sloped: bool) -> tuple[Array, Array]:
            step = step - self._origin
            both = joining([parity.reflection(step, sloped) for parity in parities], frequency, lossy)
            both *= np.exp(np.tensordot(step, delays, 1))
            return both[0], both[1:] + both[0] * delays[: len(both) - 1]

        return evaluate


class _Parity:
    """The reduced system of one parity, at fixed frequencies."""

    def __init__(self, system: System, slopes: Array, weights: Array, reads: Array, drives: slice) -> None:
        """`reads` turn the lines' charges into the outgoing waves and then the fixed ones, as `Band.waves` has them."""
        samples, size = system.capacitance.shape[:2]
        self._drives, self._upper = system.drives[:, drives], np.triu_indices(size)
        self._ports = reads.shape[1] - self._drives.shape[1]
        self._reads = np.einsum("fs,sfwn->fwn", weights[:, :samples], reads @ system.charges[:, None])
        self._matrices = np.tensordot(weights, np.concatenate([system.capacitance, system.reluctance]), 1) + system.load
        # Over frequency the slopes are sums of a few shapes.
        basis, mixes = np.linalg.qr(weights)
        whole = np.tensordot(mixes, slopes, (1, 1))
        flat = whole.reshape(len(whole), -1)
        squares, shapes = np.linalg.eigh(flat @ flat.conj().T)
        shapes = shapes[:, squares >= SLIGHT**2 * squares[-1]]
        self._weights = basis @ shapes
        self._slopes = np.tensordot(shapes.conj().T, whole, 1)
        """By shape and dimension."""
        self._flat = self._slopes.transpose(2, 0, 1, 3).reshape(size, -1).astype(np.complex64)

    def reflection(self, step: Array, sloped: bool) -> Array:
        """By frequency and two ports: at the step, and then if `sloped` its slope by each dimension."""
        count, size = self._matrices.shape[:2]
        matrices = (self._weights @ np.tensordot(self._slopes, step, (1, 0)).reshape(-1, size * size)).reshape(
            -1, size, size
        )
        matrices += self._matrices
        drives = np.broadcast_to(self._drives, (count, *self._drives.shape))
        sources = np.concatenate([drives, self._reads.swapaxes(1, 2)], axis=2) if sloped else drives
        v, adjoints = np.split(np.linalg.solve(matrices, sources), [drives.shape[2]], axis=2)
        outgoing, fixed = np.split(self._reads @ v, [self._ports], axis=1)
        mixes = np.linalg.inv(fixed)
        each = outgoing @ mixes
        if not sloped:
            return each[None, ..., : self._ports]
        right = (v @ mixes[..., : self._ports]).astype(np.complex64)
        left = (adjoints[..., : self._ports] - adjoints[..., self._ports :] @ each.swapaxes(1, 2)).astype(np.complex64)
        applied = (left.swapaxes(1, 2).reshape(-1, size) @ self._flat).reshape(count, -1, size) @ right
        applied = applied.reshape(count, self._ports, -1, len(step) * self._ports)
        slopes = -(self._weights[:, None, None] @ applied).reshape(count, self._ports, len(step), -1)
        return np.concatenate([each[None, ..., : self._ports], slopes.transpose(2, 0, 1, 3)])

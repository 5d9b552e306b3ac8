"""The reduced system of one parity as a function of the step, at fixed frequencies.

The small system is solved at the step, so resonances and zeros move as they should. A straight line through S would
hold for a far shorter way. With A its matrix, v the solution and λ the adjoint one, a reflection changes by -λᵀ δA v.

Beyond its slope, each of C and K gets a term of second order in its relative change e:

    1 + e + (e + e² / 2) g (e + e² / 2)

Among the resonant modes g is 1/2, as in exp(e): there C and K go as powers of the dimensions, whose logarithms are the
step. Among the others g is 1, as in 1 / (1 - e): they let the potential settle where one piece grows at the cost of its
neighbour, as on both sides of a tap, and pieces in series add their L, not their K. The term has no pole, and adds no
negative energy, however long the step.
"""

from __future__ import annotations

import numpy as np

from halfwave._model.response import Array
from halfwave._solvers.fullwave.system import Solution

SLIGHT = 1e-5
"""A shape of the slopes over frequency that is under this share of the largest is left out."""
FLOOR = 1e-3
"""The share of its greatest eigenvalue that C or K gets before a change is taken relative to it: a constant potential
has no K at all."""


class Parity:
    """Gives the reflections of charge. `reads` turn the lines' charges into the waves of `Band.waves`, end to end."""

    def __init__(
        self, solution: Solution, slopes: Array, weights: tuple[Array, Array], reads: Array, drives: slice
    ) -> None:
        system = solution.system
        samples, both = len(system.capacitance), np.concatenate([system.capacitance, system.reluctance])
        self._drives = system.drives[:, drives]
        self._ports = reads.shape[1] - self._drives.shape[1]
        self._reads = np.einsum("fs,sfwn->fwn", weights[0], reads @ system.charges[:, None])
        self._matrices = np.tensordot(np.hstack(weights), both, 1) + system.load
        over_frequency, self._slopes = _compressed(np.hstack(weights), slopes)
        self._weights = np.column_stack([over_frequency, *(own.sum(axis=1) for own in weights)])
        # The second order is that of the middle sample, without loss.
        middle = [samples // 2, samples + samples // 2]
        sizes, shapes = np.linalg.eigh(both[middle].real)
        roots = np.sqrt(np.abs(sizes) + FLOOR * sizes[:, -1:])[:, None]
        self._roots, inverse = shapes * roots, shapes / roots
        self._relative = inverse.swapaxes(1, 2) @ slopes[:, middle].real @ inverse
        resonant = np.linalg.qr(self._roots[:, : solution.lowest].swapaxes(1, 2))[0]
        self._root_of_g = np.eye(len(system.load)) - (1 - np.sqrt(0.5)) * resonant @ resonant.swapaxes(1, 2)

    def reflection(self, step: Array, sloped: bool) -> Array:
        """By frequency and two ports: at the step, and then if `sloped` its slope by each dimension."""
        ports, (count, size, _) = self._ports, self._matrices.shape
        e = np.tensordot(step, self._relative, 1)
        root = self._roots @ (e + e @ e / 2) @ self._root_of_g
        change = np.concatenate([np.tensordot(step, self._slopes, 1), root @ root.swapaxes(1, 2)])
        matrices = np.tensordot(self._weights, change, 1)
        matrices += self._matrices
        drives = np.broadcast_to(self._drives, (count, *self._drives.shape))
        sources = np.concatenate([drives, self._reads.swapaxes(1, 2)], axis=2) if sloped else drives
        v, adjoints = np.split(np.linalg.solve(matrices, sources), [drives.shape[2]], axis=2)
        outgoing, fixed = np.split(self._reads @ v, [ports], axis=1)
        mixes = np.linalg.inv(fixed)
        each = outgoing @ mixes
        if not sloped:
            return each[None, ..., :ports]
        inner = self._relative + (e @ self._relative + self._relative @ e) / 2
        half = self._roots @ inner @ (self._root_of_g @ root.swapaxes(1, 2))
        changes = np.concatenate([self._slopes, half + half.swapaxes(2, 3)], axis=1, dtype=np.complex64)
        right = (v @ mixes[..., :ports]).astype(np.complex64)
        left = (adjoints[..., :ports] - adjoints[..., ports:] @ each.swapaxes(1, 2)).astype(np.complex64)
        applied = (left.swapaxes(1, 2).reshape(-1, size) @ changes.reshape(-1, size).T).reshape(count, -1, size) @ right
        slopes = np.einsum("fadsb,fs->dfab", applied.reshape(count, ports, len(step), -1, ports), -self._weights)
        return np.concatenate([each[None, ..., :ports], slopes])


def _compressed(weights: Array, slopes: Array) -> tuple[Array, Array]:
    """A few shapes over frequency in place of the samples' `weights`, and the slopes by dimension and shape."""
    basis, mixes = np.linalg.qr(weights)
    whole = np.tensordot(mixes, slopes, (1, 1))
    flat = whole.reshape(len(whole), -1)
    squares, shapes = np.linalg.eigh(flat @ flat.conj().T)
    shapes = shapes[:, squares >= SLIGHT**2 * squares[-1]]
    return basis @ shapes, np.tensordot(shapes.conj().T, whole, 1).swapaxes(0, 1).copy()

"""The full-wave model of one layout over one band, reduced until a frequency costs microseconds.

`couplings` gives P and L at Chebyshev's points of the band, `system` reduces the nodal equations, and `deembedding`
reads the waves. A symmetric layout has S11 = (even + odd) / 2 and S21 = (even - odd) / 2 from two reflections.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from halfwave._model.notices import Progress
from halfwave._model.response import C0, ETA0, Array
from halfwave._model.substrate import Substrate, in_series
from halfwave._solvers.fullwave import deembedding, materials
from halfwave._solvers.fullwave.couplings import couplings
from halfwave._solvers.fullwave.greens import Remainder, remainder_kernels
from halfwave._solvers.fullwave.network import node_maps
from halfwave._solvers.fullwave.plan import Plan
from halfwave._solvers.fullwave.segments import Tables
from halfwave._solvers.fullwave.system import Coupling, Reduction, Shorts, Solution, System, reduced
from halfwave._solvers.fullwave.vias import shorts_of
from halfwave._solvers.fullwave.walls import image_kernels
from halfwave._threads import one_thread, side_by_side

APART = 1.15
"""A de-embedding line's radiation can be told from its own wave only if that wave is this much slower."""


class Model(NamedTuple):
    """A band's reduced equations, with loss or without."""

    solutions: list[Solution]
    """For each parity."""
    slowness: list[chebyshev.Chebyshev]
    """Of each feed, relative to light; complex with loss."""


class Band:
    """S-parameters anywhere between a plan's two frequencies, relative to the feeds' own impedance."""

    @one_thread()
    def __init__(self, plan: Plan, progress: Progress) -> None:
        self.plan = plan
        doing = f"Solving for {plan.unknowns:,} unknowns"
        progress(0.0, doing)
        self._lines = [deembedding.line_of(plan.meshes, port, plan.extension) for port in plan.half.ports]
        self._rows = np.cumsum([len(line.rows) for line in self._lines])[:-1]
        self.windows = np.array([line.probes.mean() for line in self._lines])
        """How far from each port its waves are read."""
        self._samples = np.array(plan.frequencies)
        basis, medium = plan.basis, plan.medium

        def tables() -> list[Tables]:
            return [basis.tables(plan.static_panels, fine=True), basis.tables(plan.remainder_panels, fine=False)]

        def kernels() -> tuple[Remainder, Remainder, list[Shorts]]:
            scalar, vector = remainder_kernels(medium, plan.frequencies, plan.remainder_panels)
            if plan.walls:  # once, before two threads ask for them
                image_kernels(
                    medium, plan.walls, plan.frequencies, plan.remainder_panels, plan.wall_panels, plan.halves
                )
            return scalar, vector, shorts_of(plan) if plan.halves else []

        prepared: list[Any] = side_by_side(tables, kernels)
        (fine, coarse), (scalar, vector, shorts) = prepared
        self.remainders = scalar, vector
        progress(0.15, doing)
        resistive = bool(plan.board.resistivity and plan.board.thickness)
        potential, inductance = side_by_side(
            lambda: couplings(plan, False, scalar, fine, coarse),
            lambda: couplings(plan, True, vector, fine, coarse, resistive),
        )
        progress(0.7, doing)
        self.parities = side_by_side(
            *(partial(self._reduced, k, potential[0], inductance, shorts) for k in range(len(fine)))
        )
        progress(0.85, doing)
        self._reactive, self._lossy = self._models(self.parities, fine, resistive)
        side_by_side(*(space.close for one in self.parities for space in one.spaces))
        progress(1.0, doing)
        self._space_slowness = 1.0 if medium.open else float(np.sqrt(in_series((*medium.below, *medium.above)).er))
        self._trimmed = plan.radiates and self._reactive.slowness[0](plan.low) > APART * self._space_slowness
        self.drives = slice(None, None, 1 if self._trimmed else len(self._lines[0].drives))
        """Those that are used: all where the lines' radiation is cancelled, and else only the far ends'."""

    def model(self, lossy: bool) -> Model:
        return self._lossy if lossy else self._reactive

    def feed_permittivity(self, frequency: Array) -> Array:
        """The effective permittivity of the first feed, as measured on its de-embedding line."""
        return self._reactive.slowness[0](frequency) ** 2

    @one_thread()
    def s(self, frequency: Array, lossy: bool = True) -> Array:
        """Without `lossy`, real materials only slow the waves."""
        model, weights = self.model(lossy), self.weights(frequency)

        def reflection(solution: Solution) -> Array:
            outgoing, fixed = self.waves(frequency, lossy, solution.system.on_lines(*weights))
            return outgoing[..., self.drives] @ np.linalg.inv(fixed[..., self.drives])[..., : len(self._lines)]

        return self.joined(side_by_side(*(partial(reflection, one) for one in model.solutions)), frequency, lossy)

    def waves(self, frequency: Array, lossy: bool, charges: Array) -> tuple[Array, Array]:
        """The outgoing waves, and the waves that the `drives` are mixed to fix; by frequency, wave and column.

        The latter are the incoming ones, and then any that the lines radiate. The wanted mix sends a unit wave into
        one port and nothing else towards the filter.
        """
        k = 2 * np.pi * frequency / C0
        gammas = [1j * k * slowness(frequency) for slowness in self.model(lossy).slowness]
        each = list(zip(self._lines, gammas, np.split(charges, self._rows, axis=1)))
        waves = [deembedding.waves(*one) for one in each]
        incoming, outgoing = np.stack(waves, axis=2)
        if not self._trimmed:
            return outgoing, incoming
        in_space = k * self._space_slowness * np.sqrt(np.maximum(1 - (self.plan.cutoff / frequency) ** 2, 0))
        radiated = [
            deembedding.space_wave(line, gamma, in_space, charge, *own)
            for (line, gamma, charge), own in zip(each, waves)
        ]
        return outgoing, np.concatenate([incoming, np.stack(radiated, axis=1)], axis=1)

    def joined(self, reflections: Sequence[Array], frequency: Array, lossy: bool) -> Array:
        """S from each parity's reflections of charge, whose last axes are the frequency and two ports."""
        if len(reflections) == 1:
            # A wave of charge is one of voltage times the capacitance, and one of power by the root of the impedance.
            slowness = np.array([own(frequency) for own in self.model(lossy).slowness])
            scale = slowness.T.real / np.sqrt(self.plan.feed_z)
            return reflections[0] * scale[:, None, :] / scale[:, :, None]
        even, odd = reflections
        return np.where(np.eye(2), even + odd, even - odd) / 2

    def slowness(self, systems: Sequence[System]) -> Array:
        """Each feed's, at the samples, as measured on its de-embedding line."""
        charges = np.concatenate([system.on_lines(*self.weights(self._samples)) for system in systems], axis=-1)
        each = zip(self._lines, np.split(charges, self._rows, axis=1))
        betas = np.array([deembedding.phase_constant(line, own, self.plan.shortest) for line, own in each])
        return betas * C0 / (2 * np.pi * self._samples)

    def _models(self, parities: list[Reduction], fine: Tables, resistive: bool) -> tuple[Model, Model]:
        """Without loss and with it."""
        plan, samples = self.plan, self._samples

        charges, currents = [one.spaces[0] for one in parities], [own for one in parities for own in one.spaces[1:]]
        charge, current = side_by_side(
            lambda: materials.charge_terms(plan, fine, charges) if plan.medium.nudged()[1] else [],
            lambda: materials.current_terms(plan, currents) if resistive else [],
        )

        def solved(board: Substrate) -> tuple[list[Solution], Array]:
            relaxation, depths = materials.weights(board, samples)
            solutions = []
            for k, one in enumerate(parities):
                of_charge = [np.tensordot(relaxation, terms, 1) for terms in charge[k : k + 1]]
                of_current = [np.tensordot(depths, terms, 1) for terms in current[2 * k : 2 * k + 2]]
                more = [*(of_charge or [np.zeros(1)]), *(of_current or [np.zeros(1)] * 2)]
                solutions.append(one.system(np.array([relaxation, depths[:, :1]]), more))
            return solutions, self.slowness([one.system for one in solutions])

        def model(solutions: list[Solution], slowness: Array) -> Model:
            return Model(solutions, [chebyshev.Chebyshev.fit(samples, own, 2) for own in slowness])

        if not charge and not current:
            solutions, slowness = solved(plan.board)
            return (model(solutions, slowness.real),) * 2
        reactive, lossy = side_by_side(partial(solved, plan.board._reactive()), partial(solved, plan.board))
        # What a lossless line seems to lose is the space wave's error, which is the same with loss.
        return model(reactive[0], reactive[1].real), model(lossy[0], lossy[1] - 1j * reactive[1].imag)

    def _reduced(
        self, parity: int, potential: list[Coupling], inductance: list[list[Coupling]], shorts: list[Shorts]
    ) -> Reduction:
        plan, lines = self.plan, self._lines
        maps = node_maps(plan.meshes, plan.half, 1 - 2 * parity)
        # A mirror turns a current along x round; half a turn does so to a current along y as well.
        of_x, of_y = inductance[0][::-1][parity], inductance[1][:: plan.half.flip][parity]
        drives, ends = (maps[0].T @ np.vstack([line.drives[:count] for line in lines]).T for count in (None, 1))
        return reduced(
            (potential[parity], of_x, of_y),
            maps,
            2 * np.pi * self._samples / C0,
            drives,
            ends * np.sqrt(ETA0 / plan.feed_z[: len(lines)]),
            np.vstack([line.rows for line in lines]),
            plan.fineness.tolerance,
            shorts[parity] if shorts else None,
        )

    def weights(self, frequency: Array) -> tuple[Array, Array]:
        """Of the samples of C and of K: Lagrange's polynomials through Chebyshev's points, times jk and over jk."""
        plan, jk = self.plan, 2j * np.pi * frequency / C0
        x = 2 * (np.append(self._samples, frequency) - plan.low) / (plan.high - plan.low) - 1
        at_samples, wanted = np.split(chebyshev.chebvander(x, plan.samples - 1), [plan.samples])
        shares = wanted @ np.linalg.inv(at_samples)
        return shares * jk[:, None], shares / jk[:, None]

"""A spec mask tried on many boards at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from halfwave._analysis.low_pass_surrogate import LowPassSurrogate
from halfwave._analysis.measures import band_of
from halfwave._analysis.surrogate import Surrogate, between, peaks_of, port_waves
from halfwave._analysis.sweeps import DRIFT
from halfwave._analysis.variables import Variables
from halfwave._analysis.variations import TOLERANCED, Reading, Variations
from halfwave._model.dimensions import Geometry
from halfwave._model.old_mask import Limit
from halfwave._model.response import Array, Response
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._model.tolerances import Tolerances
from halfwave._solvers.circuit import MODEL as CIRCUIT_MODEL

BOARDS = 1000
DB_PER_NEPER = 20 / np.log(10)


def random_boards(tolerances: Tolerances, count: int = BOARDS, seed: int = 0) -> Array:
    """Each figure is normal, with its tolerance as three standard deviations. A maker rejects what lies outside it."""
    draws = np.random.RandomState(seed).standard_normal((count, len(TOLERANCED)))
    return np.clip(draws / 3, -1, 1) * [getattr(tolerances, name) for name in TOLERANCED]


def grid_for(limits: Sequence[Limit], band: tuple[float, float], order: int, fineness: int, peaks: Array) -> Array:
    """Frequencies at which to know a response, so that these limits can be read off it on any board.

    They crowd as the ripples do inside `band`, and thin out along its skirts. `peaks` are those of |S21| beyond.
    """
    lower = band[0] or -band[1]  # a low-pass response is the upper half of a band about DC
    centre, half = (lower + band[1]) / 2, (band[1] - lower) / 2
    ripples = np.cos(np.linspace(0, np.pi, fineness * (order + 1) + 1))
    skirt = 1 + np.geomspace(0.3 / fineness, max(limit.high for limit in limits) / half, 4 * fineness)
    # The edges are taken as they are: worked out anew, the last bit would decide whether they lie inside the band.
    grid = np.append(centre + half * np.concatenate([0.95 * ripples, skirt, -skirt]), band)
    parts = [grid[(grid > 1e-9 * half) & (np.abs(grid - centre) < 1.5 * half)]]
    for limit in limits:
        low, high = max(limit.low, 1e-4 * limit.high), limit.high
        parts.append([low, high])
        if limit.kind == "rejection":
            parts.append(np.outer([low, high], 1 + DRIFT * np.array([-1, -0.4, 0.4, 1])).ravel())
            others = np.concatenate([grid, np.linspace(low, high, fineness * (1 if band[0] else 5))])
            parts.append(others[(others > low) & (others < high)])
            parts.append(peaks[(peaks > low * (1 - DRIFT)) & (peaks < high * (1 + DRIFT))][:fineness])
    return np.unique(np.concatenate(parts))


class Trial:
    """Each limit at each point of the grid in its range, on each board. The first board is the nominal one."""

    def __init__(
        self, limits: Sequence[Limit], grid: Array, ports: int, variations: Variations | None, boards: Array
    ) -> None:
        """The match has its points once for each of so many `ports`."""
        self.limits, self.grid = limits, grid
        parts = [
            (k, port, f)
            for k, limit in enumerate(limits)
            for port in range(ports if limit.kind == "return_loss" else 1)
            for f in grid[(grid >= limit.low) & (grid <= limit.high)]
        ]
        self.limit, self._port, frequency = map(np.array, zip(*parts))
        home, self._added, self._factor = frequency[None], np.zeros((1, len(frequency))), np.ones((1, len(frequency)))
        if variations:
            home, added, self._factor = variations.of(np.vstack([0 * boards[:1], boards]), frequency)
            self._added = added[:, self._port, np.arange(len(frequency))]
        self._reading = Reading(grid, home)
        kinds = np.array([limit.kind for limit in limits])[self.limit]
        self.is_match, self.is_loss = kinds == "return_loss", kinds == "loss"
        self._level_db = np.array([limit.level_db for limit in limits])[self.limit]
        self._relative = np.array([limit.relative for limit in limits])[self.limit]

    def margins(self, reflected: Array, passed: Array) -> Array:
        """In dB, by board and point, from the nominal `port_waves` on the grid."""
        loss = -DB_PER_NEPER * (self._reading.of(np.log(passed)) + np.log(self._factor))
        least = loss[:, self.is_loss].min(axis=1, keepdims=True)
        return self._margins(self.reflections(reflected), loss, least, slice(None))

    def reflections(self, reflected: Array) -> Array:
        """By board and point, each at its own port."""
        return self._reading.of_ports(reflected, self._port) + self._added

    def chosen_margins(self, reflected: Array, passed: Array, chosen: tuple[Array, Array]) -> Array:
        """Of some pairs of a board and a point, for each row of waves."""
        level = -DB_PER_NEPER * np.log(passed)
        own = self._reading.of(level[0]) - DB_PER_NEPER * np.log(self._factor)
        best = (chosen[0], np.nonzero(self.is_loss)[0][own[chosen[0]][:, self.is_loss].argmin(axis=1)])
        loss, least = (self._reading.of(level, at) - DB_PER_NEPER * np.log(self._factor[at]) for at in (chosen, best))
        reflected = self._reading.of_ports(reflected, self._port[chosen[1]], chosen) + self._added[chosen]
        return self._margins(reflected, loss, least, chosen[1])

    def _margins(self, reflected: Array, loss: Array, least: Array, points: Array | slice) -> Array:
        """The match's is linear in |S11|, and in dB only where it is small: a null would otherwise have no slope."""
        asked = self._level_db[points]
        match = DB_PER_NEPER * (1 - np.abs(reflected) * 10 ** (asked / 20))
        other = np.where(self.is_loss[points], asked - loss, loss - asked - self._relative[points] * least)
        return np.where(self.is_match[points], match, other)


class Spread:
    """A finished response under tolerances."""

    def __init__(
        self, surrogate: Surrogate, x: Array, response: Response, limits: Sequence[Limit], causes: int = len(TOLERANCED)
    ) -> None:
        """`surrogate` is mapped to `response`, which is that of the dimensions x."""
        dimensions = surrogate.variables.dimensions(x + surrogate.offset)
        self._response, self._limits = response, limits
        self.grid = grid_for(limits, surrogate.band, dimensions.order, 16, response.frequency[peaks_of(response)])
        self._variations = Variations(dimensions, surrogate.substrate, response.z0, surrogate.band, self.grid, causes)

    def magnitudes(self, rows: Array, frequency: Array) -> tuple[Array, Array]:
        """The reflections by row, port and frequency, and |S21| by row and frequency."""
        home, added, factor = self._variations.of(rows, frequency)
        reflected, passed = self._nominal(home)
        # Outside the pass band the phase of S21 jumps at each zero, so only a reflection's size can be read between.
        known = self._response
        plain = np.stack([np.interp(home, known.frequency, np.abs(wave)) for wave in (known.s11, known.s22)], axis=1)
        varied = np.abs(reflected[:, : self._variations.ports] + added)
        passes = (passed > 0.03 * passed.max())[:, None]
        return np.minimum(np.where(passes, varied, plain), 1), np.minimum(passed * factor, 1)

    def misses(self, rows: Array) -> dict[str, Array]:
        """By how many dB each board misses each kind of limit; negative if it keeps it."""
        parts = []
        for some in np.array_split(rows, len(rows) // 2000 + 1):
            trial = Trial(self._limits, self.grid, self._variations.ports, self._variations, some)
            parts.append(-trial.margins(*self._nominal(self.grid))[1:])
        kinds = np.array([limit.kind for limit in self._limits])[trial.limit]
        over = np.concatenate(parts)
        return {
            kind: over[:, kinds == kind].max(axis=1, initial=-np.inf) for kind in ("return_loss", "loss", "rejection")
        }

    def share(self, rows: Array) -> float:
        """Of the boards that work."""
        return float(np.mean(np.max(list(self.misses(rows).values()), axis=0) <= 0))

    def _nominal(self, frequency: Array) -> tuple[Array, Array]:
        known, (reflected, passed) = self._response.frequency, port_waves(self._response.s)
        reflected = np.stack([between(frequency, known, own) for own in reflected], axis=-2)
        return reflected, np.exp(np.interp(frequency, known, np.log(passed)))


def spread_of(
    spec: Spec,
    substrate: Substrate,
    dimensions: Geometry,
    response: Response,
    limits: Sequence[Limit],
    causes: int = len(TOLERANCED),
) -> Spread:
    """A full-wave response is first mapped, so that the circuit's ripples lie where its own do."""
    variables = Variables(dimensions, spec, substrate, dimensions.is_symmetric, widths=spec._is_low_pass)
    kind = LowPassSurrogate if spec._is_low_pass else Surrogate
    surrogate = kind(variables, spec, substrate, band_of(response.frequency, response.s, spec))
    if response.model != CIRCUIT_MODEL:
        surrogate.map_to(variables.start, response)
    return Spread(surrogate, variables.start, response, limits, causes)

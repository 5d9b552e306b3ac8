"""A spec mask tried on many boards at once."""

from __future__ import annotations

import numpy as np

from halfwave._analysis.measures import band_of
from halfwave._analysis.model import circuit_like
from halfwave._analysis.peaks import highest_peaks
from halfwave._analysis.sweeps import limit_grid
from halfwave._analysis.variations import TOLERANCED, Reading, Variations
from halfwave._analysis.waves import between, port_waves
from halfwave._model.dimensions import Geometry
from halfwave._model.mask import KINDS, LOSS, REJECTION, RETURN_LOSS, Mask
from halfwave._model.response import Array, Response
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._model.tolerances import Tolerances

BOARDS = 1000
FINENESS = 16
"""The points to a ripple at which a finished response is read."""
DB_PER_NEPER = 20 / np.log(10)


def random_boards(tolerances: Tolerances, count: int = BOARDS, seed: int = 0) -> Array:
    """Each figure is normal, with its tolerance as three standard deviations. A maker rejects what lies outside it."""
    draws = np.random.RandomState(seed).standard_normal((count, len(TOLERANCED)))
    return np.clip(draws / 3, -1, 1) * [getattr(tolerances, name) for name in TOLERANCED]


class Trial:
    """Each limit at each point of the grid in its range, on each board. The first board is the nominal one."""

    def __init__(self, mask: Mask, grid: Array, ports: int, variations: Variations | None, boards: Array) -> None:
        """The match has its points once for each of so many `ports`."""
        limits, self.grid = mask.limits, grid
        parts = [
            (k, port, f)
            for k, limit in enumerate(limits)
            for port in range(ports if limit.kind == RETURN_LOSS else 1)
            for f in grid[(grid >= limit.low) & (grid <= limit.high)]
        ]
        self.limit, self._port, frequency = map(np.array, zip(*parts))
        home, self._added, self._factor = frequency[None], np.zeros((1, len(frequency))), np.ones((1, len(frequency)))
        if variations:
            boards = np.vstack([0 * boards[:1], boards])
            home = variations.home(boards, frequency)
            for k, stop in enumerate(
                limits
            ):  # a narrow peak moves with the board, and must not slip between the points
                (inner,) = np.nonzero((self.limit == k) & (stop.kind == REJECTION))
                ends = home[:, inner[:1]], home[:, inner[-1:]]
                home[:, inner[1:-1]] = np.clip(frequency[inner[1:-1]], *ends)
            added, self._factor = variations.changes(boards, home)
            self._added = added[:, self._port, np.arange(len(frequency))]
        self._reading = Reading(grid, home)
        self.kind = np.array([limit.kind for limit in limits])[self.limit]
        self.is_match, self.is_loss = self.kind == RETURN_LOSS, self.kind == LOSS
        self.level_db = np.array([limit.level_db for limit in limits])[self.limit]
        self._relative = np.array([limit.relative for limit in limits])[self.limit]

    def margins(self, reflected: Array, passed: Array) -> Array:
        """The margins in dB, by board and point, from the nominal `port_waves` on the grid."""
        loss = -DB_PER_NEPER * (self._reading.of(np.log(passed)) + np.log(self._factor))
        least = loss[:, self.is_loss].min(axis=1, keepdims=True)
        return self._margins(self.reflections(reflected), loss, least, slice(None))

    def reflections(self, reflected: Array) -> Array:
        """The reflections by board and point, each at its own port."""
        return self._reading.of(reflected, (), self._port) + self._added

    def chosen_margins(self, reflected: Array, passed: Array, chosen: tuple[Array, Array]) -> Array:
        """The margins at some pairs of a board and a point, for each row of waves."""
        level = -DB_PER_NEPER * np.log(passed)
        own = self._reading.of(level[0]) - DB_PER_NEPER * np.log(self._factor)
        best = (chosen[0], np.nonzero(self.is_loss)[0][own[chosen[0]][:, self.is_loss].argmin(axis=1)])
        loss, least = (self._reading.of(level, at) - DB_PER_NEPER * np.log(self._factor[at]) for at in (chosen, best))
        reflected = self._reading.of(reflected, chosen, self._port[chosen[1]]) + self._added[chosen]
        return self._margins(reflected, loss, least, chosen[1])

    def _margins(self, reflected: Array, loss: Array, least: Array, points: Array | slice) -> Array:
        """The match's margin is linear in |S11|, since in dB a null would have no slope."""
        asked = self.level_db[points]
        match = DB_PER_NEPER * (1 - np.abs(reflected) * 10 ** (asked / 20))
        other = np.where(self.is_loss[points], asked - loss, loss - asked - self._relative[points] * least)
        return np.where(self.is_match[points], match, other)


class Spread:
    """A finished response under tolerances."""

    def __init__(
        self, circuit: Geometry, board: Substrate, response: Response, mask: Mask, causes: int = len(TOLERANCED)
    ) -> None:
        """`circuit` are the dimensions whose circuit has its ripples where `response` has them."""
        self._response, self._mask, band = response, mask, band_of(response.frequency, response.s, mask)
        self.grid = limit_grid(mask, band, circuit.order, FINENESS, highest_peaks(response))
        self._variations = Variations(circuit, board, response.z0, band, self.grid, causes)

    def magnitudes(self, rows: Array, frequency: Array) -> tuple[Array, Array]:
        """The reflections by row, port and frequency, and |S21| by row and frequency."""
        home = self._variations.home(rows, frequency)
        added, factor = self._variations.changes(rows, home)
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
            trial = Trial(self._mask, self.grid, self._variations.ports, self._variations, some)
            parts.append(-trial.margins(*self._nominal(self.grid))[1:])
        over = np.concatenate(parts)
        return {kind: over[:, trial.kind == kind].max(axis=1, initial=-np.inf) for kind in KINDS}

    def share(self, rows: Array) -> float:
        """The share of the boards that work."""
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
    mask: Mask,
    causes: int = len(TOLERANCED),
) -> Spread:
    circuit = circuit_like(spec, substrate, dimensions, response)
    return Spread(circuit, substrate._held_at(spec.centre), response, mask, causes)

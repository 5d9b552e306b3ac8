"""The share of boards that will work, by Monte Carlo, and the tolerance that costs most."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from halfwave._analysis.boards import BOARDS, random_boards, spread_of
from halfwave._analysis.variations import TOLERANCED
from halfwave._model.design import Design
from halfwave._model.limits import require
from halfwave._model.mask import LOSS, RETURN_LOSS
from halfwave._model.response import Array, decibels
from halfwave._model.tolerances import Tolerances
from halfwave._synthesis.masks import board_mask, mask_of
from halfwave._threads import one_thread

MAX_BOARDS = 100_000
PLOTTED = 200


@dataclass(frozen=True)
class Limits:
    """A board works if it keeps these over the pass bands, with its material loss, and keeps the stop bands."""

    return_loss_db: float
    loss_db: float


@dataclass(frozen=True, eq=False)
class Yield:
    boards: int
    seed: int
    tolerances: Tolerances
    limits: Limits
    share: float
    """Of the boards that work."""
    alone: dict[str, float]
    """The share if only that tolerance existed."""
    costliest: str | None
    """None if no board strays at all."""
    failures: dict[str, float]
    """The share that misses each of "return_loss", "loss" and "rejection"."""
    frequency: Array
    reflection_db: Array
    s21_db: Array
    """Of some of the boards, by board and frequency, for a plot. The reflection is the worse port's."""

    @property
    def error(self) -> float:
        """One standard deviation of `share`, from the number of boards."""
        return math.sqrt(self.share * (1 - self.share) / self.boards)


def usual_limits(design: Design) -> Limits:
    mask = board_mask(design.spec, design.predicted.worst_loss_db)
    return Limits(*(mask.of_kind(kind)[0].level_db for kind in (RETURN_LOSS, LOSS)))


def refuse_trial(boards: int, seed: int) -> None:
    require("boards", "The number of boards", boards, 10, MAX_BOARDS)
    require("seed", "The seed", seed, 0, 1e9)


@one_thread()
def estimate_yield(
    design: Design, tolerances: Tolerances, boards: int = BOARDS, seed: int = 0, limits: Limits | None = None
) -> Yield:
    """Each figure is normal, with its tolerance as three standard deviations, and the same over the whole filter."""
    refuse_trial(boards, seed)
    limits = limits or usual_limits(design)
    mask = mask_of(design.spec).with_level(RETURN_LOSS, limits.return_loss_db).with_level(LOSS, limits.loss_db)
    spread = spread_of(design.spec, design.substrate, design.dimensions, design.judged, mask)
    rows = random_boards(tolerances, boards, seed)
    alone, harm = {}, {}
    for name, only in zip(TOLERANCED, np.eye(len(TOLERANCED))):
        if name == "drill" and not design.layout.vias:
            rows = rows * (1 - only)
            continue
        worst = np.max(list(spread.misses(rows[:BOARDS] * only).values()), axis=0)
        alone[name] = float(np.mean(worst <= 0))
        harm[name] = (-alone[name], float(worst.max()))
    sweep = design.response.frequency
    frequency = np.linspace(sweep[0], sweep[-1], 401)
    reflected, s21 = spread.magnitudes(rows[:PLOTTED], frequency)
    misses = spread.misses(rows)
    return Yield(
        boards=boards,
        seed=seed,
        tolerances=tolerances,
        limits=limits,
        share=spread.share(rows),
        alone=alone,
        costliest=max(harm, key=harm.__getitem__) if rows.any() else None,
        failures={name: float(np.mean(by > 0)) for name, by in misses.items()},
        frequency=frequency,
        reflection_db=decibels(reflected.max(axis=1)),
        s21_db=decibels(s21),
    )

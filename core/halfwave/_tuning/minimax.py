"""Tune to a spec mask: the least worst loss at which every limit holds on the wanted share of boards.

Each step linearises all margins and solves that problem with a damping term, as in sequential quadratic
programming. Where not all can be had, they give way in this order: the loss, the boards beyond the nominal one, the
stop bands and the size, the pass band.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from halfwave._analysis.boards import DB_PER_NEPER, Trial, grid_for, random_boards
from halfwave._analysis.surrogate import Surrogate, peaks_of
from halfwave._analysis.variations import Variations, ports_to_judge
from halfwave._model.old_mask import Limit
from halfwave._model.response import Array
from halfwave._synthesis.shaping import NUDGE, Bounds
from halfwave._topologies.forms import layout_of
from halfwave._tuning.quadratic import solve_quadratic

PRICES = {"boards": 20.0, "room": 40.0, "size": 100.0, "rejection": 100.0, "loss": 100.0, "return_loss": 400.0}
"""Of a dB that is missed, in dB of loss. They only set the order of giving way; a limit that can be kept is kept."""
TUNING_BOARDS, TUNING_SEED = 300, 1
"""Other boards than those on which the yield is then judged."""
CLIMB = 0.15
"""Where the wanted share of boards is out of reach, each step aims this much above the share that works."""
SETTLED_DB = 0.03
FAR_DB = 20.0
"""A margin larger than this is left out of a step. None of the match's is."""
SIZE_SPARE = 20e-6
"""For rounding."""

_ROOM, _SIZE, _BOARDS = -3, -2, -1
"""The groups of margins that come after those of the limits."""


@dataclass(frozen=True)
class Goal:
    limits: tuple[Limit, ...]
    room: tuple[float | None, float | None] = (None, None)
    """The half-power edges are to stay inside these."""
    share: float | None = None
    """Of the boards; None for the nominal one alone."""
    given_up: frozenset[int] = frozenset()
    """The places of the limits that cannot be kept. A dB of theirs is then worth no more than a dB of loss."""
    least_loss: bool = True
    """Without it, the least change that keeps the limits, and that on the loss above all."""


class Tuned(NamedTuple):
    x: Array
    share: float
    """Of the boards that work, if the goal has any."""
    missed: Array
    """In dB, by limit."""


def tune_to_mask(surrogate: Surrogate, x: Array, goal: Goal, bounds: Bounds, steps: int, damping: float = 1) -> Tuned:
    """`damping` is that of the first step: 1 lets it change the ripple by a good part of its size."""
    problem = _Problem(surrogate, np.clip(x, bounds.low, bounds.high), goal)
    point = best = _Point(problem, problem.x, goal.share)
    stiffness, last, share, first_damping = np.ones(len(x)), np.zeros(len(x)), goal.share, damping
    for left in range(steps - 1, -1, -1):
        step = point.step(bounds, damping * (1 if left else 30), stiffness)
        # A dimension that swings to and fro is held more tightly, and one that keeps going less (Svanberg, 1987).
        move = (step.x - point.x) / problem.scale
        stiffness, last = (
            np.clip(stiffness * np.where(move * last < -0.01, 3, np.where(move * last > 0.01, 0.5, 1)), 0.1, 100),
            move,
        )
        if np.abs((step.x - problem.x) / problem.scale).max() > 2 and left > 1:  # the ripples have moved
            problem = _Problem(surrogate, step.x, goal)
        elif surrogate.response:
            surrogate.follow(step.x)
        if goal.share and share and step.missed[_BOARDS] > (0.5 if left < steps - 3 else 4):
            share = min(share, point.share + CLIMB)
        elif goal.share and share and step.missed[_BOARDS] < SETTLED_DB:
            share = min(goal.share, share + CLIMB)
        climbing = share != goal.share
        before, point = point, _Point(problem, step.x, share)
        best = min(best, point, key=lambda one: one.rank)
        error = float((point.missed - step.missed)[: _BOARDS if climbing else None].max())
        gain = abs(before.merit - point.merit) * max(damping / first_damping, 1)
        if error < SETTLED_DB and gain < 0.003 * point.merit and not climbing and point.missed[_BOARDS] <= 0.5:
            break
        # To be out by a thirtieth of the loss counts as a dB.
        error = max(error, 30 * (point.loss_db - step.loss_db) / max(point.loss_db, 0.3))
        damping *= 4 if error > 3 else 2 if error > 1 else 0.5 if error < 0.3 else 1
    surrogate.follow(best.x)
    return Tuned(best.x, best.share, best.missed[:_ROOM])


class _Problem:
    """The goal on one grid of frequencies and one set of boards."""

    def __init__(self, surrogate: Surrogate, x: Array, goal: Goal) -> None:
        surrogate.follow(x)
        self.x = x
        self.surrogate, self.goal, variables, band = surrogate, goal, surrogate.variables, surrogate.band
        dimensions = variables.dimensions(x + surrogate.offset)
        response = surrogate.response
        peaks = np.zeros(0) if response is None else response.frequency[peaks_of(response)]
        self.edges = np.array([edge for edge in goal.room if edge])
        grid = np.union1d(grid_for(goal.limits, band, dimensions.order, 10 if response else 7, peaks), self.edges)
        variations = Variations(dimensions, surrogate.substrate, surrogate.spec.z0, band, grid) if goal.share else None
        boards = random_boards(surrogate.spec.tolerances, TUNING_BOARDS, TUNING_SEED)
        ports = variations.ports if variations else ports_to_judge(dimensions)
        self.trial = Trial(goal.limits, grid, ports, variations, boards)
        width = surrogate.sharpness
        self.scale = variables.by_role(gap=0.2, length=0.1 * width, place=0.05 * math.sqrt(width), width=0.15)
        self.prices = np.array(
            [PRICES[kind] for kind in (*(limit.kind for limit in goal.limits), "room", "size", "boards")]
        )
        self.prices[list(goal.given_up)] = 1
        if not goal.least_loss:
            self.prices[1] = 10 * PRICES["return_loss"]


class _Step(NamedTuple):
    x: Array
    missed: Array
    loss_db: float
    """These two are what it promises."""


class _Point:
    """The margins at x, with their slopes. Each belongs to a group, which can buy its way out at a price."""

    def __init__(self, problem: _Problem, x: Array, share: float | None) -> None:
        """`share` is that of the boards that are to work."""
        trial, goal, surrogate = problem.trial, problem.goal, problem.surrogate
        self.x, self._problem = x, problem
        rows = x + np.vstack([0 * x, NUDGE * np.eye(len(x))])
        reflected, passed = surrogate.waves(rows, trial.grid)
        chosen, self.share = (np.zeros(len(trial.limit), int), np.arange(len(trial.limit))), math.nan
        if share:
            margins = trial.margins(reflected[0], passed[0])
            self.share = float(np.mean(margins[1:].min(axis=1) >= -SETTLED_DB))
            chosen = _with_critical(chosen, trial, margins, reflected[0], share)
        parts = [trial.chosen_margins(reflected, passed, chosen)]
        groups = [np.where(chosen[0], _BOARDS, trial.limit[chosen[1]])]
        # A reflection that changes sign grows again, which its magnitude's slope does not foresee.
        (matched,) = np.nonzero(trial.is_match)
        parts.append(2 * DB_PER_NEPER - parts[0][:, matched])
        groups.append(trial.limit[matched])
        at_edges = trial.grid.searchsorted(problem.edges)
        parts.append(DB_PER_NEPER * np.log(np.abs(reflected[:, 0, at_edges]) / passed[:, at_edges]) / 5)
        groups.append(np.full(len(at_edges), _ROOM))
        if surrogate.spec.max_size:
            sizes = np.array([layout_of(surrogate.variables.dimensions(row)).size for row in x + (rows - x) * 1e3])
            spare = 100 * np.log(surrogate.spec.max_size / (sizes + max(surrogate.spec.etch, 0) + SIZE_SPARE))
            parts.append(spare[0] + (spare - spare[0]) / 1e3)  # the layout is snapped, and would not see a nudge
            groups.append(np.full(2, _SIZE))
        values = np.hstack(parts)
        self._values, self._groups = values[0], np.concatenate(groups) % len(problem.prices)
        self._slopes = (values[1:] - values[0]).T / NUDGE * problem.scale
        in_band = (trial.grid > surrogate.band[0]) & (trial.grid < surrogate.band[1])
        change = (reflected[1:, 0, in_band] - reflected[0, 0, in_band]) / NUDGE * problem.scale[:, None]
        self._change = (change @ change.conj().T).real / max(in_band.sum(), 1)
        self._is_loss = np.nonzero(trial.is_loss & goal.least_loss)[0]
        self.missed = self._missed(self._values)
        self.loss_db = self._loss(self._values)
        self.merit = float(np.maximum(self.missed - SETTLED_DB, 0) @ problem.prices + self.loss_db)
        lacking = math.ceil(max(goal.share - self.share, 0) / 0.01 - 1e-9) if goal.share else 0
        nominal = np.maximum(self.missed - SETTLED_DB, 0)[:_BOARDS] @ problem.prices[:_BOARDS]
        self.rank = (self.merit, 0, 0) if goal.given_up else (round(nominal), lacking, self.loss_db)

    def step(self, bounds: Bounds, damping: float, stiffness: Array) -> _Step:
        """To the least merit that the slopes promise, with a damping term that keeps it where they hold."""
        problem, count = self._problem, len(self.x)
        is_length = problem.surrogate.variables.is_length
        reach = 1 + 2 * is_length
        low, high = (np.clip((bound - self.x) / problem.scale, -reach, reach) for bound in (bounds.low, bounds.high))
        (near,) = np.nonzero(self._values < np.minimum(np.abs(self._slopes) @ reach, FAR_DB))
        # The unknowns: the move, each group's miss, and the worst loss.
        unit = np.eye(count + len(problem.prices) + 1)
        slopes = np.pad(self._slopes, ((0, 0), (0, len(unit) - count)))
        rows = [slopes[near] + unit[count + self._groups[near]], slopes[self._is_loss] + unit[-1], unit, -unit[:count]]
        least = [-self._values[near], problem.trial.limits[1].level_db - self._values[self._is_loss]]
        least += [low, np.zeros(len(unit) - count), -high]
        # What the step is mainly for sets the scale of its damping: the loss, or a limit that is far from being kept.
        far = np.maximum(self.missed - 1, 0) @ problem.prices
        # All lengths together only slide the band, which the second term sees; so the first lets them go.
        apart = np.eye(count) - 0.8 * np.outer(is_length, is_length) / is_length.sum()
        metric = apart.T * stiffness @ apart + 30 * self._change
        curvature = 1e-6 * unit
        curvature[:count, :count] = damping * (0.02 * max(self.loss_db, 0.3) + 0.1 * far) * metric
        curvature[:count, :count] += 3 * self._change * bool(len(self._is_loss))  # the loss by mismatch, as |S11|²
        slope = np.concatenate([np.zeros(count), problem.prices, [1]])
        move = np.clip(solve_quadratic(curvature, slope, np.vstack(rows), np.concatenate(least))[:count], low, high)
        margins = self._values + self._slopes @ move
        return _Step(self.x + move * problem.scale, self._missed(margins), self._loss(margins))

    def _loss(self, margins: Array) -> float:
        return float((self._problem.trial.limits[1].level_db - margins[self._is_loss]).max(initial=0))

    def _missed(self, margins: Array) -> Array:
        missed = np.zeros(len(self._problem.prices))
        np.maximum.at(missed, self._groups, -margins)
        return missed


def _with_critical(
    chosen: tuple[Array, Array], trial: Trial, margins: Array, reflected: Array, share: float
) -> tuple[Array, Array]:
    """Add, for each point, the worst of the boards that are to work: for the match, the worst in each direction."""
    kept = 1 + np.argsort(-margins[1:].min(axis=1), kind="stable")[: math.ceil(share * (len(margins) - 1))]
    points, (matched,) = np.arange(margins.shape[1]), np.nonzero(trial.is_match)
    signed = trial.reflections(reflected)[kept][:, matched].imag
    boards = [margins[kept].argmin(axis=0), signed.argmin(axis=0), signed.argmax(axis=0)]
    return np.concatenate([chosen[0], *(kept[some] for some in boards)]), np.concatenate(
        [chosen[1], points, matched, matched]
    )

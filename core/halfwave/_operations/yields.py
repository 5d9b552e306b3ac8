"""The share of a design's boards that will work."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from halfwave._formats.board_tables import yield_doubts
from halfwave._model.design import Design
from halfwave._model.limits import require, require_type
from halfwave._model.notices import Notice
from halfwave._model.tolerances import Tolerances
from halfwave._operations.arguments import as_count, require_design
from halfwave._studies import yields as study

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class YieldEstimate:
    """What many random boards do. The attributes from `design` on are private."""

    share: float
    """Of the boards that work, from 0 to 1."""
    error: float
    """One standard deviation of `share`."""
    alone: dict[str, float]
    """For each tolerance, the share if it were the only one."""
    costliest: str | None
    """The tolerance that costs most; None if all are zero."""
    failures: dict[str, float]
    """The share that misses each of "return_loss", "loss" and "rejection"."""
    warnings: tuple[Notice, ...]
    design: Design = field(repr=False)
    detail: study.Yield = field(repr=False)

    def figure(self) -> Figure:
        """Plot the responses of some of the boards."""
        from halfwave._plots import draw_spread, figure_of

        return figure_of(lambda axes: draw_spread(axes, self.design, self.detail))


def estimate_yield(
    design: Design,
    tolerances: Tolerances | None = None,
    *,
    boards: int = 1000,
    seed: int = 0,
    min_return_loss: float | None = None,
    max_loss: float | None = None,
) -> YieldEstimate:
    """Try the design on random boards within `tolerances`, or else within those of its spec.

    A board works if it keeps the stop bands, `min_return_loss` and `max_loss`. Unless they are given, in dB, these two
    are the limits behind `Design.yield_pct`.
    """
    require_design(design)
    tolerances = design.spec.tolerances if tolerances is None else tolerances
    require_type("tolerances", "`tolerances`", tolerances, Tolerances, "a Tolerances, as Tolerances(er=0.02)")
    check_trial(boards, seed, min_return_loss, max_loss)
    given = {"return_loss_db": min_return_loss, "loss_db": max_loss}
    limits = replace(study.usual_limits(design), **{name: db for name, db in given.items() if db is not None})
    found = study.estimate_yield(design, tolerances, int(boards), int(seed), limits)
    doubts = tuple(yield_doubts(design, found))
    if tolerances == design.spec.tolerances:
        doubts += tuple(notice for notice in design.warnings if notice.code == "tight-tolerances")
    return YieldEstimate(found.share, found.error, found.alone, found.costliest, found.failures, doubts, design, found)


def check_trial(boards: int, seed: int, min_return_loss: float | None, max_loss: float | None) -> None:
    """Refuse what `estimate_yield` would, before a design has been analysed for it."""
    study.refuse_trial(as_count("boards", boards), as_count("seed", seed))
    if min_return_loss is not None:
        require("min_return_loss", "The least return loss", min_return_loss, 0, 200, "dB")
    if max_loss is not None:
        require("max_loss", "The worst loss", max_loss, 0, 200, "dB")

"""The one way from a Spec to a Design, which the command line, the dialog and scripts all take."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace

from halfwave._analysis.analysis import Analysis, FullWave
from halfwave._model.design import Design
from halfwave._model.dimensions import Geometry
from halfwave._model.limits import MAX_SWEEP_POINTS, require, require_choice
from halfwave._model.notices import HalfwaveError, Progress, quietly
from halfwave._model.registry import forms_for
from halfwave._model.response import Array, Response
from halfwave._model.spec import METHODS, Spec
from halfwave._model.substrate import Substrate
from halfwave._search.budget import Budget
from halfwave._search.cures import cured_miss, cured_refusal
from halfwave._search.screening import has_choice
from halfwave._search.search import Search
from halfwave._search.textbook import textbook_designs
from halfwave._synthesis.ideal import with_bandwidth
from halfwave._synthesis.prototype import order_of, shape_is_free
from halfwave._threads import one_thread
from halfwave._topologies.forms import layout_of
from halfwave._topologies.pours import refuse_keep_out, with_pours
from halfwave._topologies.walls import with_walls
from halfwave._tuning.seeds import seed_of
from halfwave._verdict import scope
from halfwave._verdict.circuit_scope import as_final
from halfwave._verdict.finishing import finish


def design(spec: Spec, substrate: Substrate, method: str = "fullwave", progress: Progress | None = None) -> Design:
    """The best filter for the spec. Raises HalfwaveError if there is none; one that falls short says so."""
    return _searched(spec, substrate, method, progress, every_form=False)[0]


def compare(
    spec: Spec, substrate: Substrate, method: str = "fullwave", progress: Progress | None = None
) -> list[Design]:
    """The best of each form and feed, or of a few orders of a single one; the best first."""
    return _searched(spec, substrate, method, progress, every_form=True)


def previews(spec: Spec, substrate: Substrate, progress: Progress | None = None) -> Generator[list[Design], None, None]:
    """What `compare` gives on the circuit model, as it grows: the first candidate at once, then all. No cures yet."""
    budget = Budget(progress or quietly)
    scope.refuse_stop_bands(spec, substrate)
    refuse_keep_out(spec, substrate)
    with one_thread():
        try:
            search = Search(spec, substrate, "circuit", budget)
            screened = search.screening.run()
            first = next(screened)
        except HalfwaveError as refusal:
            raise cured_refusal(refusal, spec, substrate, "circuit", budget) from None
        if has_choice(spec):
            yield [first.design()]
        list(screened)
        yield [candidate.design() for candidate in search.shortlist()]


@one_thread()
def with_cures(missed: Design, progress: Progress | None = None) -> Design:
    """The preview that misses its spec, with the cures for that."""
    budget = Budget(progress or quietly)
    return _with_faults(cured_miss(missed, budget), budget)


@one_thread()
def analyse(
    spec: Spec, substrate: Substrate, dimensions: Geometry, method: str = "fullwave", progress: Progress | None = None
) -> Design:
    """The Design that these dimensions make as they are, without tuning."""
    require_choice("method", method, METHODS)
    refuse_dimensions(spec, substrate, dimensions)
    inverters: tuple[float, ...] = ()
    if method == "textbook" or not shape_is_free(spec):
        aim = with_bandwidth(replace(spec, order=dimensions.order), spec.bandwidth * (1 + spec.margin))
        inverters = tuple(seed_of(spec).values(aim, tuned=method != "textbook")[0].tolist())
    if method != "fullwave":
        return as_final(finish(spec, Analysis(spec, substrate, dimensions), method, inverters))
    return finish(spec, FullWave(spec, substrate, dimensions, progress or quietly), method, inverters)


def simulate(
    spec: Spec,
    substrate: Substrate,
    dimensions: Geometry,
    frequency: Array,
    progress: Progress | None = None,
    method: str = "fullwave",
) -> Response:
    """The response of these dimensions, with material loss, over any sweep."""
    from halfwave._solvers.fullwave.solver import solve_layout

    require("sweep", "The number of sweep points", len(frequency), 1, MAX_SWEEP_POINTS)
    if method != "fullwave":
        return Analysis(spec, substrate, dimensions).response(frequency)
    refuse_dimensions(spec, substrate, dimensions)
    layout = layout_of(dimensions)
    board = with_walls(spec, substrate, layout)._held_at(spec.centre)
    return solve_layout(with_pours(layout, spec, board), board, frequency, spec.z0, progress or quietly)


@one_thread()
def _searched(
    spec: Spec, substrate: Substrate, method: str, progress: Progress | None, every_form: bool
) -> list[Design]:
    require_choice("method", method, METHODS)
    if method != "textbook":
        scope.refuse_stop_bands(spec, substrate)
    refuse_keep_out(spec, substrate)
    budget = Budget(progress or quietly)
    try:
        if method == "textbook":
            designs = textbook_designs(spec, substrate, budget)
        else:
            search = Search(spec, substrate, method, budget)
            designs = [candidate.design() for candidate in (search.shortlist() if every_form else [search.best()])]
    except HalfwaveError as refusal:
        if refusal.option == "method":  # the model is too large, which the message says how to mend
            raise
        raise cured_refusal(refusal, spec, substrate, method, budget) from None
    if not (every_form or designs[0].meets_spec):
        designs[0] = cured_miss(designs[0], budget)
    (progress or quietly)(1.0, "Done")
    return [as_final(_with_faults(one, budget)) for one in designs]


def _with_faults(found: Design, budget: Budget) -> Design:
    return replace(found, warnings=(*found.warnings, *{one.text: one for one in budget.faults}.values()))


def refuse_dimensions(spec: Spec, substrate: Substrate, dimensions: Geometry) -> None:
    """Raise HalfwaveError if these dimensions cannot be solved for this spec on this substrate."""
    dimensions.check()
    if dimensions.topology not in forms_for(spec.type):
        raise HalfwaveError(
            f"These dimensions are those of a {dimensions.topology} filter, which is no {spec.type} filter.", "type"
        )
    scope.refuse_substrate(spec, substrate)
    refuse_keep_out(spec, substrate, slack=0.25)
    scope.refuse_proportions(dimensions, substrate)
    if spec.order not in (None, dimensions.order) or (spec.g_values and order_of(spec) != dimensions.order):
        raise HalfwaveError(
            f"These dimensions are those of order {dimensions.order}, but the order asked is {order_of(spec)}.", "order"
        )
    if layout_of(dimensions).grown(max(spec.etch, 0) / 2).least_gap <= 0:
        raise HalfwaveError("With these dimensions two conductors touch. Widen the gaps.", "sections")

"""What the quick models say of a request, in the order in which a user wants it. All of it is slow work."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace

from halfwave import Design, HalfwaveError, design
from halfwave._frontend import AUTO, Cure, Progress, Request, as_final, compare, previews, with_cures

Alternatives = Sequence[tuple[Cure, Request]]
"""Changes that only the dialog can know of, each with the request that it would make."""


@dataclass(frozen=True)
class Preview:
    """What is known so far."""

    candidates: tuple[Design, ...]
    """The best first."""
    ranked: bool = False
    """Until then there is one candidate, which need not be the best."""
    final: Design | None = None
    """The design to place, if the request's own method is a quick one."""
    complete: bool = False


def ranking(request: Request, progress: Progress) -> Generator[Preview, None, None]:
    """The first candidate where there is a choice, and then the shortlist. Raises HalfwaveError if there is none."""
    spec, substrate = request.spec, request.substrate

    def judged(shortlist: list[Design]) -> tuple[Design, ...]:
        return tuple(shortlist if request.method == "fullwave" else map(as_final, shortlist))

    if request.method == "textbook":
        shortlist = compare(spec, substrate, request.method, progress)
    else:
        growing = previews(spec, substrate, progress)
        with closing(growing):  # it holds BLAS to one thread while it is open
            shortlist = next(growing)
            if AUTO in (spec.topology, spec.feed) or not (spec.order or spec.g_values):
                yield Preview(judged(shortlist))
            shortlist = next(growing, shortlist)
    yield Preview(judged(shortlist), ranked=True)


def finishing(
    request: Request, ranked: Preview, alternatives: Alternatives, progress: Progress
) -> Generator[Preview, None, None]:
    """The final design if it is to be had quickly, and then the cures of a miss, which can take seconds."""
    best, *others = ranked.candidates
    is_final = request.method != "fullwave"
    if request.method == "circuit" and others:
        # A runner-up that is tuned to the end may pass the search's winner, and the command line gives the winner.
        best = design(request.spec, request.substrate, request.method, progress)
    elif not best.meets_spec:
        yield replace(ranked, final=best if is_final else None)
        best = with_cures(best, progress)

    def showing(best: Design) -> Preview:
        return replace(ranked, final=best) if is_final else replace(ranked, candidates=(best, *others))

    if not best.meets_spec:
        yield showing(best)
        miss, *rest = best.warnings
        cures = with_alternative(miss.cures, alternatives, progress)
        best = best if cures is miss.cures else replace(best, warnings=(replace(miss, cures=cures), *rest))
    yield replace(showing(best), complete=True)


def with_alternative(cures: tuple[Cure, ...], alternatives: Alternatives, progress: Progress) -> tuple[Cure, ...]:
    """Where another height would do, the first of the board's own ground layers that works takes that cure's place."""
    for cure, request in alternatives if any("height" in cure.changes for cure in cures) else ():
        with suppress(HalfwaveError):
            *_, last = ranking(request, progress)
            if last.candidates[0].meets_spec:
                return (cure, *(other for other in cures if "height" not in other.changes))
    return cures

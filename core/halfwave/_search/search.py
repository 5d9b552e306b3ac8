"""The one search. Whichever candidate promises most gets the next round, until the leader is one that is finished."""

from __future__ import annotations

from functools import partial

from halfwave._model.notices import HalfwaveError, Notice
from halfwave._model.spec import Spec
from halfwave._model.substrate import Substrate
from halfwave._search.budget import Budget
from halfwave._search.candidate import Candidate
from halfwave._search.ranking import Standing
from halfwave._search.screening import Screening
from halfwave._verdict.circuit_scope import can_judge
from halfwave._verdict.scope import refuse_substrate

EXPLORING, MENDING, HURRYING = 24.0, 36.0, 50.0
"""Amounts of work. After the first no new candidate is begun, unless none meets the spec; after the second not even
then; after the third the leader is finished in as few rounds as can be."""
COMPARING = 80.0
SHORTLIST = 4
WORTH_IT = 1.03
"""A promise must beat a finished candidate by this factor."""
FLATTERY = 0.5
"""A candidate that is not begun is taken to be flattered by this power of the least factor that any other was."""


class Search:
    def __init__(self, spec: Spec, substrate: Substrate, method: str, budget: Budget) -> None:
        """Raises HalfwaveError if the board is beyond the models."""
        refuse_substrate(spec, substrate)
        self.screening = Screening(spec, substrate, method, budget)
        self._spec, self._budget, self._start = spec, budget, budget.spent
        self._can_judge = partial(can_judge, method, spec, substrate)

    def best(self, any_that_meets: bool = False) -> Candidate:
        """Raises HalfwaveError if there is no candidate."""
        if not self.screening.pool:
            list(self.screening.run())
        while True:
            pool, spent = self.screening.pool, self._budget.spent - self._start
            begun = [one for one in pool if one.is_begun]
            finished = [one for one in begun if one.done]
            if finished and (
                spent > HURRYING or (any_that_meets and not min(finished, key=self._promise).standing.miss)
            ):
                return min(finished, key=self._promise)
            if begun and spent > (MENDING if all(one.standing.miss for one in begun) else EXPLORING):
                pool = begun
            leader = min(pool, key=self._promise)
            if leader.done:
                return leader
            if not self._advanced(leader, hurry=spent > HURRYING or (any_that_meets and bool(leader.finals))):
                continue
            if spent < EXPLORING or (spent < MENDING and leader.standing.miss):
                with self._budget.surviving(f"The search did not go on from {leader.label}."):
                    self.screening.follow_up(leader)

    def can_be_met(self) -> bool:
        """Whether any candidate meets the spec. A classical spec's yield target counts, as it does in its verdict."""

        def meets(one: Candidate) -> bool:
            lacks_yield = not self._spec.reject and self._spec.yield_target and one.standing.lacking
            return not (one.standing.miss or lacks_yield) and self._can_judge(one.bare.order)

        return any(meets(self.best(any_that_meets=True)) for _ in filter(meets, self.screening.run()))

    def shortlist(self) -> list[Candidate]:
        """The best of each form and feed, each tuned to the end, and then the runners-up; the best first."""
        winner = self.best()
        ranked = [winner, *sorted((one for one in self.screening.pool if one is not winner), key=self._promise)]
        forms = {(one.spec.topology, one.spec.feed): one for one in reversed(ranked)}
        orders = {(one.spec.topology, one.spec.feed, one.spec.order): one for one in reversed(ranked)}
        others = [one for one in ranked if one in orders.values() and one not in forms.values()]
        chosen = [*forms.values(), *others[: max(SHORTLIST - len(forms), 0)]]
        for candidate in chosen:
            while not candidate.done and self._advanced(candidate, self._budget.spent - self._start > COMPARING):
                pass
        return sorted((one for one in chosen if one.done), key=lambda one: one.standing)

    def _advanced(self, candidate: Candidate, hurry: bool) -> bool:
        """If a round fails, the candidate stays as its best round left it, or leaves the search to the others."""
        pool = self.screening.pool
        if len(pool) == 1 and candidate.best is None:
            candidate.advance(hurry)
            return True
        loss = f"One candidate ({candidate.label}) could not be tuned to the end."
        try:
            with self._budget.surviving(loss):
                candidate.advance(hurry)
                return True
        except HalfwaveError as refusal:
            if refusal.option == "method" or refusal is self._budget.stop:  # any other would be as large
                raise
            self._budget.faults.append(Notice("candidate-lost", f"{loss} {refusal}"))
        if candidate.best:
            candidate.done = True
        else:
            pool.remove(candidate)
        return False

    def _promise(self, candidate: Candidate) -> Standing:
        """The circuit leaves out radiation, and so flatters. The candidates that are begun show by how much."""
        shown = [one.standing.figure / one.screened.figure for one in self.screening.pool if one.is_begun]
        return candidate.promise(WORTH_IT * (1 if candidate.is_begun else max(min(shown, default=1), 1) ** FLATTERY))

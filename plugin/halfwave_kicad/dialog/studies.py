"""Real boards against the design: the yield under tolerances, and the fit to a measurement."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

from matplotlib.axes import Axes

from halfwave import Design, Tolerances
from halfwave import _plots as plots
from halfwave._formats import board_tables
from halfwave._formats.tables import Table
from halfwave._model.notices import Cure
from halfwave._model.spec import AUTO
from halfwave._operations.fitting import BoardFit, fit_for
from halfwave._operations.yields import YieldEstimate, estimate_yield
from halfwave._plots import Theme
from halfwave_kicad.dialog.apart import apart
from halfwave_kicad.dialog.chart import Drawing, raise_legend
from halfwave_kicad.dialog.delivery import Delivery
from halfwave_kicad.dialog.form import Form
from halfwave_kicad.dialog.session import Session, Task
from halfwave_kicad.dialog.view import View, explained, without_flags
from halfwave_kicad.dialog.worker import Worker

FIT_METHOD = "fullwave"
"""However the copper was designed: any error of the model would be taken for the board's."""


@dataclass(frozen=True, eq=False)
class Finding:
    drawing: Drawing
    text: str


class YieldStudy:
    """Of the design on show. It is made only while somebody looks, and goes stale with the design or the tolerances."""

    def __init__(self, view: View, form: Form, session: Session, apply: Callable[[Cure], None]) -> None:
        self.worker = Worker(view.post)
        self.result: YieldEstimate | None = None
        self._view, self._form, self._session, self._apply = view, form, session, apply
        self._subject: object = None
        self._finding: Finding | None = None
        self._failure = ""

    @property
    def finding(self) -> Finding | None:
        return self._finding if self._subject == self._present() else None

    @property
    def absence(self) -> str:
        """Why there is no finding."""
        failed = self._failure and self._subject == self._present()
        return self._session.outdated or (self._failure if failed else "Trying boards…")

    @property
    def cure(self) -> Cure | None:
        """The automatic margin, if the yield is under its target."""
        if not (self.finding and self.result) or self._form.values.get("margin", self._form.usual("margin")) == AUTO:
            return None
        target = self._form.values.get("yield_target", self._form.usual("yield_target"))
        wanted = self.result.share < target
        return Cure(f"Design for a yield of {100 * target:g} %", {"margin": AUTO}) if wanted else None

    def widen(self) -> None:
        if self.cure:
            self._apply(self.cure)

    def look(self) -> None:
        subject = self._present()
        if subject is None or subject == self._subject:
            return
        design, tolerances = subject

        def done(result: YieldEstimate) -> None:
            doubts, boards = "".join(f"{notice.text}\n" for notice in result.warnings), result.detail
            text = doubts + _as_text(board_tables.yield_table(boards), board_tables.tolerance_table(boards))
            self.result = result
            self._finding = Finding(partial(_draw_spread, result), text)
            self._view.refresh()

        def failed(error: Exception) -> None:
            self._failure = "The yield could not be found"
            self._view.refresh()
            self._view.tell(self._failure, explained(error))

        self._subject, self._finding, self._failure = subject, None, ""
        self.worker.start(lambda progress: estimate_yield(design, tolerances), done, failed)

    def _present(self) -> tuple[Design, Tolerances] | None:
        design, request = self._session.current, self._form.request
        return (design, request.spec.tolerances) if design and request else None


class FitStudy:
    """Of the stored copper, which is what was built; so it outlasts any change of the fields."""

    def __init__(
        self,
        view: View,
        session: Session,
        delivery: Delivery,
        open_design: Callable[[], None],
        apply: Callable[[Cure], None],
    ) -> None:
        """`open_design` asks for a design file; `apply` changes the values of the design that was opened."""
        self.result: BoardFit | None = None
        self._view, self._session, self._delivery = view, session, delivery
        self._open_design, self._apply = open_design, apply
        self._subject: object = None
        self._finding: Finding | None = None

    @property
    def finding(self) -> Finding | None:
        return self._finding if self._subject is self._session.stored else None

    @property
    def cure(self) -> Cure | None:
        correction = self.result.detail.correction if self.finding and self.result else None
        return Cure("Use the corrected design", correction.changes) if correction else None

    def choose(self) -> None:
        session = self._session
        if session.stored is None:
            text = "Open its design file now, or close this dialog and select the filter on the board."
            if self._view.confirm("Which filter was measured?", text, "Open its design…"):
                self._open_design()
        stored = session.stored
        if stored is None or session.locked:
            return
        path = self._view.choose_file("The measurement", self._delivery.folder, "Touchstone|*.s2p;*.S2P;*.ts;*.TS")
        if path is None:
            return

        def done(result: BoardFit) -> None:
            design, fit = result.design, result.detail
            doubts = "".join(f"{without_flags(notice.text)}\n" for notice in fit.warnings)
            text = _as_text(board_tables.fit_table(fit), board_tables.fixture_table(fit))
            self.result, self._subject = result, stored
            self._finding = Finding(
                lambda axes, theme: plots.draw_fit(axes, design, fit, theme), f"{doubts}{text}\nFile: {path.name}"
            )
            if session.as_stored:
                session.finish()  # the fit may have taken the place of its analysis

        def failed(error: Exception) -> None:
            self._view.tell("The measurement could not be fitted", explained(error))

        work = apart(partial(fit_for, *stored, path, FIT_METHOD))
        session.run(Task("Fitting the measurement", of_inputs=False), work, done, failed)

    def correct(self) -> None:
        """The values of the filter that was built, on the board that it turned out to have."""
        if self.cure:
            self._delivery.own.clear()  # the file of what was built is not replaced without a question
            self._apply(self.cure)


def _draw_spread(result: YieldEstimate, axes: Axes, theme: Theme) -> None:
    plots.draw_spread(axes, result.design, result.detail, theme)
    raise_legend(axes)


def _as_text(*tables: Table) -> str:
    """Labels and values are not aligned, so that long ones can wrap."""
    parts = (table.text() if table.header else "\n".join(map(": ".join, table.rows)) for table in tables)
    return "\n\n".join(parts)

"""The shortlist as cards. Their figures are a quick model's, so a card may say that it misses, never that it meets."""

from __future__ import annotations

from dataclasses import dataclass

from halfwave import Design
from halfwave._formats import tables
from halfwave_kicad.dialog.result import description
from halfwave_kicad.dialog.session import Session

FIGURES = {
    "Order": "order {}",
    "Worst loss (dB)": "loss {} dB",
    "Size (mm)": "{} mm",
    "Least gap (mm)": "gap {} mm",
    "Yield (%)": "yield {} %",
}
"""The columns of the candidates' table that a card shows."""


@dataclass(frozen=True)
class Card:
    design: Design
    title: str
    figures: tuple[str, ...]
    on_show: bool
    """Whether the design beside it has this form and order."""


def cards_of(session: Session) -> list[Card]:
    shortlist, current = session.shortlist, session.current
    if shortlist is None:
        return []
    table = tables.candidates_table(shortlist.candidates)
    return [
        Card(
            design,
            tables.form_text(design),
            tuple(figure.format(row[table.header.index(column)]) for column, figure in FIGURES.items()),
            current is not None and description(current) == description(design),
        )
        for design, row in zip(shortlist.candidates, table.rows)
    ]


def heading(session: Session) -> str:
    shortlist = session.shortlist
    if session.as_stored:
        return "This is the stored copper. Change a value to see candidates."
    if shortlist is None or not shortlist.ranked:
        return "Ranking the candidates…" if session.previewing else "No candidates"
    model = shortlist.candidates[0].predicted.model
    if len(shortlist.candidates) == 1:
        return f"The one candidate, on the {model}"
    return f"Candidates on the {model}, the best first. Click one to take it."

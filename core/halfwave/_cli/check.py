"""halfwave check: the filters of a routed board from pad to pad, or any plain path on it."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from halfwave._cli import console, flags
from halfwave._cli.results import checks_json, warnings_json
from halfwave._files.atomic import FileSet, check_writable
from halfwave._files.outputs import optional_file
from halfwave._input.sweep import parse_sweep
from halfwave._model.notices import Notice
from halfwave._operations.writing import plot_file

if TYPE_CHECKING:
    from halfwave._formats.tables import Table
    from halfwave._operations.board_results import Checked, FeedFigures

_PRINTED_ROWS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("board", type=flags.path, metavar="BOARD.kicad_pcb", help="saved with its zones filled")
    parser.add_argument("--reference", metavar="FL1", help="judge only this filter")
    place = "a pad such as J1.1, or a place on it in mm such as 122x40"
    parser.add_argument("--from", dest="start", metavar="PAD", help=f"the start of a path: {place}")
    parser.add_argument("--to", dest="end", metavar="PAD", help="its end")
    parser.add_argument("--sweep", metavar="START:STOP[:POINTS]", help="in GHz, such as 0.1:6")
    designed = "take the materials that each filter was designed for, and not the board's stack-up"
    parser.add_argument("--as-designed", action="store_true", help=designed)
    parser.add_argument("--out", type=flags.file_ending(".s2p"), metavar="FILE.s2p", help="write the S-parameters")
    flags.add_plot(parser)
    flags.add_force(parser)
    flags.add_json(parser)


def run(args: argparse.Namespace) -> int:
    sweep = None if args.sweep is None else parse_sweep(args.sweep, None)
    check_writable([path for path in (args.out, args.plot) if path], args.force)

    import numpy as np

    from halfwave._operations.checking import check

    asked = {name: getattr(args, name) for name in ("reference", "start", "end", "as_designed")}
    with console.progress_bar() as progress:
        found = check(args.board, frequency=np.linspace(*sweep) if sweep else None, progress=progress, **asked)
    results = [found.path] if found.path else list(found.filters)
    made, lacking = _files(results, args.out, args.plot)
    files, warnings = made.write(args.force), [*lacking, *made.warnings]
    if args.json:
        result: dict[str, Any] = {"meets_spec": found.meets_spec}
        result["filters"] = [_as_json(one, bool(sweep)) for one in found.filters]
        if found.path:
            result["path"], warnings = _feed_json(found.path.feeds[0]), [*found.path.warnings, *warnings]
        if sweep and args.start is not None:
            result |= _sweep_json(results[0])
        console.print_json(result | _warnings_json(warnings) | {"files": files})
        return 0
    for number, one in enumerate(results):
        print(end="\n" * bool(number))
        console.print_tables(*_tables(one, swept=bool(sweep or found.path)))
        console.print_warnings(one.warnings)
    console.print_warnings(warnings)
    console.print_files(files)
    for one in found.filters:
        console.print_paragraph(
            f"\n{one.reference} {one._verdict}." if one.meets_spec else f"\n*** {one.reference} {one._verdict}. ***"
        )
    return 0


def _files(results: Sequence[Checked], out: Path | None, plot: Path | None) -> tuple[FileSet, list[Notice]]:
    """Of several filters, each has its reference in the names of its files."""
    from halfwave._formats.touchstone import write_touchstone

    made, lacking, taken = FileSet(), [], set[str]()
    for number, one in enumerate(results if out or plot else (), 1):
        tag = "-" + re.sub(r"[^A-Za-z0-9]", "", one.reference)[:20] if len(results) > 1 else ""
        tag += f"-{number}" * (tag.casefold() in taken)
        taken.add(tag.casefold())
        if not one._responses:
            lacking.append(Notice("no-response", f"No file is written for {one.reference}, which has no response."))
            continue
        own_out, own_plot = (path and path.with_name(path.stem + tag + path.suffix) for path in (out, plot))
        if own_out:
            text = write_touchstone(one._response, "the far ends of the two pads")
            made |= optional_file(own_out, text.encode)
        made |= plot_file(own_plot, one.figure)
    return made, lacking


def _as_json(one: Checked, swept: bool) -> dict[str, Any]:
    return {
        "reference": one.reference,
        "meets_spec": one.meets_spec,
        "checks": checks_json(one.checks),
        "feeds": [_feed_json(feed) for feed in one.feeds],
        **_warnings_json(one.warnings),
        **(_sweep_json(one) if swept else {}),
    }


def _warnings_json(warnings: Sequence[Notice]) -> dict[str, Any]:
    spots = [(getattr(notice, "at", None), getattr(notice, "layer", None)) for notice in warnings]
    places = [None if at is None else {"x_mm": at.real * 1e3, "y_mm": at.imag * 1e3, "layer": on} for at, on in spots]
    return warnings_json(warnings) | {"warning_places": places}


def _feed_json(feed: FeedFigures) -> dict[str, Any]:
    figures = {name: getattr(feed, name) for name in ("end", "z0_min", "z0_max", "loss_db")}
    return figures | {"length_mm": feed.length and feed.length * 1e3, "at_ghz": feed.frequency / 1e9}


def _sweep_json(one: Checked) -> dict[str, Any]:
    from halfwave._model.response import decibels

    if not one._responses:
        return dict.fromkeys(("frequency_ghz", "s11_db", "s21_db", "s22_db"))
    levels = {f"{name}_db": decibels(getattr(one._response, name)) for name in ("s11", "s21", "s22")}
    return {"frequency_ghz": one._response.frequency / 1e9, **levels}


def _tables(one: Checked, swept: bool) -> list[Table]:
    from halfwave._formats.tables import Table, limits_table
    from halfwave._model.response import decibels

    def row(feed: FeedFigures) -> tuple[str, ...]:
        figures = (feed.length and feed.length * 1e3, 1), (feed.z0_min, 1), (feed.z0_max, 1), (feed.loss_db, 2)
        return feed.end or "nothing", *("" if value is None else f"{value:.{digits}f}" for value, digits in figures)

    tables = [limits_table(f"{one.reference}, from pad to pad", one.checks)] if one.checks else []
    if one.feeds:
        header = "Leads to", "Length (mm)", "Least Z (ohm)", "Most Z (ohm)", "Loss (dB)"
        title = f"{'Feeds of' if one._spec else 'From'} {one.reference}, at {one.feeds[0].frequency / 1e9:.4g} GHz"
        tables.append(Table(title, header, tuple(map(row, one.feeds)), labelled=True))
    if swept and one._responses:
        f, s21, reflected = one._response.frequency, decibels(one._response.s21), one._response.reflection_db
        ends = sorted({round(len(f) * k / _PRINTED_ROWS) for k in range(_PRINTED_ROWS + 1)})
        rows = tuple(
            (
                f"{f[a] / 1e9:.3f} to {f[b - 1] / 1e9:.3f}",
                *(f"{-level:.2f}" for level in (reflected[a:b].max(), s21[a:b].max(), s21[a:b].min())),
            )
            for a, b in zip(ends, ends[1:])
        )
        tables.append(
            Table("Response", ("f (GHz)", "Least return loss (dB)", "Least loss (dB)", "Most loss (dB)"), rows)
        )
    return tables

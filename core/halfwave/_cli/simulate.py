"""halfwave simulate: the response of a design file's dimensions, as they stand."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from halfwave._cli.console import (
    print_checks,
    print_files,
    print_json,
    print_tables,
    print_verdict,
    print_warnings,
    progress_bar,
)
from halfwave._cli.flags import add_design_file, add_force, add_json, add_model, add_plot, file_ending
from halfwave._cli.results import predicted_json, verdict_json, warnings_json
from halfwave._files.atomic import check_writable
from halfwave._input.sweep import parse_sweep
from halfwave._operations.reading import OpenedDesign
from halfwave._operations.writing import plot_file

if TYPE_CHECKING:
    from halfwave._formats.tables import Table
    from halfwave._model.response import Response

_PRINTED_ROWS = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_file(parser)
    parser.add_argument(
        "--sweep", metavar="START:STOP[:POINTS]", help="in GHz, such as 1:20; else the pass band and its skirts"
    )
    add_model(parser)
    parser.add_argument("--out", type=file_ending(".s2p"), metavar="FILE.s2p", help="write the S-parameters")
    add_plot(parser)
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    opened = OpenedDesign.read(args.design)
    sweep = None if args.sweep is None else parse_sweep(args.sweep, opened.request.spec)
    check_writable([path for path in (args.out, args.plot) if path], args.force)

    from halfwave._formats import tables
    from halfwave._model.response import decibels
    from halfwave._operations.simulating import simulate

    with progress_bar() as progress:
        found = simulate(opened, args.method, sweep, with_verdict=args.json, progress=progress)
    made = found.touchstone_file(args.out) | plot_file(args.plot, found.figure)
    files, warnings = made.write(args.force), [*found.warnings, *made.warnings]
    design, response = found.design, found.response
    if design and args.json:
        result = {"model": response.model, **verdict_json(design), "predicted": predicted_json(design)}
        result |= warnings_json(warnings) | {"files": files, "frequency_ghz": response.frequency / 1e9}
        print_json(result | {f"{name}_db": decibels(getattr(response, name)) for name in ("s11", "s21", "s22")})
        return 0
    if design:
        print_checks(design)
    print_tables(_response_table(response), *([tables.predicted_table(design)] if design else []))
    print_warnings(warnings)
    print_files(files)
    if design:
        print_verdict(design)
    return 0


def _response_table(response: Response) -> Table:
    """Some points only, but every pass band is among them: a narrow spurious one must not fall between two rows."""
    from halfwave._formats.tables import Table
    from halfwave._model.response import decibels

    names = ("S11", "S21", "S22")[: 2 + response.ports_differ]
    curves = [decibels(getattr(response, name.lower())) for name in names]
    s21 = curves[1]
    count = len(s21)
    step = max(1, round(count / _PRINTED_ROWS))
    stretches = (range(start, min(start + step, count)) for start in range(0, count, step))
    peaks = {max(stretch, key=s21.__getitem__) for stretch in stretches}
    peaks = {i for i in peaks if 0 < i < count - 1 and s21[i - 1] <= s21[i] >= s21[i + 1]}
    shown = sorted({*range(0, count, step), count - 1, *peaks})
    rows = tuple((f"{response.frequency[i] / 1e9:.4f}", *(f"{curve[i]:.2f}" for curve in curves)) for i in shown)
    share = f", {len(rows)} of {count} points with the peaks of S21" if len(rows) < count else ""
    return Table(f"Response ({response.model}{share})", ("f (GHz)", *(f"{name} (dB)" for name in names)), rows)

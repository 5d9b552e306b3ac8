"""halfwave fit: the board that a measured filter was built on, and the design for a second spin."""

from __future__ import annotations

import argparse
from pathlib import Path

from halfwave._cli import console, flags, saving
from halfwave._cli.results import warnings_json
from halfwave._frontend import (
    EARLIER_RELEASE,
    HalfwaveError,
    arguments,
    check_writable,
    read_text,
    shell_line,
    write_all,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_design_file(parser)
    parser.add_argument("measured", type=flags.path, metavar="MEASURED.s2p", help="the analyser's Touchstone file")
    flags.add_model(parser)
    saving.add_save(parser)
    flags.add_plot(parser)
    flags.add_force(parser)
    flags.add_json(parser)


def run(args: argparse.Namespace) -> int:
    request, dimensions, warnings = flags.stored_design(args.design)
    warnings = [one for one in warnings if one.code != EARLIER_RELEASE]  # the board is built, whatever its verdict
    check_writable(saving.targets(args), args.force)
    if (
        args.save
        and len({(layer.er, layer.tand) for layer in (*request.substrate.below, *request.substrate.above)}) > 1
    ):
        raise HalfwaveError(
            "This board has several dielectrics, which no one laminate can stand for. Leave --save out: the "
            "corrected command gives each its figures."
        )

    from halfwave._frontend import MAX_TOUCHSTONE_BYTES, analyse, board_tables, fit_board, read_touchstone

    measured = read_touchstone(read_text(args.measured, MAX_TOUCHSTONE_BYTES), str(args.measured), request.spec.z0)
    with console.progress_bar() as progress:
        ahead = (lambda share, doing: progress(0.0, doing)) if progress else None
        design = analyse(request.spec, request.substrate, dimensions, args.method, ahead)
        fit = fit_board(design, measured, request.spec.tolerances, progress)
    warnings += fit.warnings
    contents: dict[Path, bytes] = {}
    if args.save:
        saving.require_determined(
            fit.er.determined, [n for n in fit.warnings if not fit.trusted or "permittivity" in n.text]
        )
        tand = f"tan d +/- {fit.tand.error:.2g}" if fit.tand.determined else "tan d as designed, not measured"
        source = f"Fitted to the filter {request.name} ({args.measured.name}): er +/- {fit.er.error:.2g}, {tand}."
        contents, notices = saving.laminate_file(args.save, fit.board, request.spec.tolerances, source)
        warnings += notices
    if args.plot:
        from halfwave._frontend import optional_file, plots

        with optional_file(args.plot, warnings):
            figure = plots.figure_of(lambda axes: plots.draw_fit(axes, design, fit))
            contents[args.plot] = plots.figure_bytes(figure, args.plot.suffix)
    files = write_all(contents, args.force)
    corrected = None
    if fit.correction:
        changes = arguments({**fit.correction.changes, "method": "fullwave", "name": f"{request.name[:46]}-2"})
        corrected = ["halfwave", "design", str(args.design), "--retune", *changes]
    if args.json:
        figures = {"er": (fit.er, 1), "tand": (fit.tand, 1), "etch_mm": (fit.etch, 1e3)}
        console.print_json(
            {
                **{key: figure.value * scale for key, (figure, scale) in figures.items()},
                "errors": {key: figure.error * scale for key, (figure, scale) in figures.items()},
                "determined": {key: fit.trusted and figure.determined for key, (figure, _) in figures.items()},
                "trusted": fit.trusted,
                "misfit_pct": 100 * fit.misfit,
                "delay_ns": fit.delay * 1e9,
                "feed_loss_db": fit.feed_loss_db,
                "model": design.predicted.model,
                "corrected": corrected,
                "saved": args.save,
                **warnings_json(warnings),
                "files": files,
            }
        )
        return 0
    console.print_tables(board_tables.fit_table(fit), board_tables.fixture_table(fit))
    if corrected:
        print(f"\nThe design corrected for this board\n  {shell_line(corrected)}")
    saving.print_saved(args.save)
    console.print_warnings(warnings)
    console.print_files(files)
    return 0

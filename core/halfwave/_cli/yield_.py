"""halfwave yield: the share of boards that will work."""

from __future__ import annotations

import argparse

from halfwave._cli import console, flags
from halfwave._cli.results import warnings_json
from halfwave._files.atomic import check_writable
from halfwave._input import kinds
from halfwave._input.options import Option, merged, names_in, request_of, values_of
from halfwave._operations.reading import OpenedDesign
from halfwave._operations.writing import plot_file

_OWN = (
    Option("boards", "Trial", "", kinds.COUNT, "how many boards to try", 1000),
    Option("seed", "Trial", "", kinds.COUNT, "of the random numbers (default 0)"),
    Option(
        "min_return_loss",
        "Trial",
        "",
        kinds.LOSS,
        "that a board must keep; else as asked, or 3 dB less without stop bands",
    ),
    Option(
        "max_loss", "Trial", "", kinds.LOSS, "that a board must keep; else the spec's, or 1 dB over the design's worst"
    ),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_design_file(parser)
    flags.add_options(parser, (*names_in("tolerances"), *_OWN))
    flags.add_plot(parser)
    flags.add_force(parser)
    flags.add_json(parser)


def run(args: argparse.Namespace) -> int:
    opened, values = OpenedDesign.read(args.design), flags.given_values(args)
    trial = {option.name: values.pop(option.name, option.default) for option in _OWN}
    trial["seed"] = trial["seed"] or 0
    tolerances = request_of(merged(values_of(opened.request), values)).spec.tolerances
    check_writable([args.plot] if args.plot else [], args.force)

    from halfwave._formats import board_tables
    from halfwave._operations.yields import check_trial, estimate_yield

    check_trial(**trial)
    with console.progress_bar() as progress:
        design = opened.analysed(progress=progress)
    estimate = estimate_yield(design, tolerances, **trial)
    result, plot = estimate.detail, plot_file(args.plot, estimate.figure)
    files, warnings = plot.write(args.force), [*estimate.warnings, *design.warnings, *plot.warnings]
    if args.json:
        console.print_json(
            {
                "yield_pct": 100 * result.share,
                "error_pct": 100 * result.error,
                "boards": result.boards,
                "seed": result.seed,
                "model": design.predicted.model,
                "meets_spec": design.meets_spec,
                "limits": vars(result.limits),
                "tolerances": {f"{name}_pct": 100 * getattr(tolerances, name) for name in ("er", "height", "thickness")}
                | {f"{name}_mm": getattr(tolerances, name) * 1e3 for name in ("etch", "drill") if name in result.alone},
                "costliest": result.costliest,
                "yield_alone_pct": {name: 100 * share for name, share in result.alone.items()},
                "failures_pct": {name: 100 * share for name, share in result.failures.items()},
                **warnings_json(warnings),
                "files": files,
            }
        )
        return 0
    console.print_tables(board_tables.yield_table(result), board_tables.tolerance_table(result))
    console.print_warnings(warnings)
    console.print_files(files)
    console.print_verdict(design)
    return 0

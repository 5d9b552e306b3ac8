"""halfwave yield: the share of boards that will work."""

from __future__ import annotations

import argparse
from dataclasses import replace

from halfwave._cli import console, flags
from halfwave._cli.results import warnings_json
from halfwave._frontend import Option, check_writable, kinds, merged, names_in, request_of, values_of, write_all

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
    request, dimensions, warnings = flags.stored_design(args.design)
    values = flags.given_values(args)
    own = {option.name: values.pop(option.name, option.default) for option in _OWN}
    tolerances = request_of(merged(values_of(request), values)).spec.tolerances
    check_writable([args.plot] if args.plot else [], args.force)

    from halfwave._frontend import analyse, board_tables, estimate_yield, refuse_trial, usual_limits

    boards, seed = own["boards"], own["seed"] or 0
    refuse_trial(boards, seed)
    with console.progress_bar() as progress:
        design = analyse(request.spec, request.substrate, dimensions, request.method, progress)
    given = {"return_loss_db": own["min_return_loss"], "loss_db": own["max_loss"]}
    limits = replace(usual_limits(design), **{name: value for name, value in given.items() if value is not None})
    result = estimate_yield(design, tolerances, boards, seed, limits)
    warnings += [*board_tables.yield_doubts(design, result), *design.warnings]
    contents = {}
    if args.plot:
        from halfwave._frontend import optional_file, plots

        with optional_file(args.plot, warnings):
            figure = plots.figure_of(lambda axes: plots.draw_spread(axes, design, result))
            contents[args.plot] = plots.figure_bytes(figure, args.plot.suffix)
    files = write_all(contents, args.force)
    if args.json:
        console.print_json(
            {
                "yield_pct": 100 * result.share,
                "error_pct": 100 * result.error,
                "boards": boards,
                "seed": seed,
                "model": design.predicted.model,
                "meets_spec": design.meets_spec,
                "limits": vars(limits),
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

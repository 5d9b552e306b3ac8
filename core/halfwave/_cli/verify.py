"""halfwave verify: the same copper in openEMS, over the prediction."""

from __future__ import annotations

import argparse
import math
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from halfwave._cli import console, flags
from halfwave._frontend import Geometry, HalfwaveError, Notice, Option, Request, kinds, optional_file, require

if TYPE_CHECKING:
    from halfwave._frontend import Model

_REFINEMENT = Option(
    "refinement", "Simulation", "", kinds.NUMBER, "divides every cell; 1.5 takes five times as long as 1", 1.0
)
_THREADS = Option("threads", "Simulation", "", kinds.COUNT, "for openEMS; by default one for each core, up to 4")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_design_file(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--out", type=flags.path, metavar="DIR", help="for NAME.openems.png and .s2p (default: beside NAME.json)"
    )
    where.add_argument("--export", type=flags.path, metavar="DIR", help="only write the model, NAME.openems.xml")
    flags.add_force(parser)
    flags.add_json(parser)
    flags.add_options(parser, (_REFINEMENT, _THREADS))
    parser.epilog = (
        "Both responses are without material loss, since openEMS cannot resolve the skin depth in thick copper. "
        "A run takes minutes."
    )


def run(args: argparse.Namespace) -> int:
    from halfwave._frontend import as_fast, excited_band, layout_of, model_of, programs, with_walls

    values = {"refinement": _REFINEMENT.default, "threads": min(os.cpu_count() or 1, 4)} | flags.given_values(args)
    require("threads", "The number of threads", values["threads"], 1, 256)
    request, dimensions, warnings = flags.stored_design(args.design)
    program = programs.find(programs.OPENEMS)
    if program is None and not args.export:
        raise HalfwaveError(
            f"openEMS was not found. {programs.OPENEMS.how_to_get} If it is installed, set "
            f"{programs.OPENEMS.variable} to its file. --export DIR writes the model without it."
        )
    band = excited_band(request.spec, request.substrate, dimensions)
    layout = layout_of(dimensions)
    board = as_fast(with_walls(request.spec, request.substrate, layout), request.spec.centre).lossless()
    model = model_of(layout, board, band, values["refinement"])
    if program is None or args.export:
        return _export(args, model, warnings)
    return _compare(args, request, dimensions, model, program, values["threads"], warnings)


def _export(args: argparse.Namespace, model: Model, warnings: list[Notice]) -> int:
    from halfwave._frontend import openems_xml, write_all

    suffixes = (".openems.xml", ".openems-port2.xml")
    models = {args.export / (args.design.stem + suffixes[port]): openems_xml(model, port) for port in model.driven}
    files = write_all(models, args.force)
    if args.json:
        console.print_json({"mesh": model.mesh.shape, "cells": model.mesh.cells, "warnings": warnings, "files": files})
        return 0
    console.print_paragraph(
        f"The model has {_size(model)}. Run it with openEMS in a folder of its own; "
        "it records the current at six places along each feed."
    )
    console.print_warnings(warnings)
    console.print_files(files)
    return 0


def _compare(
    args: argparse.Namespace,
    request: Request,
    dimensions: Geometry,
    model: Model,
    program: Path,
    threads: int,
    warnings: list[Notice],
) -> int:
    from halfwave._frontend import (
        agreement,
        analyse,
        check_writable,
        excited_sweep,
        measure,
        openems_verdict,
        plots,
        run_model,
        write_all,
        write_touchstone,
    )

    folder, spec = args.out or args.design.parent, request.spec
    picture, touchstone = (folder / f"{args.design.stem}.openems{suffix}" for suffix in (".png", ".s2p"))
    check_writable((picture, touchstone), args.force)
    with console.progress_bar() as progress:
        ahead = (lambda share, doing: progress(0.0, doing)) if progress else None
        design = analyse(spec, model.substrate, dimensions, request.method, ahead)
        sweep = excited_sweep(spec, design.response.frequency)
        outcome = run_model(str(program.absolute()), model, sweep, spec.z0, threads, progress)
    responses = (design.response, outcome.response)
    predicted, found = (measure(response, spec, dimensions.order) for response in responses)
    warnings = [*warnings, *openems_verdict.doubts(design, outcome, predicted, found)]
    contents = {}
    with optional_file(picture, warnings):
        figure = plots.comparison_figure(spec, responses)
        title = "Without material loss" + ("" if outcome.settled else "; openEMS had NOT SETTLED")
        figure.suptitle(title, x=0.08, ha="left", fontsize=10)
        contents[picture] = plots.figure_bytes(figure, ".png")
    named = replace(outcome.response, model="openEMS program, without material loss")
    files = write_all(contents | {touchstone: write_touchstone(named).encode()}, args.force)
    if args.json:
        console.print_json(
            {
                "predicted": {"model": design.response.model, **openems_verdict.figures(predicted)},
                "openems": openems_verdict.figures(found),
                "agreement": openems_verdict.agreement_figures(agreement(*responses, spec)),
                "settled": outcome.settled,
                "drift": outcome.drift,
                "mesh": model.mesh.shape,
                "cells": model.mesh.cells,
                "seconds": round(outcome.seconds, 1),
                "warnings": warnings,
                "files": files,
            }
        )
        return 0
    console.print_tables(openems_verdict.comparison_table(design, predicted, found))
    print(f"\nopenEMS took {math.ceil(outcome.seconds)} s for {_size(model)}.")
    console.print_warnings(warnings)
    console.print_files(files)
    return 0


def _size(model: Model) -> str:
    return " x ".join(map(str, model.mesh.shape)) + " mesh lines"

"""halfwave verify: the same copper in openEMS, over the prediction."""

from __future__ import annotations

import argparse
import math
from typing import TYPE_CHECKING

from halfwave._cli import console, flags
from halfwave._files.atomic import check_writable
from halfwave._input import kinds
from halfwave._input.options import Option
from halfwave._operations.reading import OpenedDesign
from halfwave._operations.writing import plot_file

if TYPE_CHECKING:
    from halfwave._operations.verifying import OpenemsJob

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
    from halfwave._operations.verifying import OpenemsJob

    values, opened = flags.given_values(args), OpenedDesign.read(args.design)
    job = OpenemsJob.of(opened.request, opened.dimensions, values.get("refinement", _REFINEMENT.default))
    if args.export:
        _export(args, job, opened)
    else:
        _compare(args, job, opened, values.get("threads"))
    return 0


def _export(args: argparse.Namespace, job: OpenemsJob, opened: OpenedDesign) -> None:
    files, mesh = job.files(args.export, args.design.stem).write(args.force), job.model.mesh
    if args.json:
        console.print_json({"mesh": mesh.shape, "cells": mesh.cells, "warnings": opened.warnings, "files": files})
        return
    console.print_paragraph(
        f"The model has {_size(job)}. Run it with openEMS in a folder of its own; "
        "it records the current at six places along each feed."
    )
    console.print_warnings(opened.warnings)
    console.print_files(files)


def _compare(args: argparse.Namespace, job: OpenemsJob, opened: OpenedDesign, threads: int | None) -> None:
    folder = args.out or args.design.parent
    picture, touchstone = (folder / f"{args.design.stem}.openems{suffix}" for suffix in (".png", ".s2p"))
    check_writable((picture, touchstone), args.force)
    with console.progress_bar() as progress:
        result = job.run(threads, progress)
    made = plot_file(picture, result.figure) | result.touchstone_file(touchstone)
    files, warnings = made.write(args.force), [*opened.warnings, *result.warnings, *made.warnings]
    if args.json:
        console.print_json(
            {
                "predicted": {"model": result.design.response.model, **result.predicted},
                "openems": result.openems,
                "agreement": result.agreement,
                "settled": result.settled,
                "drift": result.outcome.drift,
                "mesh": job.model.mesh.shape,
                "cells": job.model.mesh.cells,
                "seconds": round(result.outcome.seconds, 1),
                "warnings": warnings,
                "files": files,
            }
        )
        return
    console.print_tables(result.table)
    print(f"\nopenEMS took {math.ceil(result.outcome.seconds)} s for {_size(job)}.")
    console.print_warnings(warnings)
    console.print_files(files)


def _size(job: OpenemsJob) -> str:
    return " x ".join(map(str, job.model.mesh.shape)) + " mesh lines"

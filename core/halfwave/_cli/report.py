"""halfwave report: a design file as one HTML page."""

from __future__ import annotations

import argparse
from dataclasses import replace

from halfwave._cli.console import print_files, print_json, print_verdict, print_warnings, progress_bar
from halfwave._cli.flags import add_design_file, add_force, add_json, file_ending, stored_design
from halfwave._cli.results import verdict_json
from halfwave._frontend import Notice, check_writable, write_all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_file(parser)
    parser.add_argument(
        "--out", type=file_ending(".html", ".htm"), metavar="FILE.html", help="else NAME.html beside the design file"
    )
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    request, dimensions, warnings = stored_design(args.design)
    page = args.out or args.design.with_suffix(".html")
    check_writable([page], args.force)

    from halfwave._frontend import analyse, report

    with progress_bar() as progress:
        design = analyse(request.spec, request.substrate, dimensions, request.method, progress)
    design = replace(design, warnings=(*warnings, *design.warnings))
    missing: list[Notice] = []
    files = write_all({page: report(design, request.name, missing).encode()}, args.force)
    design = replace(design, warnings=(*design.warnings, *missing))
    if args.json:
        print_json({**verdict_json(design), "warnings": design.warnings, "files": files})
    else:
        print(f"{request.name}: order {design.order}, predicted by the {design.predicted.model}")
        print_warnings(design.warnings)
        print_files(files)
        print_verdict(design)
    return 0

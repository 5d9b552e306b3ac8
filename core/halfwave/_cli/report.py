"""halfwave report: a design file as one HTML page."""

from __future__ import annotations

import argparse
from dataclasses import replace

from halfwave._cli.console import print_files, print_json, print_verdict, print_warnings, progress_bar
from halfwave._cli.flags import add_design_file, add_force, add_json, file_ending
from halfwave._cli.results import verdict_json
from halfwave._files.atomic import check_writable
from halfwave._operations.reading import OpenedDesign
from halfwave._operations.writing import PAGE_SUFFIXES, report_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_file(parser)
    parser.add_argument(
        "--out", type=file_ending(*PAGE_SUFFIXES), metavar="FILE.html", help="else NAME.html beside the design file"
    )
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    opened = OpenedDesign.read(args.design)
    page = args.out or args.design.with_suffix(".html")
    check_writable([page], args.force)
    with progress_bar() as progress:
        design = opened.analysed(progress=progress)
    made = report_file(design, page, opened.request.name)
    files, design = made.write(args.force), replace(design, warnings=(*design.warnings, *made.warnings))
    if args.json:
        print_json({**verdict_json(design), "warnings": design.warnings, "files": files})
    else:
        print(f"{opened.request.name}: order {design.order}, predicted by the {design.predicted.model}")
        print_warnings(design.warnings)
        print_files(files)
        print_verdict(design)
    return 0

"""halfwave coupon: a footprint of two lines for the edge of a filter's panel."""

from __future__ import annotations

import argparse
from pathlib import Path

from halfwave._cli import console, flags
from halfwave._cli.results import substrate_json, warnings_json
from halfwave._input import kinds
from halfwave._input.design_file import load_design
from halfwave._input.options import Option, shell_line

_DIFFERENCE = Option(
    "difference", "Lines", "Difference", kinds.LENGTH, "of the two lengths; else three wavelengths, from 50 to 100 mm"
)
_EDGE = (
    "Place it on the filter's layer, and route the board's edge along its outline on the fabrication layer. "
    "Give pad 3 the ground's net, and fill the ground under it. Fit the same connector, in the same way, at all "
    "four ends. Measure both lines with one calibration and one sweep, and then run"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_design_file(parser)
    flags.add_options(parser, [_DIFFERENCE])
    parser.add_argument("--out", type=flags.path, metavar="FOLDER", help="else that of the design file")
    flags.add_force(parser)
    flags.add_json(parser)


def run(args: argparse.Namespace) -> int:
    request, difference = load_design(args.design).request, flags.given_values(args).get("difference")

    from halfwave._formats import tables
    from halfwave._formats.tables import Table
    from halfwave._operations.coupons import coupon_of

    coupon = coupon_of(request, difference=difference)
    lines, folder = coupon.lines, Path(args.out or args.design.parent)
    files = coupon.file(folder).write(args.force)
    if args.json:
        sizes = {f"{name}_mm": getattr(lines, name) * 1e3 for name in ("width", "short", "long", "difference")}
        console.print_json(
            {"name": coupon.part.name, **sizes, "frequency_ghz": lines.frequency / 1e9}
            | {"substrate": substrate_json(lines.substrate), "command": coupon.command}
            | {**warnings_json(lines.warnings), "files": files}
        )
        return 0
    drawn = f", drawn {(lines.width + lines.etch) * 1e3:.3f} mm for the etch" * bool(lines.etch)
    rows = (
        ("Width", f"{lines.width * 1e3:.3f} mm{drawn}"),
        ("Lengths", f"{lines.short * 1e3:g} and {lines.long * 1e3:g} mm"),
    )
    title = f"Two lines of 50 ohm at {lines.frequency / 1e9:g} GHz"
    console.print_tables(Table(title, (), rows), tables.substrate_table(lines.substrate))
    console.print_paragraph(f"\n{_EDGE}")
    print(f"  {shell_line(list(coupon.command))}")
    console.print_warnings(lines.warnings)
    console.print_files(files)
    return 0

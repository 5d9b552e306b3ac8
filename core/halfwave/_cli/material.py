"""halfwave material: a laminate's permittivity and loss tangent from two measured lines."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from halfwave._cli import console, flags, saving
from halfwave._cli.results import substrate_json, warnings_json
from halfwave._frontend import (
    HalfwaveError,
    Laminate,
    Notice,
    Option,
    Substrate,
    Values,
    check_writable,
    input_advice,
    kinds,
    names_in,
    own_laminates,
    read_text,
    require,
    substrate_of,
    tolerances_of,
    write_all,
)

if TYPE_CHECKING:
    from halfwave._frontend import Material, Response, Table

_NEEDED = (
    Option("difference", "Lines", "Difference", kinds.LENGTH, "the long line's length less the short one's"),
    Option("width", "Lines", "Width", kinds.LENGTH, "of both lines, as etched"),
    Option("frequency", "Lines", "Frequency", kinds.FREQUENCY, "at which the figures are wanted"),
)
_SOUGHT = ("er", "tand", "er_at", "above_er", "above_tand")
_ROWS = {
    "er": ("Permittivity", "er", 1, 3),
    "tand": ("Loss tangent", "tand", 1, 4),
    "eps_eff": ("Effective permittivity", "eps", 1, 3),
    "loss_db_per_m": ("Loss (dB/m)", "loss", 8.685889638, 2),
}
"""By JSON key: the label, the Material's figure, its scale and its decimals."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("short", type=flags.path, metavar="SHORT.s2p", help="the short line's Touchstone file")
    parser.add_argument("long", type=flags.path, metavar="LONG.s2p", help="the long line's")
    known = (name for name in names_in("substrate", "cover", "tolerances") if name not in (*_SOUGHT, "drill_tolerance"))
    flags.add_options(parser, [*_NEEDED, *known])
    flags.add_board(parser)
    saving.add_save(parser)
    flags.add_plot(parser)
    flags.add_force(parser)
    flags.add_json(parser)


def run(args: argparse.Namespace) -> int:
    values, _ = flags.gathered_values(args)  # a board's doubts are mostly of the figures that are sought here
    known, tolerances = _known(values), tolerances_of(values)
    check_writable(saving.targets(args), args.force)

    from halfwave._frontend import find_material, tables

    short = _read(args.short)
    long = _read(args.long, short.z0)  # or the connectors would not be alike
    material = find_material(short, long, values["difference"], values["width"], known, tolerances)
    warnings = [*material.warnings, *_advice(material, own_laminates.laminate_of(values.get("laminate")))]
    contents: dict[Path, bytes] = {}
    if args.save:
        saving.require_determined(material.er.determined, material.warnings)
        contents, notices = saving.laminate_file(
            args.save, material.substrate, tolerances, _source(args, values, material)
        )
        warnings += notices
    if args.plot:
        from halfwave._frontend import optional_file, plots

        with optional_file(args.plot, warnings):
            contents[args.plot] = plots.figure_bytes(plots.material_figure(material), args.plot.suffix)
    files = write_all(contents, args.force)
    if args.json:
        console.print_json(_as_json(material, values) | {"saved": args.save, **warnings_json(warnings), "files": files})
        return 0
    console.print_tables(_as_table(material), tables.substrate_table(material.substrate))
    saving.print_saved(args.save)
    console.print_warnings(warnings)
    console.print_files(files)
    return 0


def _known(values: Values) -> Substrate:
    for option in _NEEDED:
        if option.name not in values:
            raise HalfwaveError(f"Give {option.flag}: {option.help}.", option.name)
    require("frequency", "The frequency", values["frequency"], 0.01, 200, "GHz", 1e9)
    given = {name: value for name, value in values.items() if name not in _SOUGHT}
    return substrate_of(given | {"er": 4.0, "er_at": values["frequency"]})


def _read(path: Path, z0: float | None = None) -> Response:
    from halfwave._frontend import MAX_TOUCHSTONE_BYTES, read_touchstone

    return replace(read_touchstone(read_text(path, MAX_TOUCHSTONE_BYTES), str(path), z0), model=str(path))


def _advice(material: Material, laminate: Laminate | None) -> list[Notice]:
    board = material.substrate
    notices = input_advice.copper_advice(board) + input_advice.thickness_advice(board, board.er_at or 0)
    if laminate and abs(board.er / laminate.er - 1) > laminate.spread + laminate.tolerances.er + 0.02:
        text = f"{board.er:.3g} is far from the {laminate.er:g} of {laminate.name}. Check --difference and the panel."
        notices.append(Notice("not-the-laminate", text))
    return notices


def _source(args: argparse.Namespace, values: Values, material: Material) -> str:
    board = material.substrate
    cover = "buried" if board.above else "under solder mask" if board.mask else f"with the finish {board.finish}"
    return (
        f"Measured on two lines ({args.short.name} and {args.long.name}), {values['width'] * 1e3:g} mm wide on "
        f"{board.height * 1e3:g} mm, {cover}: er +/- {material.er.error:.2g}, tan d +/- {material.tand.error:.2g}."
    )


def _as_json(material: Material, values: Values) -> dict[str, Any]:
    figures = {key: (getattr(material, name), scale) for key, (_, name, scale, _) in _ROWS.items()}
    return {
        **{key: figure.value * scale for key, (figure, scale) in figures.items()},
        "errors": {key: figure.error * scale for key, (figure, scale) in figures.items()},
        "determined": {key: figure.determined for key, (figure, _) in figures.items()},
        "trusted": material.trusted,
        "frequency_ghz": values["frequency"] / 1e9,
        "fitted_ghz": [end / 1e9 for end in material.window],
        "z0": material.z0,
        "substrate": substrate_json(material.substrate),
    }


def _as_table(material: Material) -> Table:
    from halfwave._frontend import Table

    rows = []
    for label, name, scale, digits in _ROWS.values():
        value, error, determined = getattr(material, name)
        verdict = "NOT TRUSTED" if not material.trusted else "yes" if determined else "poorly"
        rows.append((label, f"{value * scale:.{digits}f}", f"{error * scale:.{digits}f}", verdict))
    at, low, high = (frequency / 1e9 for frequency in (material.substrate.er_at or 0, *material.window))
    title = f"At {at:g} GHz, fitted from {low:.3g} to {high:.3g} GHz; the lines have {material.z0:.1f} ohm"
    return Table(title, ("", "Found", "+/- (1 sigma)", "Determined"), tuple(rows), labelled=True)

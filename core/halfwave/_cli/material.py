"""halfwave material: a laminate's permittivity and loss tangent from two measured lines."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from halfwave._cli import console, flags, saving
from halfwave._cli.results import substrate_json, warnings_json
from halfwave._files.atomic import check_writable
from halfwave._input import kinds
from halfwave._input.options import Option, Values, names_in
from halfwave._model.notices import HalfwaveError
from halfwave._model.substrate import Substrate
from halfwave._operations.requesting import gathered, substrate_from
from halfwave._operations.saving import laminate_file
from halfwave._operations.writing import plot_file

if TYPE_CHECKING:
    from halfwave._formats.tables import Table
    from halfwave._operations.materials import MeasuredLaminate

_NEEDED = (
    Option("difference", "Lines", "Difference", kinds.LENGTH, "the long line's length less the short one's"),
    Option("width", "Lines", "Width", kinds.LENGTH, "of both lines, as etched"),
    Option("frequency", "Lines", "Frequency", kinds.FREQUENCY, "at which the figures are wanted"),
)
_COPLANAR = Option("coplanar", "Lines", "Coplanar", kinds.LENGTH, "gap to a grounded pour on each side, as etched")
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
    flags.add_options(parser, [*_NEEDED, _COPLANAR, *known])
    flags.add_board(parser)
    saving.add_save(parser)
    flags.add_plot(parser)
    flags.add_force(parser)
    flags.add_json(parser)


def run(args: argparse.Namespace) -> int:
    # A board's doubts are mostly of the figures that are sought here.
    values, _ = gathered(flags.given_values(args), args.board)
    known = _known(values)
    check_writable(saving.targets(args), args.force)

    from halfwave._formats import tables
    from halfwave._operations.materials import measure_laminate

    lines = {option.name: values[option.name] for option in (*_NEEDED, _COPLANAR) if option.name in values}
    result = measure_laminate(args.short, args.long, known, **lines)
    made = laminate_file(args.save, result.finding) | plot_file(args.plot, result.figure)
    files, warnings = made.write(args.force), [*result.warnings, *made.warnings]
    if args.json:
        console.print_json(_as_json(result, values) | {"saved": args.save, **warnings_json(warnings), "files": files})
        return 0
    console.print_tables(_as_table(result), tables.substrate_table(result.substrate))
    saving.print_saved(args.save)
    console.print_warnings(warnings)
    console.print_files(files)
    return 0


def _known(values: Values) -> Substrate:
    for option in _NEEDED:
        if option.name not in values:
            raise HalfwaveError(f"Give {option.flag}: {option.help}.", option.name)
    given = {name: value for name, value in values.items() if name not in _SOUGHT}
    return substrate_from(given | {"er": 4.0})  # any will do, since it is what is sought


def _as_json(result: MeasuredLaminate, values: Values) -> dict[str, Any]:
    material = result.detail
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


def _as_table(result: MeasuredLaminate) -> Table:
    from halfwave._formats.tables import Table

    material, rows = result.detail, []
    for label, name, scale, digits in _ROWS.values():
        value, error, determined = getattr(material, name)
        verdict = "NOT TRUSTED" if not material.trusted else "yes" if determined else "poorly"
        rows.append((label, f"{value * scale:.{digits}f}", f"{error * scale:.{digits}f}", verdict))
    at, low, high = (frequency / 1e9 for frequency in (material.substrate.er_at or 0, *material.window))
    title = f"At {at:g} GHz, fitted from {low:.3g} to {high:.3g} GHz; the lines have {material.z0:.1f} ohm"
    return Table(title, ("", "Found", "+/- (1 sigma)", "Determined"), tuple(rows), labelled=True)

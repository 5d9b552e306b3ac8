"""halfwave line: the calculator for one strip or a coupled pair, forwards and backwards."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from halfwave._cli.console import print_json, print_tables, print_warnings
from halfwave._cli.flags import add_board, add_json, add_options, given_values
from halfwave._cli.results import substrate_json
from halfwave._input import kinds
from halfwave._input.advice import loss_advice
from halfwave._input.options import Option, names_in
from halfwave._model.notices import HalfwaveError
from halfwave._operations.requesting import gathered, substrate_from

if TYPE_CHECKING:
    from halfwave._operations.lines import LineFigures

_FORWARDS, _BACKWARDS = "From sizes to impedances", "From impedances to sizes"
_OPTIONS = (
    Option("width", _FORWARDS, "Width", kinds.LENGTH, "width of the strip, or of each of a pair"),
    Option("gap", _FORWARDS, "Gap", kinds.LENGTH, "gap between a coupled pair"),
    Option("z0", _BACKWARDS, "Z0", kinds.IMPEDANCE, "impedance of one strip"),
    Option("z_even", _BACKWARDS, "Z even", kinds.IMPEDANCE, "even-mode impedance of a pair"),
    Option("z_odd", _BACKWARDS, "Z odd", kinds.IMPEDANCE, "odd-mode impedance of a pair"),
    Option("coplanar", "Pours", "Coplanar", kinds.LENGTH, "gap to a grounded pour on each side of one strip"),
    Option("frequency", "Frequency", "Frequency", kinds.FREQUENCY, "adds dispersion and loss; static without it"),
)
_ROWS = {
    "width_mm": ("Width", "{:.4f} mm"),
    "gap_mm": ("Gap", "{:.4f} mm"),
    "coplanar_mm": ("Gap to the pours", "{:.4f} mm"),
    "z0": ("Z0", "{:.3f} ohm"),
    "z_even": ("Z even", "{:.3f} ohm"),
    "z_odd": ("Z odd", "{:.3f} ohm"),
    "coupling_db": ("Coupling", "{:.2f} dB"),
    "eps_eff": ("Effective er", "{:.4f}"),
    "eps_even": ("Effective er, even", "{:.4f}"),
    "eps_odd": ("Effective er, odd", "{:.4f}"),
    "loss_db_per_m": ("Loss", "{:.3f} dB/m"),
    "loss_even_db_per_m": ("Loss, even", "{:.3f} dB/m"),
    "loss_odd_db_per_m": ("Loss, odd", "{:.3f} dB/m"),
    "quarter_wave_mm": ("Quarter wave", "{:.3f} mm"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser, [*_OPTIONS, *names_in("substrate", "cover")])
    add_board(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    from halfwave._operations.lines import is_question, line

    values, doubts = gathered(given_values(args), args.board)
    if not is_question(set(values)):
        raise HalfwaveError(
            "Give --width, with --gap for a coupled pair; or, to work backwards, --z0, or --z-even and --z-odd."
        )
    substrate, frequency = substrate_from(values, doubts), values.get("frequency")
    result = line(substrate, **{option.name: values.get(option.name) for option in _OPTIONS})
    figures = _as_json(result) | ({"frequency_ghz": frequency / 1e9} if frequency else {})
    warnings = [*result.warnings, *(loss_advice(values) if frequency else ())]
    if args.json:
        print_json(figures | {"substrate": substrate_json(substrate), "warnings": warnings})
        return 0

    from halfwave._formats import tables
    from halfwave._formats.tables import Table

    title = "Coupled lines" if "gap_mm" in figures else "Coplanar line" if "coplanar_mm" in figures else "Line"
    title += f" at {frequency / 1e9:g} GHz" if frequency else ", static"
    rows = tuple((label, style.format(figures[key])) for key, (label, style) in _ROWS.items() if key in figures)
    print_tables(Table(title, (), rows), tables.substrate_table(substrate))
    print_warnings(warnings)
    return 0


def _as_json(result: LineFigures) -> dict[str, float]:
    figures = {key: getattr(result, key.removesuffix("_mm")) for key in _ROWS}
    return {key: value * (1e3 if key.endswith("_mm") else 1) for key, value in figures.items() if value is not None}

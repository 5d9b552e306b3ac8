"""halfwave laminates: the materials that --laminate knows."""

from __future__ import annotations

import argparse
from typing import Any

from halfwave._cli.console import print_json, print_paragraph, print_tables, print_warnings
from halfwave._cli.flags import add_json
from halfwave._input import own_laminates
from halfwave._materials.laminates import LAMINATES, Laminate

_HEADER = ("Name", "er", "Process er", "tan d", "At (GHz)", "Roughness (um)", "er +/-", "Height +/-", "Etch +/-")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    own, troubles = own_laminates.own_laminates()
    laminates = [*LAMINATES.values(), *own]
    if args.json:
        print_json(
            {"laminates": list(map(_as_json, laminates)), "folder": own_laminates.folder(), "warnings": troubles}
        )
        return 0

    from halfwave._formats.tables import Table

    groups = {"Laminates": list(LAMINATES.values()), "Your own": own}
    print_tables(*(Table(title, _HEADER, tuple(map(_as_row, some)), True) for title, some in groups.items() if some))
    print_paragraph(
        "\nRoughness, and the tolerances of etch and copper thickness, are only typical: they depend on the foil and "
        "the board maker. Check the figures against the current data sheet before you order. "
        f"halfwave material --save NAME keeps a laminate of your own in {own_laminates.folder()}."
    )
    print("\nSources")
    by_source: dict[str, list[str]] = {}
    for laminate in laminates:
        by_source.setdefault(laminate.source, []).append(laminate.name)
    for source, names in by_source.items():
        print_paragraph(f"  {', '.join(names)}: {source}", "    ")
    print_warnings(troubles)
    return 0


def _as_row(laminate: Laminate) -> tuple[str, ...]:
    tolerances = laminate.tolerances
    return (
        laminate.name,
        f"{laminate.er:.2f}",
        f"{laminate.process_er:.2f}" if laminate.process_er else "-",
        f"{laminate.tand:.4f}",
        f"{laminate.frequency / 1e9:.4g}",
        f"{laminate.roughness * 1e6:.2f}",
        f"{tolerances.er * 100:.1f} %",
        f"{tolerances.height * 100:.1f} %",
        f"{tolerances.etch * 1e6:.0f} um",
    )


def _as_json(laminate: Laminate) -> dict[str, Any]:
    result = {name: getattr(laminate, name) for name in ("name", "description", "er", "process_er", "tand")}
    result |= {"er_at_ghz": laminate.frequency / 1e9, "er_kind": laminate.values["er_kind"]}
    result["own"] = own_laminates.is_own(laminate)
    tolerances = {f"{name}_pct": getattr(laminate.tolerances, name) * 100 for name in ("er", "height", "thickness")}
    tolerances["etch_mm"] = laminate.tolerances.etch * 1e3
    return result | {"roughness_mm": laminate.roughness * 1e3, "tolerances": tolerances, "source": laminate.source}

"""--save NAME: a measured laminate, kept as the user's own."""

from __future__ import annotations

import argparse
from pathlib import Path

from halfwave._cli.console import print_paragraph
from halfwave._input.options import shell_line
from halfwave._operations.saving import laminate_path


def add_save(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--save", metavar="NAME", help="keep the result as your own laminate, for --laminate NAME")


def targets(args: argparse.Namespace) -> list[Path]:
    """Return the files of --save and --plot, to be checked before any work."""
    return ([] if args.save is None else [laminate_path(args.save)]) + ([args.plot] if args.plot else [])


def print_saved(name: str | None) -> None:
    if name:
        print_paragraph(f"\nSaved. Design with {shell_line(['--laminate', name])}, or choose it in the dialog.")

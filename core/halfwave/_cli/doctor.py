"""halfwave doctor: why the toolbar button is missing, and what to do about it."""

from __future__ import annotations

import argparse

from halfwave._cli import console, flags
from halfwave._files import health


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_json(parser)
    parser.epilog = "The exit status is 1 if something keeps the plugin from working."


def run(args: argparse.Namespace) -> int:
    kicad = health.installation()
    findings, log = health.examine(kicad), kicad.profile.log
    ready = all(finding.state != "problem" for finding in findings)
    if args.json:
        console.print_json({"ready": ready, "checks": [vars(finding) for finding in findings], "log": log})
    else:
        indent = " " * 22
        for finding in findings:
            console.print_paragraph(f"{finding.state:9}{finding.subject:13}{finding.found}", indent)
            advice, _, command = finding.advice.partition("\n")
            if advice:
                console.print_paragraph(indent + advice, indent)
            if command:
                print(indent + command)  # unbroken, to be pasted
        print("\nThe plugin has all that it needs." if ready else "\nThe plugin cannot work yet.")
        print(f"Its log is {log}" if log.exists() else f"Once it has run, its log is {log}")
    return 0 if ready else 1

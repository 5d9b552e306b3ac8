"""halfwave install-plugin: copy the plugin to where KiCad looks for it."""

from __future__ import annotations

import argparse

from halfwave._cli import console, flags
from halfwave._files import bundle, folders, health


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plugins", type=flags.path, metavar="DIR", help="KiCad's plugins folder, if it is not found")
    flags.add_json(parser)


def run(args: argparse.Namespace) -> int:
    profiles = [] if args.plugins else health.profiles_in_use()
    places = [args.plugins] if args.plugins else [profile.documents / "plugins" for profile in profiles]
    installed = [bundle.install(place) for place in places]
    warnings = [warning for profile in profiles for warning in _shadowed(profile)]
    api_on = bool(profiles) and all(map(health.api_is_on, profiles))
    steps = [
        f"KiCad's API is on already ({health.API_SWITCH})." if api_on else f"Turn on KiCad's API: {health.API_SWITCH}.",
        f"Restart KiCad and open the PCB editor. {health.FIRST_START}",
        health.RESTART,
        "If there is still no button, run halfwave doctor.",
    ]
    if args.json:
        console.print_json({"folders": installed, "api_enabled": api_on, "steps": steps, "warnings": warnings})
        return 0
    print("\n".join(f"Installed the plugin in {folder}" for folder in installed), end="\n\n")
    for number, step in enumerate(steps, 1):
        console.print_paragraph(f"{number}. {step}", "   ")
    console.print_warnings(warnings)
    return 0


def _shadowed(profile: folders.KicadProfile) -> list[str]:
    ours = profile.documents / "plugins" / bundle.FOLDER
    return [
        f"KiCad loads only one copy, and there is another in {folder}. Uninstall or delete that one."
        for folder in bundle.installed(profile)
        if folder != ours
    ]

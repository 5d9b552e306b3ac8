"""What KiCad runs at a click on the toolbar button. The packages halfwave and halfwave_kicad lie beside it."""

import os
import sys
import tempfile
import traceback
from contextlib import suppress


def prefer_own_packages() -> None:
    """KiCad puts the system's packages on PYTHONPATH, where an old NumPy would hide the one installed for us."""
    inherited = {os.path.abspath(entry) for entry in os.environ.pop("PYTHONPATH", "").split(os.pathsep) if entry}
    sys.path[1:] = sorted(sys.path[1:], key=lambda entry: os.path.abspath(entry) in inherited)


def report_damage() -> None:
    """Tells of the error being handled, when the module that tells of all others cannot run itself."""
    message = f"halfwave cannot start from {os.path.dirname(os.path.abspath(__file__))}. Install the plugin again."
    with suppress(OSError):
        descriptor, path = tempfile.mkstemp(prefix="halfwave-", suffix=".log")
        with open(descriptor, "w", encoding="utf-8", errors="backslashreplace") as log:
            traceback.print_exc(file=log)
        message += f" The log is {path}"
    with suppress(Exception):
        print(message, file=sys.stderr, flush=True)
    with suppress(Exception):
        from halfwave_kicad.boxes import show_error

        show_error(message)


if __name__ == "__main__":
    prefer_own_packages()
    try:
        from halfwave_kicad.start import main

        sys.exit(main())
    except Exception:
        report_damage()
        sys.exit(1)

"""Builds and validates the zip for KiCad's Plugin and Content Manager: python plugin/build_zip.py FOLDER."""

from __future__ import annotations

import json
import sys
import zipfile
from pathlib import Path

import jsonschema
import kipy

from halfwave._files import bundle
from halfwave._version import VERSION

CHECKOUT = Path(__file__).resolve().parents[1]


def build(folder: Path) -> Path:
    files = {"resources/icon.png": (CHECKOUT / "plugin/icons/light-64.png").read_bytes()}
    files |= {f"plugins/{name}": source.read_bytes() for name, source in bundle.plugin_files().items()}
    metadata = json.loads((CHECKOUT / "metadata.json").read_bytes())
    metadata["versions"][0]["install_size"] = sum(map(len, files.values()))
    files["metadata.json"] = json.dumps(metadata, indent=2).encode() + b"\n"
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"halfwave-{VERSION}-kicad.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(name)  # with no date, so that the same source gives the same bytes
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path


def validate(path: Path) -> None:
    """Against KiCad's own schemas, which kicad-python carries."""
    schemas = Path(kipy.__file__).parent / "packaging" / "schemas"
    with zipfile.ZipFile(path) as archive:
        for name, schema in (("metadata.json", "pcm.v1"), ("plugins/plugin.json", "api.v1")):
            jsonschema.validate(
                json.loads(archive.read(name)), json.loads((schemas / f"{schema}.schema.json").read_bytes())
            )


if __name__ == "__main__":
    built = build(Path(sys.argv[1]))
    validate(built)
    print(built)

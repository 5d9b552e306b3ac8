"""Checksums of the equation blocks that halfwave fills, kept in the sheet, which tell an edit from what was written.

A fresh fit cannot tell, since its figures move with the release and the machine. A seal holds the sum of the equations'
hashes, and the same sum weighted by their names. If one equation changes, the ratio of the two changes is its weight,
as in a Reed-Solomon code.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection, Iterable, Mapping

from halfwave._formats.qucs import sheet

BLOCKS = ("Corrections", "Lines", "Mask")
_HOLDER = "Eqn1"
_PRIME = 31607
"""Its square has nine digits, which both simulators take as a plain number."""
_LAST_PROPERTY = re.compile(r'"[^"]*" +[01]>\s*$')
"""Of an equation block: whether it is exported."""


def sealed(text: str, blocks: Iterable[str] = BLOCKS) -> str:
    """With a seal for each of those blocks as it stands."""
    holder, lines = next((one for one in sheet.components(text) if one.name == _HOLDER), None), text.split("\n")
    if holder is None:
        return text
    line = lines[holder.line - 1]
    for name in blocks:
        plain, weighted = _sums(sheet.block(text, name))
        seal = f'"{_key(name)}={plain * _PRIME + weighted}"'
        line, count = re.subn(f'"{_key(name)}=[^"]*"', seal, line)
        if not count:
            line = _LAST_PROPERTY.sub(rf"{seal} 0 \g<0>", line)
    lines[holder.line - 1] = line
    return "\n".join(lines)


def seal_in(text: str, block: str) -> int | None:
    """None in a sheet of release 0.1.0."""
    seal = sheet.block(text, _HOLDER).get(_key(block), "")
    return int(seal) if re.fullmatch("[0-9]{1,9}", seal) else None


def is_intact(seal: int, equations: Mapping[str, str]) -> bool:
    return divmod(seal, _PRIME) == _sums(equations)


def the_one_changed(seal: int, equations: Mapping[str, str], names: Collection[str]) -> str | None:
    """Which of `names` has broken the seal; None if several have."""
    plain, weighted = (now - then for now, then in zip(_sums(equations), divmod(seal, _PRIME)))
    found = [name for name in names if (_hash(name) * plain - weighted) % _PRIME == 0]
    return found[0] if len(found) == 1 else None


def _key(block: str) -> str:
    return f"written_{block.lower()}"


def _sums(equations: Mapping[str, str]) -> tuple[int, int]:
    hashes = [(_hash(name), _hash(f"{name}={''.join(formula.split())}")) for name, formula in equations.items()]
    return sum(own for _, own in hashes) % _PRIME, sum(weight * own for weight, own in hashes) % _PRIME


def _hash(text: str) -> int:
    return 1 + zlib.crc32(text.encode()) % (_PRIME - 1)

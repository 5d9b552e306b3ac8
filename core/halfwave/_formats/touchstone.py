"""Two-port Touchstone files, versions 1 and 2 (IBIS Open Forum, Touchstone File Format Specification 2.1).

scikit-rf reads them, after they have been checked and brought into one spelling here. Only its text parser is used:
`skrf.Network(file)` would first try to unpickle the file.
"""

from __future__ import annotations

import io
import re
from dataclasses import dataclass, field

import numpy as np

from halfwave._model.limits import MAX_SWEEP_POINTS
from halfwave._model.notices import HalfwaveError
from halfwave._model.response import Array, Response, completed
from halfwave._version import MAKER

MAX_TOUCHSTONE_BYTES = 16_000_000
"""The longest sweep at full precision, in UTF-16, with room to spare."""

_MAX_LINES = 10 * MAX_SWEEP_POINTS
_MAX_LINE_LENGTH = 2000
_LEAST_OHMS = 5
"""No filter here has lower ports, and no analyser has. A file that says 1 ohm only means that it is normalised."""
_UNITS, _FORMATS = ("hz", "khz", "mhz", "ghz"), ("db", "ma", "ri")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII)
_NOTHING_DB = "-9999"
"""Exactly zero as a float. scikit-rf writes -inf dB for what an analyser with one source has not measured."""
_KEYWORD = re.compile(r"\[([^]]*)\](.*)")
_PORTS_BY_FIRST_ROWS: dict[tuple[int, ...], str] = {
    (3, 3): "one port",
    (7, 6): "three ports",
    (9, 8): "four or more ports",
}


def write_touchstone(response: Response, planes: str = "the outer ends of the feeds") -> str:
    """Version 1 in real and imaginary parts, which simulators read. Written here: scikit-rf is slow to import."""
    lines = [
        f"! halfwave: S-parameters from the {response.model}",
        f"! Written by {MAKER}. The reference planes are at {planes}.",
        f"# Hz S RI R {response.z0:.10g}",
    ]
    for frequency, s in zip(response.frequency.tolist(), response.s.transpose(0, 2, 1).reshape(-1, 4).tolist()):
        lines.append(f"{frequency:.13g} " + " ".join(f"{wave.real: .9e} {wave.imag: .9e}" for wave in s))
    return "\n".join(lines) + "\n"


def read_touchstone(text: str, name: str = "The Touchstone file", z0: float | None = None) -> Response:
    """A measurement, referred to `z0`, or else to the impedance of the file's port 1. `name` is for messages.

    A parameter that was not measured comes back as zeros, however the analyser has filled it.
    """
    from skrf.io.touchstone import Touchstone

    try:
        clean = io.StringIO(_respell(_scan(text)))
    except HalfwaveError as error:
        raise HalfwaveError(f"{name}: {error}") from None
    clean.name = "measurement.s2p"
    with np.errstate(all="ignore"):
        parsed = Touchstone(clean)
    frequency, s = parsed.get_sparameter_arrays()
    if not (np.isfinite(s).all() and np.isfinite(frequency).all()):
        raise HalfwaveError(f"{name}: some numbers are too large. Check the format (DB, MA or RI) in its # line.")
    reference = np.asarray(parsed.z0).real
    z0 = float(reference[0, 0]) if z0 is None else z0
    s = _without_fillers(s)
    if (reference != z0).any():
        s = _renormalised(s, reference, z0, name)
    return Response(frequency, s, "measurement", z0)


def _without_fillers(s: Array) -> Array:
    """A filler stays the same while the others vary, or repeats a parameter of the other kind."""
    still = (s == s[0]).all(axis=0)
    filler = still & ~still.all()
    for one, other in (((0, 1), (0, 0)), ((1, 1), (1, 0))):
        filler[one] |= not still[other] and np.array_equal(s[:, one[0], one[1]], s[:, other[0], other[1]])
    return np.where(filler, 0, s)


def _renormalised(s: Array, reference: Array, z0: float, name: str) -> Array:
    """It takes all four parameters, so the opposite port's stand in meanwhile for those that were not measured."""
    from skrf.network import renormalize_s

    measured, whole = s.any(axis=0), completed(s)
    if (s == s[0]).all():
        return renormalize_s(s, reference, z0)
    if not (whole.imag.any(axis=0)).all():
        raise HalfwaveError(
            f"{name}: it is referred to {reference[0, 0]:g} ohm, and to refer it to {z0:g} ohm takes both a reflection "
            f"and a transmission, with their phases. Measure S11 and S21 as vectors, or with ports of {z0:g} ohm."
        )
    return np.where(measured, renormalize_s(whole, reference, z0), 0)


@dataclass
class _Contents:
    options: list[str] | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    """Each line of network data, with its number."""


def _scan(text: str) -> _Contents:
    """Sort the lines, in lower case and without comments."""
    if len(text) > MAX_TOUCHSTONE_BYTES or max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise _too_long()
    contents, keyword = _Contents(), ""
    # Not splitlines: it also splits at characters that a comment in Latin-1 may hold.
    for number, whole in enumerate(re.split("\r\n?|\n", text.lower()), 1):
        line = whole.partition("!")[0].replace("\ufeff", "").replace("\x1a", "").replace("\u2212", "-").strip()
        if len(line) > _MAX_LINE_LENGTH:
            raise HalfwaveError(f"line {number} is too long for Touchstone data.")
        if re.match(r"\s*!\s*data is not renormalized", whole):
            raise HalfwaveError("its ports have no fixed impedance. Export it again, renormalised to 50 ohm.")
        if not line or (keyword == "begin information" and not line.startswith("[end")):
            continue
        if match := _KEYWORD.fullmatch(line):
            keyword = " ".join(match[1].split())
            contents.keywords[keyword] = match[2].strip()
        elif line.startswith("#"):
            contents.options = line[1:].split() if contents.options is None else contents.options
        elif keyword == "reference" and len(contents.keywords[keyword].split()) < 2:
            contents.keywords[keyword] += f" {line}"
        elif keyword not in ("noise data", "end"):
            if len(contents.rows) > 4 * MAX_SWEEP_POINTS:
                raise _too_long()
            contents.rows.append((number, _fields(line)))
    return contents


def _fields(line: str) -> list[str]:
    """A comma is a decimal mark where the line has no point and something else parts its numbers."""
    words = line.replace(";", " ").split()
    if "." not in line and len(words) > 1 and not any(word.endswith(",") or word.count(",") > 1 for word in words):
        return [word.replace(",", ".") for word in words]
    return " ".join(words).replace(",", " ").split()


def _respell(contents: _Contents) -> str:
    """The same data as version 2, with one rising frequency to a line."""
    keywords = contents.keywords
    if contents.options is None:
        raise HalfwaveError("it has no option line, such as '# GHz S MA R 50'. Save it as Touchstone (.s2p).")
    unit, style, resistances = _options(contents.options)
    if "reference" in keywords:
        resistances = keywords["reference"].split()
    if keywords.get("number of ports", "2") != "2" or "mixed-mode order" in keywords:
        raise HalfwaveError("it is not a plain two-port. Save S11, S21, S12 and S22 as a .s2p file.")
    matrix = keywords.get("matrix format", "full")
    order = keywords.get("two-port data order", "21_12")
    if matrix not in ("full", "lower", "upper") or order not in ("21_12", "12_21"):
        raise HalfwaveError("its [Matrix Format] or [Two-Port Data Order] is not one that Touchstone knows.")
    if "version" in keywords:
        points = _wrapped_points(contents, 9 if matrix == "full" else 7)
    else:
        points = _points(contents.rows)
    if len(points) > MAX_SWEEP_POINTS:
        raise _too_long()
    _blank_not_a_numbers(points, _NOTHING_DB if style == "db" else "0")
    rising: dict[float, list[str]] = {}
    for number, words in points:
        if style == "db":
            words[1::2] = [_NOTHING_DB if word in ("-inf", "-infinity") else word for word in words[1::2]]
        values = [_number(word, f"line {number}") for word in words]
        if len(values) == 7:  # a triangle of the matrix: the one S21 serves for S12 too
            values[5:5] = values[3:5]
        if float(values[0]) < 0:
            raise HalfwaveError(f"line {number} has a negative frequency.")
        rising.setdefault(float(values[0]), values)  # the segments of a sweep repeat the frequency at which they meet
    if len(rising) < 2:
        raise HalfwaveError("it holds fewer than two frequencies. Save a sweep across the filter's band.")
    lines = [
        "[Version] 2.0",
        f"# {unit} s {style} r 50",
        "[Number of Ports] 2",
        f"[Two-Port Data Order] {order}",
        f"[Reference] {_references(resistances)}",
        "[Network Data]",
        *(" ".join(rising[frequency]) for frequency in sorted(rising)),
    ]
    return "\n".join(lines) + "\n"


def _blank_not_a_numbers(points: list[tuple[int, list[str]]], nothing: str) -> None:
    """Where a whole parameter is such. One that stands among numbers is damage, and is refused."""
    for column in range(1, len(points[0][1]) if points else 0, 2):
        if all(words[column].lstrip("+-") == "nan" for _, words in points):
            for _, words in points:
                words[column : column + 2] = nothing, "0"


def _options(words: list[str]) -> tuple[str, str, list[str]]:
    """The option line's words come in any order, and each has a default."""
    unit, style, resistances = "ghz", "ma", []
    for word in words:
        if word in _UNITS:
            unit = word
        elif word in _FORMATS:
            style = word
        elif word in ("y", "z", "g", "h"):
            raise HalfwaveError(f"it holds {word.upper()}-parameters. Save S-parameters instead.")
        elif word not in ("s", "r", "ohm", "ohms"):
            if not _NUMBER.fullmatch(word.removeprefix("r").replace(",", ".")):
                raise HalfwaveError(f"{word[:20]!r} in its # line is unknown. That line reads like '# GHz S MA R 50'.")
            resistances.append(word.removeprefix("r"))
    return unit, style, resistances or ["50"]


def _references(words: list[str]) -> str:
    ohms = [_number(word.replace(",", "."), "its reference impedance") for word in words]
    if len(ohms) not in (1, 2) or not all(0 < float(value) < 1e6 for value in ohms):
        raise HalfwaveError("it needs one reference impedance above zero, or one for each of its two ports.")
    if (least := min(map(float, ohms))) < _LEAST_OHMS:
        raise HalfwaveError(
            f"it says that its ports have {least:g} ohm. Raw exports of some analysers say 1 ohm whatever their ports "
            "have. If yours have 50 ohm, write R 50 in its # line, or 50 after its [Reference]. If the data were "
            f"really referred to {least:g} ohm, export them again at 50 ohm."
        )
    return f"{ohms[0]} {ohms[-1]}"


def _points(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Version 1: the shape of the lines tells the number of ports, and lines of five at the end are noise data."""
    if ports := _PORTS_BY_FIRST_ROWS.get(tuple(len(words) for _, words in rows[:2])):
        raise HalfwaveError(f"it seems to hold {ports}. Save S11, S21, S12 and S22 as a .s2p file.")
    if rows and len(rows[0][1]) < 9:
        rows = _joined(rows, 9)
    end = len(rows)
    while end > 1 and len(rows[end - 1][1]) == 5:
        end -= 1
    if end < len(rows):
        last, noise = (float(_number(words[0], f"line {number}")) for number, words in rows[end - 1 : end + 1])
        end = end if noise <= last else len(rows)  # noise data start again at a lower frequency
    for number, words in rows[:end]:
        if len(words) != 9:
            raise HalfwaveError(f"line {number} has {len(words)} values, not a frequency and four pairs of numbers.")
    return rows[:end]


def _wrapped_points(contents: _Contents, size: int) -> list[tuple[int, list[str]]]:
    """Version 2."""
    points = _joined(contents.rows, size)
    for number, words in points:
        if len(words) != size:
            raise HalfwaveError(f"the frequency on line {number} has {len(words) - 1} values, not {size - 1}.")
    stated = contents.keywords.get("number of frequencies", str(len(points)))
    if stated.lstrip("0") != str(len(points)):
        raise HalfwaveError(f"it announces {stated[:20]} frequencies but holds {len(points)}. Is it cut short?")
    return points


def _joined(rows: list[tuple[int, list[str]]], size: int) -> list[tuple[int, list[str]]]:
    """Each frequency starts a line, and may go on over any number of them. Noise data's lines of five stay apart."""
    points: list[tuple[int, list[str]]] = []
    for number, words in rows:
        if points and len(points[-1][1]) < size and not len(points[-1][1]) == len(words) == 5:
            points[-1][1].extend(words)
        else:
            points.append((number, words))
    return points


def _number(word: str, where: str) -> str:
    spelt = word.replace("d", "e")  # Fortran's exponent
    if not _NUMBER.fullmatch(spelt):
        raise HalfwaveError(f"{word[:20]!r} in {where} is not a number.")
    return spelt


def _too_long() -> HalfwaveError:
    return HalfwaveError(
        f"it is over the limit of {MAX_SWEEP_POINTS} frequencies or {MAX_TOUCHSTONE_BYTES // 10**6} MB. "
        "Save a sweep with fewer points."
    )

"""Readers of a Qucs-S schematic and an ngspice netlist that share nothing with the writers.

The schematic's nets are found as Qucs-S 26.1.1 finds them: pins and wire ends at one point connect, and so do equal
labels. Pin positions and the order of properties are those of its components.
"""

import re
import subprocess
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from support.programs import need

ENDS = [(-30, 0), (30, 0)]
SYMBOLS = {
    "Pac": ([(30, 0), (-30, 0)], "num z"),
    "GND": ([(0, 0)], ""),
    "CTLIN": ([(-30, -10), (30, -10), (30, 10), (-30, 10)], "ze zo l ere ero ae ao"),
    "TLIN": (ENDS, "z l"),
    "R": (ENDS, "r"),
    "C": (ENDS, "c"),
    "L": (ENDS, "l"),
    "SPfile": ([*ENDS, (0, 30)], "file"),
    ".SP": ([], "type start stop points"),
    "Eqn": ([], ""),
}
NOT_THE_FILTER = {"AC1", "Eqn1", "Dimensions", "Corrections", "Lines", "Mask", "Prediction", "P3", "P4"}
UNITS = {"": 1, "Ohm": 1, "GHz": 1e9, "dB": 1}


@dataclass
class Element:
    kind: str
    values: dict
    nets: list


@dataclass
class Sheet:
    elements: dict
    pins: list
    wires: list
    captions: list
    """The box of each part's name and shown values, for a font of 10 by 19 units a letter."""


def read_schematic(text):
    elements, pins, wires, captions, joined = {}, [], [], [], {}

    def net(node):
        while node in joined:
            node = joined[node]
        return node

    def join(one, other):
        if net(one) != net(other):
            loser, winner = sorted((net(one), net(other)), key=lambda node: node == "0")
            joined[loser] = winner

    for line in section(text, "Components"):
        kind, name, *numbers = line.partition('"')[0].split()
        active, x, y, text_x, text_y, mirror, turns = map(int, numbers)
        assert active == 1
        places, keys = SYMBOLS[kind]
        places = [(px, -py if mirror else py) for px, py in places]
        for _ in range(turns):
            places = [(py, -px) for px, py in places]
        places = [(x + px, y + py) for px, py in places]
        pins += places
        if kind == "GND":
            join(places[0], "0")
            continue
        properties = re.findall(r'"([^"]*)" ([01])', line)
        assert name not in elements
        elements[name] = Element(kind, {key: value_of(p) for key, (p, _) in zip(keys.split(), properties)}, places)
        shown = [name, *(f"{key}={value}" for key, (value, flag) in zip(keys.split(), properties) if flag == "1")]
        captions.append((x + text_x, y + text_y, x + text_x + 10 * max(map(len, shown)), y + text_y + 19 * len(shown)))
    for line in section(text, "Wires"):
        x0, y0, x1, y1 = map(int, line.split()[:4])
        join((x0, y0), (x1, y1))
        if label := line.split('"')[1]:
            join((x0, y0), label)
        else:
            wires.append((min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))
    for element in elements.values():
        element.nets = [net(place) for place in element.nets]
    return Sheet(elements, pins, wires, captions)


def section(text, name):
    return [line.strip()[1:-1] for line in text.split(f"<{name}>\n")[1].split(f"</{name}>")[0].splitlines()]


def value_of(text):
    number, _, unit = text.partition(" ")
    try:
        return float(number) * UNITS[unit]
    except (ValueError, KeyError):
        return text


def read_netlist(text):
    """Elements under the names and kinds that they have in a schematic."""
    lines = [line for line in text.split(".control")[0].splitlines() if line and not line.startswith("*")]
    models = {line.split()[1]: line.split(None, 2)[2] for line in lines if line.startswith(".model")}
    elements = {}
    for name, *words in (line.split() for line in lines if not line.startswith(".")):
        if name[0] == "V":
            elements[name[1:]] = Element("Pac", {"num": float(words[-3]), "z": float(words[-1])}, words[:2])
        elif name[0] in "RCL":
            elements[name] = Element(name[0], {name[0].lower(): value_of(words[2].strip("{}"))}, words[:2])
        elif name[0] == "T":
            z, length = re.fullmatch(r"z0=\{(\w+)\} td=\{(\w+)/299792458\}", " ".join(words[4:])).groups()
            elements[name[2:]] = Element("TLIN", {"z": z, "l": length}, [words[0], words[2]])
        else:
            values = {key: value_of(value) for key, value in re.findall(r"(\w+)=\{?([^ )}]+)", models[words[-1]])}
            elements[name[2:]] = Element("CTLIN", values, re.findall(r"%hd\((\w+) 0\)", " ".join(words)))
    return elements


def equations_in(text, *blocks):
    """Of those blocks of a schematic, in their order."""
    lines = (line for line in section(text, "Components") if line.split()[0] == "Eqn" and line.split()[1] in blocks)
    return dict(pair for line in lines for pair in re.findall(r'"(\w+)=([^"]*)"', line))


def with_dimensions(text, **sizes):
    """A schematic or a netlist, edited."""
    for name, size in sizes.items():
        text, count = re.subn(rf'(?<=[" ]){name}=[^"\n]*', f"{name}={size}", text)
        assert count == 1
    return text


def run_ngspice(path, faults="error|warning", columns=3):
    """The first of these: the frequencies, and S21, S11 and S22 in dB."""
    done = subprocess.run([need("ngspice"), "-b", path.name], cwd=path.parent, capture_output=True, timeout=60)
    output = (done.stdout + done.stderr).decode("utf-8", "replace")
    assert done.returncode == 0 and not re.search(faults, output, re.IGNORECASE), output[:2000]
    rows = [line.split()[1 : 1 + columns] for line in output.splitlines() if re.match(r"\d+\t", line)]
    return np.array(rows, dtype=float).T


def assert_one_circuit(sheet, listing):
    drawn = read_schematic(sheet).elements
    listed = read_netlist(listing)
    formulas = equations_in(sheet, "Dimensions", "Corrections", "Lines")
    assert list(formulas.items()) == re.findall(r"(?m)^\.param (\w+)=(.*)", listing)
    assert len({name.lower() for name in formulas}) == len(formulas)  # ngspice knows no case
    assert set(drawn) - NOT_THE_FILTER == set(listed)
    pairs = {("0", "0")}
    for name, element in listed.items():
        assert (drawn[name].kind, len(drawn[name].nets)) == (element.kind, len(element.nets))
        assert drawn[name].values == element.values
        pairs |= set(zip(drawn[name].nets, element.nets))
    assert len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs}), "nets do not match one to one"


def assert_tidy(text):
    def overlap(a, b):
        return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]

    sheet = read_schematic(text)
    pins = [(*pin, *pin) for pin in sheet.pins]
    assert all(x % 10 == 0 and y % 10 == 0 and 0 < x <= 1580 for x, y in sheet.pins)
    assert all(x0 == x1 or y0 == y1 for x0, y0, x1, y1 in sheet.wires)
    assert not [pair for pair in combinations(sheet.captions + sheet.wires, 2) if overlap(*pair)]
    assert not [pair for pair in product(sheet.captions, pins) if overlap(*pair)]

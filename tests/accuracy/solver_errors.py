"""The tables of the full-wave solver's own errors in docs/solver.md: in the loss of lines, and on filters."""

import sys
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from halfwave import Dielectric, Substrate
from halfwave._analysis.measures import half_power_edges
from halfwave._lines.calculator import single_line
from halfwave._solvers.fullwave import deembedding
from solvers.nearby import CASES
from solvers.test_fullwave import chain_of, raw

THIN, THICK = Substrate.microstrip(3.66, 0.508e-3, 35e-6), Substrate.microstrip(4.4, 1.6e-3, 18e-6)
LINES = {  # the board, and three widths in mm
    "Open microstrip, on 0.508 mm": (THIN, (0.3, 1.1, 3)),
    "The same on 1.6 mm": (THICK, (0.5, 1.5, 3)),
    "Under a lid": (replace(THIN, lid=3e-3), (0.3, 1.1, 3)),
    "Stripline": (replace(THIN, above=THIN.below), (0.2, 0.55, 1.5)),
}
LENGTH, FREQUENCY = 0.06, 4.5e9


def with_tand(board, tand):
    def lossy(layers):
        return tuple(Dielectric(layer.thickness, layer.er, tand) for layer in layers)

    return replace(board, below=lossy(board.below), above=lossy(board.above))


def added_loss_ratio(plain, changed, width):
    """What the change adds to a line's loss in the full wave, over what it adds in the cross-section solver."""
    layout, sweep = chain_of((width, LENGTH * 1e3)), FREQUENCY * np.array([0.9, 1, 1.1])
    before, after = (abs(raw(layout, board, sweep)[1, 1, 0]) for board in (plain, changed))
    least, most = (single_line(board, width * 1e-3, FREQUENCY).loss for board in (plain, changed))
    return np.log(before / after) / LENGTH / (most - least)


def loss_rows():
    yield "Three widths of", "Dielectric", "Roughness", "ENIG"
    yield ("---",) * 4
    for name, (board, widths) in LINES.items():
        cells = []
        for changed in with_tand(board, 0.01), replace(board, roughness=2e-6), replace(board, finish="enig"):
            if changed.finish == "enig" and board.above:
                cells.append("")
                continue
            errors = [round(100 * (added_loss_ratio(board, changed, width) - 1)) for width in widths]
            cells.append(f"{min(errors):+d} to {max(errors):+d} %".replace("-", "−"))
        yield name, *cells


def distances(response, truth):
    """In the half-power centre and bandwidth, in |S11| where it is under 0.3, and in S21 from -25 to -55 dB."""
    (low, high), (true_low, true_high) = (half_power_edges(one.frequency, one.s) for one in (response, truth))
    s21, true_s21 = (20 * np.log10(np.abs(one.s21)) for one in (response, truth))
    passed, stopped = np.abs(truth.s11) < 0.3, (true_s21 < -25) & (true_s21 > -55)
    return (
        100 * abs((low + high) / (true_low + true_high) - 1),
        100 * abs((high - low) / (true_high - true_low) - 1),
        np.abs(np.abs(response.s11) - np.abs(truth.s11))[passed].max(),
        np.percentile(np.abs(s21 - true_s21)[stopped], 95),
    )


def filter_rows():
    columns = []
    for name, case in CASES.items():
        if "low-pass" in name or name.startswith("two poles"):
            continue
        middle = np.mean(case.ghz)
        wide = case._replace(ghz=(middle / np.sqrt(2), middle * np.sqrt(2)))
        sweep = np.linspace(*wide.ghz, 801) * 1e9
        draft, usual, fine = (wide.solver(refinement=level).response(sweep) for level in (-1, 0, 1))
        with mock.patch.multiple(deembedding, SHORT=2 * deembedding.SHORT, LONG=2 * deembedding.LONG):
            longer = wide.solver().response(sweep)
        columns.append((distances(usual, fine), distances(draft, fine), distances(usual, longer)))
        print(name, np.round(columns[-1], 3).tolist(), file=sys.stderr, flush=True)
    yield "Distance", "`refinement` 0 from 1", "Draft from 1", "From de-embedding lines twice as long"
    yield ("---",) * 4
    rows = (
        ("Half-power centre", "{:.2f} %"),
        ("Half-power bandwidth", "{:.2f} %"),
        ("\\|S11\\| in the pass band", "{:.3f}"),
        ("S21 from −25 to −55 dB, at 95 % of frequencies", "{:.1f} dB"),
    )
    for (label, form), errors in zip(rows, np.transpose(columns)):
        yield label, *(f"{form.format(np.median(one))}, {form.format(one.max())}" for one in errors)


if __name__ == "__main__":
    for table in loss_rows, filter_rows:
        print()
        for row in table():
            print("|", " | ".join(row), "|", flush=True)

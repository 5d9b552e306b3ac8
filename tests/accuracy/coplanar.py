"""Fit the constants of a coplanar line's dispersion to guided waves, and print the library's error on other lines."""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from halfwave import Substrate
from halfwave._lines import dispersion
from halfwave._lines.calculator import single_line
from halfwave._lines.field import Surroundings, solve_strip
from support.guided_wave import effective_permittivity

FENCE, COUNT = 0.5e-3, 120


def lines(seed):
    """The board, width, gap and frequency of random lines whose rows of vias are under 0.4 wavelengths apart."""
    random = np.random.default_rng(seed)
    while True:
        height = random.choice([0.1, 0.21, 0.254, 0.508, 0.8, 1.6]) * 1e-3
        er = random.choice([2.2, 3.66, 4.4, 6.15, 10.2])
        width, gap = height * np.exp(random.uniform(-1, 1)), np.exp(random.uniform(np.log(0.1), np.log(1.5))) * 1e-3
        frequency = random.uniform(2, 30) * 1e9
        if frequency * height < 10e6 and (width + 2 * gap + 2 * FENCE) * frequency * er**0.5 / 3e8 < 0.4:
            yield Substrate.microstrip(er, height).lossless(), width, gap, frequency


def guided_rise(board, width, gap, frequency):
    """The effective permittivity over that at a tenth of the frequency."""
    sizes = width, gap, board.height, board.thickness, board.er, FENCE
    return effective_permittivity(*sizes, frequency) / effective_permittivity(*sizes, frequency / 10)


def library_rise(board, width, gap, frequency):
    return single_line(board, width, frequency, gap).eps / single_line(board, width, frequency / 10, gap).eps


def fit():
    rows = []
    for _, line in zip(range(COUNT), lines(seed=1)):
        board, width, gap, frequency = line
        row, returned = solve_strip(board, width, Surroundings.poured(board, width, gap))
        unfenced = dispersion.single_rise(width / board.height, board.er, frequency * board.height * 1e-6)
        rows.append((width + 2 * gap, board.er, frequency, row[1] / row[0], returned[-1], unfenced, guided_rise(*line)))
    opening, er, frequency, static, share, unfenced, truth = np.transpose(rows)

    def misfit(constants):
        factor, millimetres, power = constants
        fenced = factor * (er - 1) * share**power * ((opening + millimetres * 1e-3) * frequency / 3e8) ** 2
        rise = fenced * unfenced / np.hypot(fenced, unfenced)
        return (1 + (er / static - 1) * rise / (1 + rise) - truth) / (truth - 0.997)

    return least_squares(misfit, [3, 0.1, 0.1]).x


if __name__ == "__main__":
    print("The factor, the added opening in mm, and the power of the floor's share:", fit().round(2))
    others = [line for _, line in zip(range(COUNT), lines(seed=2))]
    errors = 100 * np.abs([library_rise(*line) - guided_rise(*line) for line in others])
    print(
        f"On {COUNT} other lines the error in permittivity is {np.median(errors):.2f} %, at worst {errors.max():.1f} %."
    )

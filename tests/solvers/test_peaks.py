"""Finding the top of a resonance between the samples of a sweep."""

import numpy as np
import pytest
from pytest import approx

from halfwave._analysis.peaks import around_peaks


def refined(level_db):
    frequency = np.linspace(1, 2, 101)
    for _ in range(8):
        judged = np.ones(len(frequency) - 1, bool)
        frequency = np.union1d(frequency, around_peaks(frequency, level_db(frequency), judged))
    return frequency


@pytest.mark.parametrize("seed", range(10))
def test_a_narrow_resonance_is_found_beside_a_broad_one_that_looks_higher(seed):
    centre = np.random.default_rng(seed).uniform(1.6, 1.9)

    def level_db(f):
        return 20 * np.log10(np.maximum(0.1 / abs(1 + 1j * (f - 1.1) / 0.005), 0.5 / abs(1 + 1j * (f - centre) / 1e-4)))

    assert level_db(refined(level_db)).max() == approx(20 * np.log10(0.5), abs=0.01)


@pytest.mark.parametrize(("size", "most"), [(1e-6, 101), (1e-3, 2100)])
def test_noise_does_not_make_the_sweep_grow_without_end(size, most):
    def level_db(f):
        return 20 * np.log10(size * (10 + np.sin(1e9 * f**2)))

    assert len(refined(level_db)) <= most

from functools import cache

import pytest

from halfwave._analysis.analysis import FullWave
from halfwave._model.notices import quietly


@cache
def solved(spec, substrate, dimensions):
    return FullWave(spec, substrate, dimensions, quietly)


@pytest.fixture(autouse=True)
def in_a_folder_with_each_filter_solved_once(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("halfwave._operations.checking.FullWave", lambda *arguments: solved(*arguments[:3]))

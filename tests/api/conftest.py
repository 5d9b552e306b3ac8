import pytest

import halfwave


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HALFWAVE_LAMINATES", str(tmp_path / "laminates"))
    monkeypatch.setattr("halfwave._plots.design_png", lambda design, name: b"not drawn")


@pytest.fixture(scope="session")
def small():
    """Two resonators on RO4350B, tuned on the circuit model."""
    return halfwave.design(halfwave.Spec(5.6e9, 6e9, 2), halfwave.laminate("RO4350B", height=0.508e-3), "circuit")

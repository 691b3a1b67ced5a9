import pytest

from jamnet.tolerances import witness


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    """The run that confirms an attack is most of the cost. A short one only widens the bracket."""
    monkeypatch.setattr(witness, "_USUAL_ROUNDS", 400)
    monkeypatch.setattr(witness, "_USUAL_JAMS", 0)


@pytest.fixture
def no_attacks(monkeypatch):
    """So that a proof must stop by itself, and not at an attack that was found."""
    monkeypatch.setattr(witness.Witnesses, "confirmed", lambda *_: None)
    monkeypatch.setattr("jamnet.tolerances.breaking.candidates", lambda *_: [])

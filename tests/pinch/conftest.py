import pytest

import waterplug
from waterplug.evolve.search import annealing


@pytest.fixture
def little_effort(monkeypatch):
    monkeypatch.setattr(annealing, "default_work", lambda size: 4e4)


@pytest.fixture
def plant(tmp_path):
    """``plant(text)`` reads limits in YAML. The one contaminant is C."""

    def read(text):
        lines = "\n".join(line.strip() for line in text.strip().splitlines())
        (tmp_path / "plant.yaml").write_text(
            f"waterplug: 1\ncontaminants: [C]\n{lines}\n", encoding="utf-8"
        )
        return waterplug.read(tmp_path / "plant.yaml")

    return read

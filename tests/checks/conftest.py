"""A scratch project to check, and a small plant whose numbers are easy to work by hand."""

from pathlib import Path

import pytest

# Washer: 1 kg/h in 10 t/h leaves at 100 ppm. Scrubber: (10 × 100 + 3,000) / 20 leaves at 200 ppm.
LIMITS = """\
waterplug: 1
contaminants: [Salt]
freshwater:
  FW: {}
operations:
  Washer:
    load: {Salt: 1}
    max_out: {Salt: 100}
  Scrubber:
    load: {Salt: 3}
    max_in: {Salt: 50}
    max_out: {Salt: 200}
discharges:
  WW: {}
"""
CONNECTIONS = """\
connections:
  - {from: FW, to: Washer, flow: 10}
  - {from: FW, to: Scrubber, flow: 10}
  - {from: Washer, to: Scrubber, flow: 10}
  - {from: Scrubber, to: WW, flow: 20}
"""
FLOWS = "From,To,Flow (t/h)\nFW,Washer,10\nFW,Scrubber,10\nWasher,Scrubber,10\nScrubber,WW,20\n"


class Project:
    """Writes files in the working folder. ``edits`` maps text to what replaces it."""

    def write(self, name, text, edits=None):
        for old, new in (edits or {}).items():
            assert old in text
            text = text.replace(old, new)
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
        return name

    def plant(self, edits=None, name="plant.yaml"):
        return self.write(name, LIMITS + CONNECTIONS, edits)

    def limits(self, edits=None, name="plant.limits.yaml"):
        return self.write(name, LIMITS, edits)

    def flows(self, edits=None, name="plant.csv"):
        return self.write(name, FLOWS, edits)

    def over_limit(self, name="plant.yaml"):
        """The Scrubber leaves at 204 ppm, 2% over."""
        return self.plant({"load: {Salt: 3}": "load: {Salt: 3.08}"}, name)

    def with_unused_node(self, name="plant.yaml"):
        return self.plant({"  WW: {}\n": "  WW: {}\n  Pond: {}\n"}, name)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Project()

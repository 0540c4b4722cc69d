import pytest

import waterplug

LIMITS = """\
waterplug: 1
contaminants: [Salt]
operations:
  P1: {load: {Salt: 2}, max_out: {Salt: 100}}
  P2: {load: {Salt: 5}, max_out: {Salt: 400}}
"""


@pytest.fixture
def saved(tmp_path):
    """Save a text under a name, and give its path."""

    def save(text, name="result.sol"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save


@pytest.fixture
def read(saved):
    """Read a result from its text, by default with P1, P2 and the implied FW and WW as limits."""

    def read_text(text, *flow, name="result.sol", limits=LIMITS):
        if isinstance(limits, list):
            nodes = ", ".join(f'"{node}": {{load: {{}}}}' for node in limits)
            limits = f"waterplug: 1\ncontaminants: [Salt]\noperations: {{{nodes}}}\n"
        path = saved(limits, "nodes.yaml") if limits else None
        return waterplug.read(saved(text, name), limits=path, flow=flow)

    return read_text

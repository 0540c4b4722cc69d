import io
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from support import SAMPLES

import waterplug
from waterplug.model.errors import InputError
from waterplug.model.kinds import Kind
from waterplug.model.network import Node


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def save():
    """Save text, bytes, a workbook, or a map of sheet names to rows."""

    def save(name, content):
        if isinstance(content, dict):
            sheets, content = content, openpyxl.Workbook()
            content.remove(content.active)
            for title, rows in sheets.items():
                sheet = content.create_sheet(title)
                for row in rows:
                    sheet.append(row)
        if isinstance(content, openpyxl.Workbook):
            content.save(buffer := io.BytesIO())
            content = buffer.getvalue()
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Path(name)

    return save


@pytest.fixture
def load(save):
    return lambda name, content, **options: waterplug.read(save(name, content), **options)


@pytest.fixture
def refusal(load):
    """The message with which a file is refused."""

    def refusal(name, content, **options):
        with pytest.raises(InputError) as caught:
            load(name, content, **options)
        assert all(finding.location for finding in caught.value.findings)
        return str(caught.value)

    return refusal


@pytest.fixture
def edited(load):
    """The bytes of a file after some of its flows change. A flow of 0 removes the connection."""

    def edited(name, content, changes, **options):
        network = load(name, content, **options)
        ends = [Node("FW", Kind.FRESHWATER), Node("WW", Kind.DISCHARGE)]
        implied = [node for node in ends if not network.of_kind(node.kind)]
        network = replace(network, nodes=(*network.nodes, *implied))
        out = Path("out" + Path(name).suffix)
        waterplug.write(network.with_flows({**network.flows, **changes}), out)
        return out.read_bytes()

    return edited


@pytest.fixture
def example1():
    return waterplug.read(SAMPLES / "example1.yaml")

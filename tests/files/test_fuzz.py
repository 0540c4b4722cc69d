"""Only waterplug's own errors may escape a reader. Set FUZZ_ROUNDS for a longer run."""

import io
import os
import random
import re
import zipfile
from pathlib import Path

import pytest
from support import SAMPLES, random_network

import waterplug
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.archive import packed
from waterplug.io.detection import format_of
from waterplug.io.reading import context_for, read_file
from waterplug.io.writing import files_for
from waterplug.model.errors import PluginError, WaterplugError
from waterplug.registry import installed

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "4"))
FILES = sorted(
    path for path in SAMPLES.rglob("*") if path.is_file() and "__pycache__" not in path.parts
)
EDITABLE = ("yaml", "json", "connection-list", "matching-matrix", "workbook")
PIECES = [
    *(bytes([byte]) for byte in b",;\t\n\r\"'[]{}:#&*!|>-.0%=\\\x00\xff "),
    *(
        b"",
        b"nan",
        b"1e999",
        b"-1",
        b"1,234",
        b"null",
        b"Total",
        b"FW",
        b"\xef\xbb\xbf",
        b"\xc2\xb2",
    ),
    *(b"&a ", b"*a", b"<<: ", b"[]", b"{}", b"(kg/s)", b"9" * 400, b"\n\n", b"Flow", b"\n- "),
]


def mutated(data, chance):
    if data.startswith(b"PK") and chance.random() < 0.9:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice([name for name in members if "sheet" in name] or list(members))
        return packed(members | {name: mutated(members[name], chance)})
    for _ in range(chance.randint(1, 4)):
        parts = re.split(
            chance.choice([rb"(?<=\n)", rb"([\w.]+)", rb"([\w.]+)", rb"(?<=\W)"]), data
        )
        at, other = chance.randrange(len(parts)), chance.choice(parts)
        piece = chance.choice(PIECES)
        parts[at] = chance.choice([b"", piece, piece, parts[at] + piece, other, parts[at] + other])
        data = b"".join(parts[: at + 1] if chance.random() < 0.05 else parts)
    return data


def escapes(path, rounds):
    """What each installed format raises by accident on damaged copies of a file."""
    chance, original, found = random.Random(path.name), path.read_bytes(), set()
    home = format_of(InputFile(path, original)) if is_known(path) else None
    for _ in range(rounds):
        file = InputFile(path, mutated(original, chance))
        for format in installed().formats.values():
            try:
                if format.recognise(file) or format is home or chance.random() < 0.3:
                    network = read_file(file, format, context_for(file))
                    if format is home and format.name in EDITABLE and network.connections:
                        flows = {
                            pair: chance.choice([0, flow, 1.25])
                            for pair, flow in network.flows.items()
                        }
                        flows[network.connections[0].from_node, network.connections[-1].to_node] = (
                            2.5
                        )
                        files_for(network.with_flows(flows), Path("out" + path.suffix))
            except PluginError as error:
                found.add(str(error))
            except WaterplugError:
                pass
    return found


def is_known(path):
    file = InputFile.load(path)
    return any(format.recognise(file) for format in installed().formats.values())


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_damaged_samples(path):
    assert not escapes(path, ROUNDS)


@pytest.mark.parametrize("name", ["a.yaml", "a.json", "a.csv", "a.limits.csv", "a.xlsx"])
def test_damaged_files_of_the_whole_model(tmp_path, name):
    waterplug.write(random_network(1), name)
    assert not escapes(tmp_path / name, 2 * ROUNDS)

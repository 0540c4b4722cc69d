import io
import os
import re
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support import SAMPLES, run

import waterplug
from waterplug.formats.input_file import MAX_FILE_BYTES
from waterplug.formats.tables.archive import MAX_UNZIPPED_BYTES
from waterplug.io.atomic import write_files
from waterplug.model.errors import InputError, UsageError

EXAMPLE = (SAMPLES / "example1.yaml").read_text()
LOOP = """waterplug: 1
contaminants: [S]
operations:
  A: {load: {S: 1}}
  B: {load: {S: 1}}
connections:
  - {from: A, to: B, flow: 5}
  - {from: B, to: A, flow: 5}
"""


@pytest.mark.parametrize(
    "text",
    [
        EXAMPLE.replace("34}", "34"),
        EXAMPLE.replace("max_in", "max_inn"),
        EXAMPLE.replace("to: U4", "to: U5"),
        EXAMPLE.replace("47.22", "-47.22"),
        EXAMPLE.replace("47.22", ".nan"),
        EXAMPLE.replace("discharges:", "  U5: {load: {a: 1}}\ndischarges:"),
        LOOP,
    ],
    ids=["syntax", "key", "node", "negative", "nan", "no water", "no way out"],
)
def test_bad_input_is_located_and_touches_no_output(save, text):
    save("a.yaml", text)
    out = save("out.yaml", "old")
    result = run("simplify", "a.yaml", "-o", out, exit_code=1)
    assert re.search(r"a\.yaml:\d+:\d+: error ", result.stderr)
    assert out.read_text() == "old"


LAUGHS = "x-0: &a0 [1, 1]\n" + "".join(f"x-{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
CHAIN = "x-0: &a0 [1]\n" + "".join(f"x-{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))
PAST_A_LIMIT = {
    "nested.yaml": ("waterplug: 1\nname: " + "[" * 200_000, "64 levels"),
    "indented.yaml": ("waterplug: 1\nname:\n  " + "- " * 5000 + "a", "64 levels"),
    "chained.yaml": ("waterplug: 1\n" + CHAIN, "64 levels"),
    "aliases.yaml": ("waterplug: 1\n" + LAUGHS, "500,000 values"),
    "nested.json": ('{"waterplug": 1, "name": ' + "[" * 20_000, "64 levels"),
    "closed.json": ('{"waterplug": 1, "name": ' + "[" * 99 + "]" * 99 + "}", "64 levels"),
    "nodes.yaml": (
        "waterplug: 1\nfreshwater:\n" + "".join(f"  F{n}:\n" for n in range(5001)),
        "5,001 nodes",
    ),
    "contaminants.yaml": (f"waterplug: 1\ncontaminants: {list(range(501))}", "501 contaminants"),
    "name.csv": (f"From,To,Flow\nFW,{'a' * 201},1\n", "200 characters"),
    "cell.csv": (f"From,To,Flow\nFW,{'a' * 140_000},1\n", "131,072 characters"),
    "cells.csv": ("From,To,Flow\n" + ("," * 5000 + "\n") * 1001, "5,000,000 cells"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_input_past_a_stated_limit_is_refused(refusal, name):
    text, limit = PAST_A_LIMIT[name]
    assert limit in refusal(name, text)


def test_a_file_over_the_size_limit_is_refused():
    with Path("a.yaml").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="50 MiB"):
        waterplug.read("a.yaml")


def test_a_workbook_is_refused_by_the_size_it_claims_to_unzip_to(refusal):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = MAX_UNZIPPED_BYTES + 1
    assert "unzips to over the limit of 200 MiB" in refusal("a.xlsx", buffer.getvalue())


def test_a_damaged_workbook_is_refused(refusal, example1):
    waterplug.write(example1, "whole.xlsx")
    assert "damaged" in refusal("a.xlsx", Path("whole.xlsx").read_bytes()[:-100])


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_leaves_the_old_files_whole(save, monkeypatch, step):
    def fail(*arguments):
        raise OSError(28, "No space left on device")

    old = save("a.csv", "old")
    monkeypatch.setattr(os if step == "fsync" else Path, step, fail)
    with pytest.raises(UsageError, match="No space left"):
        write_files({old: b"new", Path("a.limits.yaml"): b"new"})
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"a.csv": "old"}


@pytest.mark.skipif(not hasattr(signal, "SIGXFSZ"), reason="needs a limit on file size")
def test_a_write_that_is_killed_half_way_leaves_the_old_file_whole(save):
    old = save("a.yaml", EXAMPLE)
    program = """
import pathlib, resource, signal
from waterplug.io.atomic import write_files
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
write_files({pathlib.Path("a.yaml"): b"x" * 1000})
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == -signal.SIGXFSZ
    assert old.read_text() == EXAMPLE


def test_a_write_keeps_links_and_permissions(save):
    target = save("target", "old")
    target.chmod(0o640)
    Path("link").symlink_to(target)
    write_files({Path("link"): b"new"})
    assert (Path("link").is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o640

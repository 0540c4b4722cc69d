"""Runs the manual. Each page gets a scratch folder that holds a copy of samples/.

In a ``console`` block, a line that starts with ``$ `` is run and must exit 0, or N if it ends in
``# exits N``. The lines under it, if any, are its output, where ``...`` stands for anything.
``python`` blocks share a namespace, and are doctests if they start with ``>>>``.
A block marked ``file=NAME`` is saved under that name. ``sh`` blocks are not run.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, SAMPLES, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def output_of(command):
    code = int(found[1]) if (found := re.search(r"# exits (\d)$", command)) else 0
    if command.startswith("waterplug ") and not re.search(r"[|>&*]", command):
        return run(*shlex.split(command, comments=True)[1:], exit_code=code).output
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command,
        shell=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | {"PATH": path},
    )
    assert done.returncode == code, f"{command}\n{done.stdout}"
    return done.stdout


def run_console(block):
    checker = doctest.OutputChecker()
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, expected = entry.partition("\n")
        found = output_of(command)
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert not expected.strip() or checker.check_output(expected, found, flags), (
            f"$ {command}\n{found}"
        )


def run_python(block, namespace):
    if block.startswith(">>>"):
        test = doctest.DocTestParser().get_doctest(block, namespace, "snippet", None, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        assert not runner.run(test, clear_globs=False).failed
        namespace.update(test.globs)
    else:
        exec(block, namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\((?!https?:)([^)#]+)", BLOCK.sub("", text))
    assert [link for link in links if not (page.parent / link).exists()] == []

    shutil.copytree(SAMPLES, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "snippet"}
    for language, name, block in BLOCK.findall(text):
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(block, encoding="utf-8")
        elif language == "console":
            run_console(block)
        elif language == "python":
            run_python(block, namespace)

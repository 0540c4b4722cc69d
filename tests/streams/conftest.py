"""Ways to make a table, list its streams and judge its balance, using only the public commands."""

import json
from collections import defaultdict

import pytest
from support import run


@pytest.fixture
def save(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def streams_of():
    def listed(path, *flags):
        return {s["name"]: s for s in json.loads(run("streams", path, "--json", *flags).stdout)}

    return listed


@pytest.fixture
def assert_balanced(streams_of):
    """Every block closes, in total and for every component."""

    def check(path, *flags, but=()):
        sums = defaultdict(lambda: [0.0, 0.0])
        for stream in streams_of(path, *flags).values():
            for name, ppm in {"total": 1e6, **stream["ppm"]}.items():
                for side, end in enumerate(("from", "to")):
                    if stream[end] and stream[end] not in but:
                        sums[stream[end], name][side] += stream["flow"] * ppm
        assert sums
        assert {k: v for k, v in sums.items() if v[0] != pytest.approx(v[1], 1e-6, 1e-6)} == {}

    return check

"""``streams`` and ``init`` read a file by its settings, as the other commands do."""

import shutil

from support import SAMPLES, run


def _table(tmp_path, settings):
    for name in ("idaes.csv", "topology.csv"):
        shutil.copy(SAMPLES / "streams" / name, tmp_path)
    (tmp_path / "waterplug.toml").write_text(f'[[files]]\nmatch = "idaes.csv"\n{settings}\n')
    return tmp_path / "idaes.csv"


def test_streams_takes_the_topology_from_the_settings(tmp_path, streams_of):
    table = _table(tmp_path, 'topology = "topology.csv"')
    assert all(stream["from"] or stream["to"] for stream in streams_of(table).values())


def test_init_writes_the_limits_file_that_the_settings_name(tmp_path):
    table = _table(tmp_path, 'topology = "topology.csv"\nlimits = "plant.yaml"')
    run("init", table)
    assert (tmp_path / "plant.yaml").exists()
    run("check", table)

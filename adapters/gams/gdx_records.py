"""A script that lists a GDX file's variables and parameters as JSON: gdx_records.py IN OUT."""

from __future__ import annotations

import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_MOST_BYTES = 2**30


def symbols_in(path: str) -> list[dict[str, Any]]:
    """A record is its indices and its level or value. EPS is 0, and NA or INF is None."""
    import gamspy_base
    from gams.core import gdx

    handle = gdx.new_gdxHandle_tp()
    is_loaded, problem = gdx.gdxCreateD(handle, gamspy_base.directory, gdx.GMS_SSSIZE)
    if not is_loaded:
        sys.exit(problem)
    is_open, code = gdx.gdxOpenRead(handle, path)
    if not is_open:
        sys.exit(gdx.gdxErrorStr(handle, code)[1])
    symbols = []
    for number in range(1, gdx.gdxSystemInfo(handle)[1] + 1):
        _, name, dimension, kind = gdx.gdxSymbolInfo(handle, number)
        if kind not in (gdx.GMS_DT_VAR, gdx.GMS_DT_PAR):
            continue
        _, count, subtype, _ = gdx.gdxSymbolInfoX(handle, number)
        gdx.gdxDataReadStrStart(handle, number)
        records = []
        for _ in range(count):
            is_read, indices, (level, *_), _ = gdx.gdxDataReadStr(handle)
            if not is_read:
                sys.exit(f"the records of {name} end early")
            special = 0.0 if level == gdx.GMS_SV_EPS else None
            records.append((indices, level if abs(level) < gdx.GMS_SV_UNDEF else special))
        gdx.gdxDataReadDone(handle)
        is_variable = kind == gdx.GMS_DT_VAR
        symbols.append(
            {
                "name": name,
                "dimension": dimension,
                "is_variable": is_variable,
                "is_binary": is_variable and subtype == gdx.GMS_VARTYPE_BINARY,
                "records": records,
            }
        )
    gdx.gdxClose(handle)
    return symbols


def limit_memory() -> None:
    """The library allocates whatever size a damaged file states."""
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # the limit is lower already
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))


if __name__ == "__main__":
    limit_memory()
    Path(sys.argv[2]).write_text(json.dumps(symbols_in(sys.argv[1])), encoding="ascii")

"""GAMS: gdxdump's CSV, and the listing, which GAMS never reads and so is read-only."""

from __future__ import annotations

from waterplug import Format, hookimpl

from .gdxdump import Gdxdump
from .listing import GamsListing


@hookimpl
def waterplug_formats() -> list[Format]:
    return [GamsListing(), Gdxdump()]

"""GAMS: its records as CSV, and the GDX file and the listing, which are read-only."""

from __future__ import annotations

from waterplug import Format, hookimpl

from .gdx import Gdx
from .listing import GamsListing
from .records import GamsTransfer, Gdxdump


@hookimpl
def waterplug_formats() -> list[Format]:
    return [GamsListing(), Gdxdump(), GamsTransfer(), Gdx()]

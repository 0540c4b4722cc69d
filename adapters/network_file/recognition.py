"""Telling a YAML or JSON network from other files, without needing it to parse."""

from __future__ import annotations

import re

from waterplug import InputFile
from waterplug import formats as kit

_PARTS = {*kit.SECTIONS, "contaminants", "forbidden", "connections"}
_OF_WATER = {"contaminants", "freshwater", "discharges"}
_ANY_PART = re.compile("|".join(["waterplug", *_PARTS]))
_BLOCK_KEY = re.compile(
    r"""(?:^|(?<=\r))([ \t\xa0]*+)["']?([$\w-]++)["']?[ \t]*+:[ \t]*+(.{0,3})""", re.M
)
_FLOW_TOKEN = re.compile(
    r"""["']?(?<![$\w])([$\w]++)["']?\s*+:(?=\s*+(.{0,3}))|"[^"\n]*+"|[{}\[\]]"""
)
_BRACED = re.compile(r"(?:\s++|(?:#|//)[^\r\n]*+|---|```\w*)*+\{")
_LIMIT_KEY = re.compile(r"""\b(?:limiting_flow|max_in|max_out|water_loss)["']?\s*:""")
_VALUE_KEY = re.compile(r"""\b(?:load|flow|removal|concentration)["']?\s*:""")
_CONNECTION_KEYS = [
    re.compile(rf"""\b{key}["']?\s*:{value}""")
    for key, value in (("from", ""), ("to", ""), ("flow", r"""\s*["']?[-.\d]"""))
]


def is_json(file: InputFile) -> bool:
    """JSON is YAML too, so a YAML name decides; a JSON name must not hide plain YAML."""
    suffix = file.path.suffix.lower()
    opening = r"""\s*(?:[{"\[/`'])""" if suffix == ".json" else r'\s*\{\s*"'
    return suffix not in (".yaml", ".yml") and bool(re.match(opening, file.text))


def network_sureness(file: InputFile) -> float:
    """1 with the version key. Without it, several signs must agree: one may be misspelt."""
    text = file.text
    if not _ANY_PART.search(text):
        return 0
    keys = _flow_keys(text) if _BRACED.match(text) else _block_keys(text)
    parts = _PARTS & keys.keys()
    if "waterplug" in keys and (parts or re.match(r"""["']?[1-9](?![.\d])""", keys["waterplug"])):
        return 1
    if not parts:
        return 0
    only_flows = keys.keys() <= {
        "connections",
        "forbidden",
        "scenarios",
        "units",
        "name",
        "$schema",
    }
    signs = (
        _LIMIT_KEY.search(text) and (len(parts) > 1 or "operations" in parts),
        len(parts) > 1 and parts & _OF_WATER and _VALUE_KEY.search(text),
        only_flows and all(key.search(text) for key in _CONNECTION_KEYS),
        file.path.stem.lower().endswith(".limits") and parts & (_OF_WATER | {"operations"}),
        # A lost brace or indent hides most keys from the top level.
        re.search(r"""\bwaterplug["']?\s*:\s*1\b""", text[:2000]),
    )
    return 0.7 if any(signs) else 0


def _block_keys(text: str) -> dict[str, str]:
    """The keys that are indented no further than the first, each with the start of its value."""
    found = _BLOCK_KEY.findall(text)
    return {key: value for indent, key, value in found if len(indent) <= len(found[0][0])}


def _flow_keys(text: str) -> dict[str, str]:
    keys, depth = {}, 0
    for token in _FLOW_TOKEN.finditer(text):
        if token[1] and depth <= 1:
            keys[token[1]] = token[2]
        depth += (token[0] in "{[") - (token[0] in "}]")
    return keys

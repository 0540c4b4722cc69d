"""The schema and ``Node`` agree with the table of node attributes."""

import dataclasses
import json

import pytest
from support import ROOT

from waterplug import Kind, Node
from waterplug.formats import ATTRIBUTES, SECTIONS

SCHEMA = json.loads((ROOT / "schemas" / "network.schema.json").read_text("utf-8"))


def is_map(part):
    if "$ref" in part:
        part = SCHEMA["$defs"][part["$ref"].rpartition("/")[2]]
    return part["type"] == "object" and "properties" not in part


@pytest.mark.parametrize(("section", "kind"), SECTIONS.items())
def test_the_schema_gives_each_kind_its_attributes(section, kind):
    keys = SCHEMA["properties"][section]["additionalProperties"]["properties"]
    assert {key: is_map(part) for key, part in keys.items()} == {
        key: each.per_contaminant for key, each in ATTRIBUTES.items() if kind in each.kinds
    }


def test_a_node_has_a_field_for_each_attribute():
    node = Node("Washer", Kind.OPERATION)
    fields = {field.name for field in dataclasses.fields(node)} - {"name", "kind", "locations"}
    assert {name: hasattr(getattr(node, name), "keys") for name in fields} == {
        key: each.per_contaminant for key, each in ATTRIBUTES.items()
    }

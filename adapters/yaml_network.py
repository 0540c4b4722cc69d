"""The YAML network file."""

from __future__ import annotations

import re

import yaml

from waterplug.hookspecs import hookimpl
from waterplug.io.document import Document
from waterplug.io.files import InputFile
from waterplug.io.format import Format, ReadContext
from waterplug.io.plain import network_data
from waterplug.io.yaml_text import read_yaml
from waterplug.model.network import Network


class YamlNetwork(Format):
    name = "yaml"
    description = "Network or limits file in YAML"
    extensions = default_for = (".yaml", ".yml")

    def recognise(self, file: InputFile) -> float:
        return float(bool(re.search(r"^(waterplug|contaminants)\s*:", file.text, re.MULTILINE)))

    def read(self, file: InputFile, context: ReadContext) -> Document:
        return read_yaml(file)

    def create(self, network: Network, extension: str) -> bytes:
        data = network_data(network)
        return yaml.safe_dump(data, sort_keys=False, default_flow_style=None, encoding="utf-8")


@hookimpl
def waterplug_formats() -> list[Format]:
    return [YamlNetwork()]

"""The YAML network file."""

from __future__ import annotations

from waterplug.formats.document import Document
from waterplug.formats.format import Edit, Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.network_data import network_data
from waterplug.hookspecs import hookimpl
from waterplug.io.tree_recognition import is_json, network_sureness
from waterplug.io.tree_text import yaml_text
from waterplug.io.yaml_text import read_yaml
from waterplug.model.network import Network


class YamlNetwork(Format):
    name = "yaml"
    description = "Network or limits file in YAML"
    extensions = default_for = (".yaml", ".yml")

    def recognise(self, file: InputFile) -> float:
        return 0 if is_json(file) else network_sureness(file)

    def read(self, file: InputFile, context: ReadContext) -> Document:
        return read_yaml(file)

    def create(self, network: Network, extension: str) -> bytes:
        return yaml_text(network_data(network)).encode()

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        from waterplug.io.tree_editing import edited_tree

        return edited_tree(file, edit, as_json=False)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [YamlNetwork()]

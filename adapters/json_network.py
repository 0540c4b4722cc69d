"""The JSON network file, which has the same shape as the YAML one."""

from __future__ import annotations

from waterplug.formats.document import Document
from waterplug.formats.format import Edit, Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.network_data import network_data
from waterplug.hookspecs import hookimpl
from waterplug.io.json_text import read_json
from waterplug.io.tree_recognition import is_json, network_sureness
from waterplug.io.tree_text import json_text
from waterplug.model.network import Network


class JsonNetwork(Format):
    name = "json"
    description = "Network or limits file in JSON"
    extensions = default_for = (".json",)

    def recognise(self, file: InputFile) -> float:
        return network_sureness(file) if is_json(file) else 0

    def read(self, file: InputFile, context: ReadContext) -> Document:
        return read_json(file)

    def create(self, network: Network, extension: str) -> bytes:
        return json_text(network_data(network)).encode()

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        from waterplug.io.tree_editing import edited_tree

        return edited_tree(file, edit, as_json=True)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [JsonNetwork()]

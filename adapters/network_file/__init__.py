"""The network file, which has the same shape in YAML and in JSON."""

from __future__ import annotations

from waterplug import Document, Edit, Format, InputFile, Network, ReadContext, hookimpl
from waterplug import formats as kit

from .recognition import is_json, network_sureness
from .writing import json_text, yaml_text


class YamlNetwork(Format):
    name = "yaml"
    description = "Network or limits file in YAML"
    extensions: tuple[str, ...] = (".yaml", ".yml")
    default_for = extensions
    holds_scenarios = True
    as_json = False

    def recognise(self, file: InputFile) -> float:
        return network_sureness(file) if is_json(file) == self.as_json else 0

    def read(self, file: InputFile, context: ReadContext) -> Document:
        return (kit.read_json if self.as_json else kit.read_yaml)(file)

    def create(self, network: Network, extension: str) -> bytes:
        return (json_text if self.as_json else yaml_text)(kit.network_data(network)).encode()

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        from .editing import edited_tree

        return edited_tree(file, edit, self.as_json)


class JsonNetwork(YamlNetwork):
    name = "json"
    description = "Network or limits file in JSON"
    extensions = default_for = (".json",)
    as_json = True


@hookimpl
def waterplug_formats() -> list[Format]:
    return [JsonNetwork(), YamlNetwork()]

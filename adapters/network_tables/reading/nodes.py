"""The nodes that the cells of limits tables add up to, in the schema's shape."""

from __future__ import annotations

import re
from difflib import get_close_matches
from typing import Any

from waterplug import Finding, InputError, Kind, Location
from waterplug import formats as kit

from ..keys import SECTION_OF
from .reader import TableReader
from .scenarios import settle_changes

Names = tuple[str, ...]
SOLE_CONTAMINANT = "C"
_MOST_COMPARED = 500


class NodeData:
    """What all blocks add to: the nodes, their contaminants and the forbidden connections."""

    def __init__(self, reader: TableReader) -> None:
        self.reader = reader
        self.data, self.locations = reader.document.data, reader.document.locations
        self.unnamed: Location | None = None  # a header that names no contaminant
        self.kinds: dict[str, Kind] = {}
        self.mentions: dict[str, dict[str, Location]] = {}  # of each contaminant, by node
        self.spellings: dict[str, str] = {}
        self.alternatives: dict[str, dict[str, Location]] = {}
        self.bans: list[tuple[str, str, Location]] = []

    def put(self, keys: Names, value: object, place: Location, may_repeat: bool = False) -> None:
        holder = self.holder(keys[:-1], place)
        self.locations.setdefault(keys, place)
        if keys[-1] in holder and not (may_repeat and holder[keys[-1]] == value):
            hint = f"it is also at {self.locations[keys]}; is a name missing or repeated?"
            message = f"{'.'.join(keys)} is given twice"
            raise InputError(Finding("repeated-name", message, place, hint))
        holder[keys[-1]] = value

    def add_streams(self, keys: Names, names: list[str], place: Location) -> None:
        holder = self.holder(keys[:-1], place)
        self.locations.setdefault(keys, place)
        holder["streams"] = list(dict.fromkeys([*holder.get("streams", ()), *names]))

    def add_alternative(self, node: str, groups: str, place: Location) -> None:
        """Treatments with the same label in the column One of are a group."""
        for label in filter(None, map(kit.folded, groups.split(";"))):
            self.alternatives.setdefault(label.removesuffix(".0"), {}).setdefault(node, place)

    def holder(self, keys: Names, place: Location) -> dict[str, Any]:
        holder = self.data
        for length, key in enumerate(keys, 1):
            self.locations.setdefault(keys[:length], place)
            holder = holder.setdefault(key, {})
        return holder

    def contaminant(self, name: str, node: str, place: Location) -> str:
        """The first spelling of a name. CO and Co are two only where one node has both."""
        # A process may be both a demand and a source, and spell a contaminant in two ways.
        if self.kinds[node] is Kind.SOURCE and node in self.data.get("demands", ()):
            node = f"{node} outlet"
        first = self.spellings.setdefault(kit.folded(name), name)
        if name not in self.mentions and node not in self.mentions.get(first, {}):
            name = first
        self.mentions.setdefault(name, {}).setdefault(node, place)
        return name

    def finish(self) -> None:
        self.data["contaminants"] = list(self.mentions)
        self._refuse_stray_columns()
        settle_changes(self.reader)
        self._join_positions()
        self._group_alternatives()
        self._name_outlets()
        if not self.mentions:  # with no contaminant, no cell could hold what these require
            for section, key in (("operations", "load"), ("treatments", "removal")):
                for values in self.data.get(section, {}).values():
                    if "limiting_flow" not in values:
                        values[key] = {}
        names = kit.NameIndex(self.kinds)
        for tail, heads, place in self.bans:
            tail = (
                f"{tail} outlet"
                if self.kinds.get(tail) is Kind.DEMAND and f"{tail} outlet" in self.kinds
                else tail
            )
            for head in [heads] if names.find(heads) else re.split(r"\s*[;,]\s*", heads):
                bans = self.data.setdefault("forbidden", [])
                self.locations["forbidden", len(bans)] = place
                bans.append({"from": tail, "to": head})
        self._query_lone_contaminants()
        self._query_twin_nodes()

    def _join_positions(self) -> None:
        for section in kit.SECTIONS:
            for name, values in self.data.get(section, {}).items():
                if position := values.get("position"):
                    if len(position) < 2:
                        message = (
                            f"{name} has {'an X but no Y' if 'x' in position else 'a Y but no X'}"
                        )
                        place = self.locations[section, name, "position"]
                        raise InputError(Finding("schema", message, place, "give both, or neither"))
                    values["position"] = [position["x"], position["y"]]

    def _group_alternatives(self) -> None:
        for label in sorted(self.alternatives, key=lambda label: (len(label), label)):
            members, groups = self.alternatives[label], self.data.setdefault("one_of", [])
            if len(members) < 2:
                ((node, place),) = members.items()
                hint = "give the same label, such as 1, to each treatment of a group"
                message = f"{node} is alone in the group '{label}'"
                raise InputError(Finding("schema", message, place, hint))
            for number, place in enumerate(members.values()):
                self.locations["one_of", len(groups), number] = place
            groups.append(list(members))

    def _refuse_stray_columns(self) -> None:
        """A contaminant's column that is not matched to the others would leave it unlimited."""
        if self.unnamed and (named := [name for name in self.mentions if name != SOLE_CONTAMINANT]):
            message = f"this column names no contaminant, and others name {kit.listed(named)}"
            hint = f"if it is {named[0]}, put that in its header"
            raise InputError(Finding("schema", message, self.unnamed, hint))

    def _name_outlets(self) -> None:
        """Where a process is both a demand and a source, the source is 'NAME outlet'."""
        sources, demands = self.data.get("sources", {}), self.data.get("demands", {})
        renamed = {name: f"{name} outlet" for name in sources if name in demands}
        for name, new in renamed.items():
            if new in self.kinds:
                message = f"'{name}' is both a demand and a source, and '{new}' is taken"
                place = self.locations["sources", name]
                raise InputError(Finding("repeated-name", message, place, "rename the source"))
            if position := sources[name].get("position") or demands[name].get("position"):
                for values in (sources[name], demands[name]):
                    values.setdefault("position", position)
            self.kinds |= {name: Kind.DEMAND, new: Kind.SOURCE}
        if not renamed:
            return
        self.data["sources"] = {renamed.get(name, name): own for name, own in sources.items()}
        for keys in [keys for keys in self.locations if keys[0] == "sources" and len(keys) > 1]:
            self.locations["sources", renamed.get(str(keys[1]), keys[1]), *keys[2:]] = (
                self.locations.pop(keys)
            )
        first = next(iter(renamed.values()))
        message = f"both a demand and a source: {kit.listed(renamed)}; as a source, each is named"
        kit.notice(f"{message} like '{first}'", self.locations["sources", first])

    def _query_twin_nodes(self) -> None:
        """A slip of letter case splits one node's rows between two nodes."""
        firsts: dict[str, str] = {}
        for name, kind in self.kinds.items():
            if (first := firsts.setdefault(kit.folded(name), name)) != name:
                message = f"'{name}' and '{first}' are two nodes; if they are one, spell them alike"
                kit.notice(message, self.locations.get((SECTION_OF[kind], name)))

    def _query_lone_contaminants(self) -> None:
        """A slip in a long table makes a new contaminant, and leaves the real one unlimited."""
        common = [name for name, nodes in self.mentions.items() if len(nodes) > 1]
        for name, nodes in self.mentions.items():
            if len(nodes) == 1 and len(self.mentions) <= _MOST_COMPARED:
                ((node, place),) = nodes.items()
                lacking = [other for other in common if node not in self.mentions[other]]
                if close := get_close_matches(name, lacking, n=1, cutoff=0.7):
                    kit.notice(
                        f"only {node} has the contaminant '{name}'; is it '{close[0]}'?", place
                    )

"""A document's scenarios, all but their flows, and what a schema cannot say of each."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

from waterplug.formats.document import Keys
from waterplug.formats.names import NameIndex, folded
from waterplug.io.node_assembly import Contaminants, contradictions, model_values
from waterplug.model.attributes import ATTRIBUTES, CHANGEABLE
from waterplug.model.findings import Location
from waterplug.model.network import BASE, Network, Node, Scenario
from waterplug.model.scenarios import STOPPING
from waterplug.model.wording import figure, listed


def scenarios_of(contaminants: Contaminants, plant: Network) -> dict[str, Scenario]:
    """Those of the ``plant`` and then the document's own, each under the document's spelling."""
    document, report = contaminants.document, contaminants.report
    places: dict[str | int, dict[tuple[str, ...], Location]] = defaultdict(dict)
    for keys, location in document.locations.items():
        if keys[:1] == ("scenarios",) and len(keys) > 1 and keys[2:3] != ("connections",):
            places[keys[1]][tuple(map(str, keys[2:]))] = location
    found = {folded(each.name): (each.name, each) for each in plant.scenarios}
    reader, seen = _ScenarioReader(contaminants, plant), dict[str, str]()
    for name, given in document.data.get("scenarios", {}).items():
        keys, key = ("scenarios", name), folded(name)
        if key == BASE:
            hint = "the file's own values and connections are the base; choose another name"
            report("repeated-name", keys, f"no scenario can be named '{name}'", hint)
        elif (first := seen.setdefault(key, name)) != name:
            message = f"the scenarios '{first}' and '{name}' have the same name"
            report("repeated-name", keys, message, "rename one of them")
        elif key in found:
            found[key] = name, found[key][1]
        elif plant.scenarios and given.keys() == {"connections"}:
            close = contaminants.suggest(name, plant.shares)
            report("unknown-name", keys, f"the limits have no scenario '{name}'", close)
        else:
            found[key] = name, replace(reader.scenario(name, given), locations=places[name])
    scenarios = dict(found.values())
    if (total := math.fsum(each.share for each in scenarios.values())) > 1 + 1e-9:
        last = [name for name, each in scenarios.items() if each.share][-1]
        message = f"the shares of the scenarios add up to {figure(total)}, which is over 1"
        hint = "each is a part of the year, and the base has what they leave"
        report("schema", ("scenarios", last, "share"), message, hint)
    return scenarios


class _ScenarioReader:
    def __init__(self, contaminants: Contaminants, plant: Network) -> None:
        self.contaminants, self.plant, self.report = contaminants, plant, contaminants.report
        self.names = NameIndex(plant.by_name, contaminants.document.exact_names)

    def scenario(self, name: str, given: dict[str, Any]) -> Scenario:
        faults = len(self.contaminants.findings)
        stopped = [
            node.name
            for number, each in enumerate(given.get("stopped", ()))
            if (node := self._node(("scenarios", name, "stopped", number), each))
        ]
        changes: dict[str, dict[str, Any]] = {}
        for each, values in given.get("changes", {}).items():
            keys = ("scenarios", name, "changes", each)
            if not (node := self._node(keys, each)):
                continue
            if node.name in stopped:
                message = f"{node.name} is both stopped and changed in the scenario {name}"
                self.report("schema", keys, message, "keep one or the other")
            elif node.name in changes:
                self.report("repeated-name", keys, f"{node.name} is changed twice in {name}")
            self._check_keys(keys, node, values)
            changes[node.name] = model_values(keys, values, self.contaminants, self.plant.units)
        scenario = Scenario(name, given.get("share", 0.0), changes, tuple(dict.fromkeys(stopped)))
        if len(self.contaminants.findings) == faults:
            self._check_nodes(scenario)
        return scenario

    def _node(self, keys: Keys, name: str) -> Node | None:
        if found := self.names.find(name):
            return self.plant.by_name[found]
        hint = self.contaminants.suggest(name, self.plant.by_name)
        self.report("unknown-name", keys, f"unknown node '{name}' in the scenario {keys[1]}", hint)
        return None

    def _check_keys(self, keys: Keys, node: Node, values: dict[str, Any]) -> None:
        own = ["rate"] * (node.kind in STOPPING) + [
            key
            for key in CHANGEABLE
            if node.kind in ATTRIBUTES[key].kinds and (key != "recovery" or node.reject_name)
        ]
        for key in (key for key in values if key not in own):
            message = f"the {node.kind} {node.name} has no {key} to change"
            self.report("schema", (*keys, key), message, f"it has {listed(own, len(own))}")

    def _check_nodes(self, scenario: Scenario) -> None:
        """The nodes as changed are held to the rules of the base's."""
        nodes = tuple(map(self.plant.by_name.__getitem__, scenario.changes))
        changed = Network(self.plant.contaminants, nodes, scenarios=(scenario,))
        for old, new in zip(nodes, changed.by_scenario[scenario.name].nodes, strict=True):
            known = list(contradictions(old, changed.contaminants))
            for fault in contradictions(new, changed.contaminants):
                keys, message, hint = fault
                if fault not in known:
                    if not hint and "rate" in scenario.changes[new.name]:
                        hint = "a rate multiplies flow and min_flow, and leaves max_flow alone"
                    keys = ("scenarios", scenario.name, "changes", new.name, *keys)
                    self.report("schema", keys, f"in the scenario {scenario.name}, {message}", hint)

"""An example plugin: one format, one strategy and one rule, through public names alone."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import permutations

import waterplug as wp


class Arrows(wp.Format):
    """One connection to a line, in t/h: ``FW -> Washer: 20``."""

    name = "arrows"
    description = "Lines such as 'FW -> Washer: 20'"
    extensions = default_for = (".arrows",)

    def recognise(self, file: wp.InputFile) -> float:
        return 1.0 if file.text.startswith("# arrows") else 0.0

    def read(self, file: wp.InputFile, context: wp.ReadContext) -> wp.Document:
        document = wp.Document({"units": {"flow": "t/h"}})
        for number, line in enumerate(file.text.splitlines(), 1):
            if parts := re.fullmatch(r"(.+) -> (.+): (.+)", line.strip()):
                document.add_connection(parts[1], parts[2], parts[3], file.at(number, 1))
            elif line.strip() and not line.startswith("#"):
                message = "expected 'FROM -> TO: FLOW'"
                raise wp.InputError(wp.Finding("syntax", message, file.at(number, 1)))
        return document

    def create(self, network: wp.Network, extension: str) -> bytes:
        lines = [f"{c.from_node} -> {c.to_node}: {c.flow}\n" for c in network.connections]
        return "".join(["# arrows\n", *lines]).encode()


class OneOutfall(wp.Strategy):
    name = "one-outfall"
    description = "Send all of a node's wastewater to one discharge"

    def propose(self, network: wp.Network, context: wp.Context) -> Iterator[wp.Move]:
        discharges = {node.name for node in network.of_kind(wp.Kind.DISCHARGE)}
        drains = [c for c in network.connections if c.to_node in discharges]
        for closed, kept in permutations(sorted(drains, key=lambda c: c.flow), 2):
            if closed.from_node == kept.from_node:
                yield wp.Move(
                    {closed.pair: 0, kept.pair: kept.flow + closed.flow},
                    f"Send all the wastewater of {kept.from_node} to {kept.to_node}.",
                )


def split_outlet(context: wp.RuleContext) -> Iterator[wp.Finding]:
    network = context.network
    for name, count in Counter(c.from_node for c in network.connections).items():
        node = network.by_name[name]
        if node.kind is wp.Kind.OPERATION and count > 2:
            yield wp.Finding("split-outlet", f"{name} splits {count} ways", node.locate())


@wp.hookimpl
def waterplug_formats() -> list[wp.Format]:
    return [Arrows()]


@wp.hookimpl
def waterplug_strategies() -> list[wp.Strategy]:
    return [OneOutfall()]


@wp.hookimpl
def waterplug_rules() -> list[wp.Rule]:
    description = "An operation's outlet splits more than two ways"
    return [wp.Rule("split-outlet", description, split_outlet, severity="warning")]

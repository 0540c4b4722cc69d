"""An example plugin: two formats, a strategy and a rule, through public names alone."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import permutations

import waterplug as wp
from waterplug import formats as kit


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


class Ledger(kit.StreamFormat):
    """A stream table: each row has a stream, its two blocks, and each component's flow in kg/h."""

    name = "ledger"
    description = "Stream table that starts with 'Ledger,Leaves,Enters'"
    extensions = (".csv",)
    header = ("Ledger", "Leaves", "Enters")

    def recognise(self, file: wp.InputFile) -> float:
        sheets = kit.read_book(file).sheets
        return float(any(sheet.text(0, 0) == self.header[0] for sheet in sheets))

    def translate(self, file: wp.InputFile, masses: kit.MolarMasses) -> kit.StreamTable:
        if not (sheets := kit.read_book(file).sheets):
            raise wp.InputError(wp.Finding("syntax", "this is no table", file.at()))
        sheet = sheets[0]
        rows = [row for row in range(1, sheet.height) if sheet.rows[row]]
        streams, columns = [], []
        for row in rows:
            name, leaves, enters = (sheet.label(row, column) for column in range(3))
            place = sheet.location(row)
            streams.append(kit.Stream(name, leaves or None, enters or None, location=place))
        for column in range(3, sheet.width):
            series = kit.Series(kit.Measure.MASS, sheet.label(0, column), "kg/h")
            columns.append((series, [sheet.number(row, column) or 0.0 for row in rows]))
        return kit.stream_table([(streams, columns)], masses)

    def create(self, network: wp.Network, extension: str) -> bytes:
        table = self.table_for(network)
        columns = [table.flows(name, "kg/h") for name in table.components]
        pairs = zip(table.streams, *columns, strict=True)
        rows = [[stream.name, *stream.ends, *flows] for stream, *flows in pairs]
        return kit.create_book({"Ledger": [[*self.header, *table.components], *rows]}, extension)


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
    return [Arrows(), Ledger()]


@wp.hookimpl
def waterplug_strategies() -> list[wp.Strategy]:
    return [OneOutfall()]


@wp.hookimpl
def waterplug_rules() -> list[wp.Rule]:
    description = "An operation's outlet splits more than two ways"
    return [wp.Rule("split-outlet", description, split_outlet, severity="warning")]

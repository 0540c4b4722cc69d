"""The content of a flowsheet, before layout: its boxes, pipes, totals and notes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from waterplug.model.balance import Balance
from waterplug.model.costs import as_built
from waterplug.model.errors import UsageError
from waterplug.model.findings import suggest
from waterplug.model.network import BASE, Network, Node, Pair
from waterplug.model.scenarios import laid_pipes, with_flows_of
from waterplug.model.wording import counted, listed
from waterplug.render.flowsheet.boxes import (
    STOPPED,
    Box,
    concentration_table,
    flow_details,
    shared_traits,
)
from waterplug.render.flowsheet.link import Link
from waterplug.render.flowsheet.symbols import CHANGE_COLOURS, THINNEST, Water, line_width
from waterplug.render.formatting import (
    NO_VALUE,
    annual_cost,
    flowing,
    has_supply,
    money,
    number,
    span,
    title_of,
    totals_of,
    yearly,
)
from waterplug.render.graphics.colours import FADED, RED
from waterplug.render.measurements import balances_of, faults_of

DRY = "dry"


@dataclass(frozen=True)
class Arrow:
    """A connection. ``change`` is set in a comparison; ``marked`` says why it is highlighted.

    With scenarios, ``flow`` and ``width`` are its largest, and some may not use it.
    ``variants`` has its label for them all, and then for each. There is room for any of them.
    """

    link: Link
    water: Water
    flow: float
    width: float
    label: str
    change: str | None = None
    marked: str = ""
    broken: bool = False
    variants: tuple[str, ...] = ()
    is_occasional: bool = False
    is_dry: bool = False

    @property
    def flow_text(self) -> str:
        return self.label.partition(" ")[0]

    @property
    def colour(self) -> str:
        if self.broken:
            return RED
        if not self.flow or (self.is_dry and self.change in (None, "keep")):
            return FADED
        return CHANGE_COLOURS[self.change] if self.change else self.water.colour

    def as_new(self) -> Arrow:
        variants = tuple(f"{each} new" for each in self.variants)
        return replace(self, label=f"{self.label} new", variants=variants)


@dataclass(frozen=True)
class Diagram:
    """The content of a flowsheet: a box for each node and a pipe for each connection.

    ``unused`` names the nodes that no water reaches. Their boxes are faded, or left out.
    ``remarks`` are for the legend, and ``scenarios`` names those that its variants are for.
    """

    title: str
    totals: str
    flow_unit: str
    boxes: Mapping[str, Box]
    pipes: Mapping[Link, Arrow]
    notes: tuple[str, ...]
    has_limits: bool
    unused: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    scenarios: tuple[str, ...] = ()

    def without(self, names: Collection[str]) -> Diagram:
        return replace(self, boxes={n: box for n, box in self.boxes.items() if n not in names})

    def with_pipes(self, pipes: Mapping[Link, Arrow]) -> Diagram:
        """A node that one of them reaches is no longer unused."""
        reached = {name for link in pipes for name in link.ends}
        return replace(self, pipes=pipes, unused=tuple(n for n in self.unused if n not in reached))


def largest_flow(*networks: Network) -> float:
    return max((flow for each in networks for flow in each.peak_flows.values()), default=0.0)


def diagram_of(
    network: Network,
    concentrations: bool = False,
    largest: float = 0.0,
    scenario: str | None = None,
) -> Diagram:
    """``largest`` is the flow of the widest line, for diagrams that must share one scale.

    The diagram of one ``scenario`` has the same boxes and pipes as that of them all.
    """
    balances = balances_of(network)
    shown = {name: each for name, each in balances.items() if scenario in (None, name)}
    found = faults_of(network, shown)
    notes_on = defaultdict(list)
    for note, (name, _) in enumerate(found, 1):
        notes_on[name].append(note)

    pipes = _arrows(network, scenario, largest or largest_flow(network))
    used = {name for link in pipes for name in link.ends}
    unused = [name for name in network.by_name if used and not (name in used or notes_on[name])]
    measured = list(shown.values())

    def box(node: Node) -> Box:
        name, kind = node.name, node.kind
        if name in unused:
            return Box(name, kind, ("unused",), faded=True, position=node.position)
        variants = _flow_variants(network, name, balances)
        details = [_chosen(each, network, scenario) for each in variants]
        return Box(
            name,
            kind,
            (*details, *shared_traits(name, measured or [balances[BASE]])),
            concentration_table(node, measured) if concentrations and measured else (),
            tuple(notes_on[name]),
            faded=details[0] == STOPPED,
            position=node.position,
            variants=variants if network.scenarios else (),
        )

    return Diagram(
        title_of(network, scenario),
        " · ".join(totals_of(network, scenario)),
        network.units.flow,
        {node.name: box(node) for node in network.nodes},
        pipes,
        tuple(finding.message for _, finding in found),
        network.has_limits,
        tuple(unused),
        tuple(_scenario_remarks(network, concentrations, scenario)),
        tuple(network.shares) if network.scenarios else (),
    )


def _chosen(variants: Sequence[str], network: Network, scenario: str | None) -> str:
    return variants[[None, *network.by_scenario].index(scenario)]


def _arrows(network: Network, scenario: str | None, largest: float) -> dict[Link, Arrow]:
    """With scenarios, a pipe that is built is drawn though none of them uses it."""
    units, running = network.units, flowing(network)
    built = {pipe.pair for pipe in network.pipes if pipe.built}
    locked = {connection.pair for connection in network.connections if connection.locked}
    pipes = {}
    for pair in laid_pipes(network) if network.scenarios else network.flows:
        link, banned = Link.of(pair, network), pair in network.forbidden
        remarks = {
            "reject": link.reject,
            "built": pair in built,
            "forbidden": banned,
            "locked": pair in locked and not banned,
        }
        flows = {name: view.flows.get(pair, 0.0) for name, view in running.items()}
        peak = max(flows.values())
        texts = [span(flows.values(), units) if pair in network.peak_flows else DRY]
        for name in network.by_scenario if network.scenarios else ():
            texts.append(DRY if flows.get(name) == 0 else number(flows.get(name), units))
        labels = tuple(" ".join([text, *filter(remarks.get, remarks)]) for text in texts)
        flow = flows.get(scenario, 0.0) if scenario else peak
        pipes[link] = Arrow(
            link,
            Water.between(*(network.by_name[name].kind for name in link.ends)),
            peak,
            line_width(peak, largest),
            _chosen(labels, network, scenario),
            broken=banned and (flow > 0 or not network.scenarios),
            variants=labels if network.scenarios else (),
            is_occasional=peak > 0 and not all(flows.values()),
            is_dry=bool(network.scenarios) and not flow,
        )
    return pipes


def _flow_variants(
    network: Network, node: str, balances: Mapping[str, Balance]
) -> tuple[tuple[str, ...], ...]:
    """Each line about a node's flows: for all scenarios together, and then for each."""
    columns = [flow_details(node, list(balances.values()))]
    stopped = {each.name for each in network.scenarios if node in each.stopped}
    for name in network.by_scenario if network.scenarios else ():
        own = flow_details(node, [balances[name]]) if name in balances else [NO_VALUE]
        columns.append([STOPPED] if name in stopped else own)
    return tuple(zip_longest(*columns, fillvalue=""))


def _scenario_remarks(
    network: Network, concentrations: bool, scenario: str | None
) -> Iterator[str]:
    if not (network.scenarios and network.peak_flows):
        return
    yield "Widths are for the largest flow in any scenario."
    if scenario:
        return
    yield "A range spans the scenarios."
    if concentrations and network.has_limits:
        yield "A concentration is from the scenario where it is nearest its limit, or highest."
    if lacking := network.lacking_flows:
        yield f"Left out, with no flows: {listed(lacking)}."


def changes_diagram(
    old: Network, new: Network, concentrations: bool = False, scenario: str | None = None
) -> Diagram:
    """Both networks on one diagram. A flow that prints the same in both counts as unchanged."""
    old, units = replace(old, units=new.units), new.units
    largest = largest_flow(old, new)
    before = diagram_of(old, False, largest, scenario if old.scenarios else None)
    after = diagram_of(new, concentrations, largest, scenario)
    gone = {
        name: replace(box, details=("removed",), faults=(), faded=True, variants=())
        for name, box in before.boxes.items()
        if name not in after.boxes
    }
    pipes = {}
    olds, news = (
        {link: pipe for link, pipe in diagram.pipes.items() if link.pair in network.peak_flows}
        for diagram, network in ((before, old), (after, new))
    )
    for link, pipe in {**olds, **news}.items():
        was = olds[link].flow_text if link in olds else None
        if link not in news:
            label = f"{was}{' reject' if link.reject else ''} removed"
            pipes[link] = replace(pipe, change="remove", label=label, broken=False)
        elif was is None:
            pipes[link] = replace(pipe.as_new(), change="add")
        elif was != pipe.flow_text:
            pipes[link] = replace(pipe, change="re-rate", label=f"{was} → {pipe.label}")
        else:
            pipes[link] = replace(pipe, change="keep")
    changes = [pipe.change for pipe in pipes.values()]
    totals = [
        f"{len(olds):,} → {counted(len(news), 'connection')}",
        f"{changes.count('remove')} removed, {changes.count('add')} new, "
        f"{changes.count('re-rate')} re-rated",
    ]
    if scenario:
        old, new = old.by_scenario.get(scenario, old), new.by_scenario[scenario]
    if (has_supply(old) or has_supply(new)) and not (scenario and not (old.flows and new.flows)):
        totals.append(
            f"{'mean ' * bool(new.scenarios)}{'freshwater' if new.has_limits else 'feeds'} "
            f"{number(old.freshwater, units, digits=5)} → {units.show(new.freshwater, digits=5)}"
        )
    has_costs = old.has_costs and new.has_costs and not scenario  # capital is not one scenario's
    if has_costs and old.economics.currency == new.economics.currency:
        totals.append(f"cost {money(annual_cost(old))} → {yearly(annual_cost(new), new)}")
    return replace(
        after.with_pipes(pipes), totals=" · ".join(totals), boxes={**after.boxes, **gone}
    )


def before_and_after(
    old: Network, new: Network, concentrations: bool = False, scenario: str | None = None
) -> list[Diagram]:
    """A diagram for each, on one scale, with the connections that the other lacks marked."""
    diagrams = []
    for network, other, word in (
        (replace(old, units=new.units), new, "removed"),
        (new, old, "new"),
    ):
        own = scenario if network.scenarios else None
        diagram = diagram_of(network, concentrations, largest_flow(old, new), own)
        alone = network.peak_flows.keys() - other.peak_flows.keys()
        pipes = {
            link: replace(pipe, marked=word) if link.pair in alone else pipe
            for link, pipe in diagram.pipes.items()
        }
        diagrams.append(replace(diagram, pipes=pipes))
    return diagrams


def retrofit_diagram(
    old: Network,
    new: Network,
    pipes: Collection[Pair],
    treatments: Collection[str],
    largest: float = 0.0,
) -> Diagram:
    """``new``, with the ``pipes`` and ``treatments`` to build, and the pipes that it leaves dry."""
    diagram = diagram_of(new, largest=largest)
    arrows = {
        link: replace(pipe.as_new(), marked="new") if link.pair in pipes else pipe
        for link, pipe in diagram.pipes.items()
    }
    for link, pipe in _arrows(old, None, largest_flow(old)).items():
        if link.pair in old.peak_flows and link.pair not in new.peak_flows:
            arrows[link] = Arrow(link, pipe.water, 0, THINNEST, DRY, marked="left dry")
    boxes = {
        name: replace(box, details=(*box.details, "new"), marked="new")
        if name in treatments
        else box
        for name, box in diagram.boxes.items()
    }
    totals = " · ".join(totals_of(with_flows_of(as_built(old), new)))
    return replace(diagram.with_pipes(arrows), totals=totals, boxes=boxes)


def focused(diagrams: list[Diagram], names: Collection[str]) -> list[Diagram]:
    """Only the connections of the named nodes, and the nodes at their other ends."""
    known = [name for diagram in diagrams for name in diagram.boxes]
    for name in names:
        if name not in known:
            raise UsageError(f"there is no node '{name}' to focus on; {suggest(name, known)}")
    links = {link for each in diagrams for link in each.pipes if set(link.ends) & set(names)}
    shown = {*names, *(name for link in links for name in link.ends)}
    return [
        replace(
            diagram,
            title=f"{diagram.title}: around {listed(names)}",
            totals=f"Whole network: {diagram.totals}",
            boxes={
                name: replace(box, faded=box.faded or name not in names)
                for name, box in diagram.boxes.items()
                if name in shown
            },
            pipes={link: pipe for link, pipe in diagram.pipes.items() if link in links},
            unused=(),
        )
        for diagram in diagrams
    ]

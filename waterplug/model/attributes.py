"""The table of node attributes, which reading, writing, tables and validation all use."""

from __future__ import annotations

from dataclasses import dataclass

from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.units import Quantity


@dataclass(frozen=True)
class Attribute:
    """A key of a node in a network file, which is also a field of ``Node``.

    ``kinds`` may have it. ``quantity`` chooses its unit of measure, and is None for a value that
    the file's units do not touch. ``header`` titles its column in a limits table. ``spellings`` is
    a regular expression for the headers that people give it, in lower case and letters alone.
    """

    key: str
    kinds: tuple[Kind, ...]
    quantity: Quantity | None
    header: str
    spellings: str
    per_contaminant: bool = False


_OPERATIONS, _TREATMENTS = (Kind.OPERATION,), (Kind.TREATMENT,)
_SUPPLIES, _FIXED = (Kind.FRESHWATER, Kind.SOURCE), (Kind.SOURCE, Kind.DEMAND)
_SINKS, _OUTSIDE = (Kind.DEMAND, Kind.DISCHARGE), (Kind.FRESHWATER, Kind.DISCHARGE)

_MAX = "(?:max|maximum|maximal|limiting|lim|limit|allowable|allowed)"
_CONC = "(?:c|conc|concentrations?)"
_FLOW = "(?:(?:water|mass)?flow(?:rates?)?|f)"
_AROUND = f"(?:{_MAX}|{_CONC}|contaminant)"

# In the order in which a network file lists them.
# fmt: off
ATTRIBUTES = {attribute.key: attribute for attribute in (
    Attribute("load", _OPERATIONS, "load", "Load",
              "(?:contaminant)?(?:mass)?(?:loads?|pickup)(?:ofcontaminant)?|[δ∆]m|m", True),
    Attribute("limiting_flow", _OPERATIONS, "flow", "Limiting flow",
              f"(?:limiting|lim){_FLOW}|{_FLOW}(?:limiting|lim)"),
    Attribute("removal", _TREATMENTS, None, "Removal",
              "removal(?:ratio|rate|efficiency|fraction)?|rr", True),
    Attribute("outlet", _TREATMENTS, "concentration", "Fixed outlet",
              f"(?:fixed|guaranteed)(?:out|outlet|effluent){_CONC}?", True),
    Attribute("recovery", _TREATMENTS, None, "Recovery",
              "(?:water|permeate)?recovery(?:ratio|rate|fraction)?"),
    Attribute("rejection", _TREATMENTS, None, "Rejection", "rejection(?:rate|ratio)?", True),
    Attribute("reject", _TREATMENTS, None, "Reject name", "reject(?:name|outlet|stream)"),
    Attribute("flow", EQUIPMENT + _FIXED, "flow", "Flow", _FLOW),
    Attribute("concentration", _SUPPLIES, "concentration", "Concentration",
              f"(?:contaminant)?{_CONC}", True),
    Attribute("max_in", EQUIPMENT + _SINKS, "concentration", "Max inlet",
              f"{_AROUND}{{0,4}}(?:in|inlet){_AROUND}{{0,3}}|{_MAX}{{1,2}}{_CONC}|{_CONC}{_MAX}",
              True),
    Attribute("max_out", EQUIPMENT, "concentration", "Max outlet",
              f"{_AROUND}{{0,4}}(?:out|outlet){_AROUND}{{0,3}}", True),
    Attribute("max_load", (Kind.DISCHARGE,), "load", "Max load",
              "(?:max|maximum|permitted|permit|allowable|allowed)(?:mass)?load|load(?:cap|limit|max)",
              True),
    Attribute("min_flow", EQUIPMENT, "flow", "Min flow",
              f"(?:min|minimum)(?:in|inlet)?{_FLOW}|{_FLOW}(?:min|minimum)"),
    Attribute("max_flow", EQUIPMENT + _OUTSIDE, "flow", "Max flow",
              f"(?:max|maximum)(?:in|inlet)?{_FLOW}|{_FLOW}(?:max|maximum)|capacity"),
    Attribute("water_loss", EQUIPMENT, "flow", "Water loss",
              "(?:water|flow|flowrate)?loss(?:es)?|evaporation"),
    Attribute("max_inlets", EQUIPMENT + _SINKS, None, "Max inlets",
              "(?:max|maximum)(?:numberof|noof)?(?:inlets|feeds)"),
    Attribute("max_outlets", EQUIPMENT + _SUPPLIES, None, "Max outlets",
              "(?:max|maximum)(?:numberof|noof)?outlets"),
    Attribute("streams", _SUPPLIES + _SINKS, None, "Streams", "streams"),
    Attribute("optional", _TREATMENTS, None, "Optional", "optional"),
    Attribute("built", _TREATMENTS, None, "Built", "(?:already)?built|existing"),
    Attribute("cost", _TREATMENTS, None, "Cost", "cost"),
    Attribute("price", (*_SUPPLIES, Kind.DISCHARGE), None, "Price",
              "(?:unit|water|freshwater|supply|discharge|disposal|sewer)?(?:price|tariff|charge|fee)"
              "|(?:unit|water|freshwater|supply|discharge|disposal|sewer)cost"),
    Attribute("load_price", (Kind.DISCHARGE,), None, "Load price",
              "load(?:price|charge|cost|tariff)|surcharge", True),
    Attribute("position", tuple(Kind), None, "Position", "position|coordinates"),
)}
# fmt: on
PER_CONTAMINANT = tuple(key for key, attribute in ATTRIBUTES.items() if attribute.per_contaminant)
# What a scenario may change. The rest is what is built.
CHANGEABLE = (
    *("load", "flow", "min_flow", "max_flow", "water_loss", "concentration"),
    *("max_in", "max_out", "max_load", "removal", "outlet", "recovery", "rejection"),
    *("price", "load_price"),
)

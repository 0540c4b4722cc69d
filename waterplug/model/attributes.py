"""The table of node attributes, which reading, writing, tables and validation all use."""

from __future__ import annotations

from dataclasses import dataclass

from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.units import Quantity


@dataclass(frozen=True)
class Attribute:
    """A key of a node in a network file, which is also a field of ``Node``.

    ``kinds`` may have it. ``quantity`` chooses its unit of measure, and is None for a share or a
    name. ``header`` titles its column in a limits table, and ``spellings`` is a regular expression
    for the headers that people give it, in lower case and without spaces or punctuation.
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
    Attribute("flow", EQUIPMENT + _FIXED, "flow", "Flow", _FLOW),
    Attribute("concentration", _SUPPLIES, "concentration", "Concentration",
              f"(?:contaminant)?{_CONC}", True),
    Attribute("max_in", EQUIPMENT + _SINKS, "concentration", "Max inlet",
              f"{_AROUND}{{0,4}}(?:in|inlet){_AROUND}{{0,3}}|{_MAX}{{1,2}}{_CONC}|{_CONC}{_MAX}",
              True),
    Attribute("max_out", EQUIPMENT, "concentration", "Max outlet",
              f"{_AROUND}{{0,4}}(?:out|outlet){_AROUND}{{0,3}}", True),
    Attribute("min_flow", EQUIPMENT, "flow", "Min flow",
              f"(?:min|minimum)(?:in|inlet)?{_FLOW}|{_FLOW}(?:min|minimum)"),
    Attribute("max_flow", EQUIPMENT + _OUTSIDE, "flow", "Max flow",
              f"(?:max|maximum)(?:in|inlet)?{_FLOW}|{_FLOW}(?:max|maximum)|capacity"),
    Attribute("water_loss", EQUIPMENT, "flow", "Water loss",
              "(?:water|flow|flowrate)?loss(?:es)?|evaporation"),
    Attribute("streams", _SUPPLIES + _SINKS, None, "Streams", "streams"),
)}
# fmt: on
PER_CONTAMINANT = tuple(key for key, attribute in ATTRIBUTES.items() if attribute.per_contaminant)

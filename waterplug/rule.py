"""What a rule plugin is, and what it is handed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from waterplug.model.balance import Balance
    from waterplug.model.findings import Finding, Severity
    from waterplug.model.network import Network


@dataclass(frozen=True)
class RuleContext:
    """A network under check, with its ``balance`` of flows in t/h and concentrations in ppm.

    ``tolerance`` is the share by which a limit may be missed: 0.001 is 0.1%. ``faults`` are the
    written limits that it misses by more, so the network is feasible where there are none.
    """

    network: Network
    balance: Balance
    tolerance: float
    faults: tuple[Finding, ...]
    _settings: object  # for the budgets; no promise to outside rules


@dataclass(frozen=True)
class Rule:
    """A design-check rule. Return it from ``waterplug_rules``.

    ``check`` gives the findings for one network; each takes on the rule's name and severity.
    An ``opt_in`` rule runs only when selected. A rule that ``needs_limits`` is passed over for
    a network that has flows but no limits file, whose nodes are only guessed.
    """

    name: str
    description: str
    check: Callable[[RuleContext], Iterable[Finding]]
    severity: Severity = "error"
    opt_in: bool = False
    needs_limits: bool = True

"""What the user has decided: the periods to use, the readings set aside and the leaks accepted."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from waterplug.formats.names import folded
from waterplug.io.meters.log import LEAK, STATED, LogPeriod, Meter
from waterplug.model.errors import UsageError
from waterplug.model.findings import suggest


class Choices:
    """A name may end in ``@`` and a period, and is otherwise for all periods."""

    def __init__(
        self,
        log: Collection[LogPeriod],
        meters: Collection[Meter],
        periods: Iterable[str],
        set_aside: Iterable[str],
        leaks: Iterable[str],
    ) -> None:
        self._periods = {_key(each.name): each.name for each in log if each.name}
        self._dropped: dict[str | None, set[Meter]] = defaultdict(set)
        chosen: set[str | None] = set(map(self._period, periods))
        skipped = set()
        readings = [meter for meter in meters if meter.key != LEAK]
        by_name = _index(readings, "name", "place", "tag")
        for text in set_aside:
            if _key(text) in self._periods and _key(text) not in by_name:
                skipped.add(self._period(text))
            elif _key(text) == STATED and STATED not in by_name:
                self._dropped[None] |= {meter for meter in readings if meter.key}
            else:
                self._drop(text, by_name, "reading", [meter.place for meter in readings])
        places = [meter for meter in meters if meter.key == LEAK]
        for text in leaks:
            self._drop(text, _index(places, "node"), "node that balances", [m.node for m in places])
        self.periods = [p for p in log if p.name in (chosen or {p.name}) and p.name not in skipped]
        if not self.periods:
            raise UsageError("every period is set aside")

    def dropped(self, period: str | None) -> set[Meter]:
        """The readings that do not count. Accepting a leak is dropping its reading of 0."""
        return self._dropped[None] | self._dropped[period]

    def _period(self, text: str) -> str:
        if _key(text) not in self._periods:
            hint = suggest(text, self._periods.values()) or "these readings are of one moment"
            raise UsageError(f"there is no period '{text}'; {hint}")
        return self._periods[_key(text)]

    def _drop(self, text: str, index: dict[str, set[Meter]], noun: str, known: list[str]) -> None:
        name, at, period = (text, "", "") if _key(text) in index else text.rpartition("@")
        name = name if at else text
        if not (found := index.get(_key(name))):
            hint = suggest(name, known)
            raise UsageError(f"there is no {noun} '{name.strip()}'" + f"; {hint}" * bool(hint))
        if len(found) > 1:
            names = " or ".join(sorted(f"'{meter.name}'" for meter in found)[:3])
            raise UsageError(f"'{name.strip()}' fits several readings; write one in full: {names}")
        self._dropped[self._period(period.strip()) if at else None] |= found


def _index(meters: Collection[Meter], *spellings: str) -> dict[str, set[Meter]]:
    """An earlier spelling wins over a later one."""
    index: dict[str, set[Meter]] = {}
    for spelling in reversed(spellings):
        own = defaultdict(set)
        for meter in meters:
            own[_key(getattr(meter, spelling))].add(meter)
        index |= own
    return {key: found for key, found in index.items() if key}


def _key(text: str) -> str:
    return re.sub(r" ?(?:->|→) ?", "->", folded(text))

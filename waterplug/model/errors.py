"""Every error that waterplug raises on purpose."""

from __future__ import annotations

from waterplug.model.findings import Finding


class WaterplugError(Exception):
    """The base of all waterplug errors. ``findings`` holds the located details, if any."""

    def __init__(self, *parts: str | Finding) -> None:
        super().__init__(*parts)
        self.findings = tuple(part for part in parts if isinstance(part, Finding))

    def __str__(self) -> str:
        return "\n".join(map(str, self.args))


class InputError(WaterplugError):
    """A file or network is malformed: syntax, schema, names, units of measure or size."""


class UnknownFormatError(InputError):
    """A file is in no layout that an installed format recognises."""


class InfeasibleError(WaterplugError):
    """A network breaks its limits, or no network was found that meets a request."""


class UsageError(WaterplugError):
    """A request cannot run: a bad argument, a missing file or a missing extra."""


class PluginError(WaterplugError):
    """A plugin raised, or gave back something that cannot be trusted."""

"""Validation by JSON Schema, with findings in an engineer's words."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cache, reduce
from importlib.resources import files
from operator import getitem
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from waterplug.formats.document import Document, Keys
from waterplug.formats.numbers import parse_number
from waterplug.model.attributes import ATTRIBUTES
from waterplug.model.findings import Finding, suggest
from waterplug.model.wording import figure

Schema = dict[str, Any]

TO_RECONCILE = "if these are meter readings, 'waterplug reconcile' makes a network of them"
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NULLS = ("~", "null", "Null", "NULL")
_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "more than",
    "maximum": "at most",
    "exclusiveMaximum": "less than",
}
_TYPES = {
    "object": "a map of keys and values",
    "array": "a list",
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
}


@cache
def _validator(name: str) -> Draft202012Validator:
    root = json.loads(files("waterplug.schemas").joinpath(f"{name}.schema.json").read_bytes())

    # Following references is most of jsonschema's time, so they are followed once, here.
    def inlined(part: Any) -> Any:
        if isinstance(part, list):
            return [inlined(item) for item in part]
        if not isinstance(part, dict):
            return part
        own = {key: inlined(value) for key, value in part.items() if key != "$ref"}
        if "$ref" not in part:
            return own
        return inlined(reduce(getitem, part["$ref"].split("/")[1:], root)) | own

    return Draft202012Validator(inlined(root))


def typed(value: Any) -> Any:
    """``value`` with its text turned to numbers and truths wherever the schema wants those.

    The schema decides, never the spelling, so a node ``010`` or a contaminant ``NO`` stays a name.
    """
    return _typed(value, _validator("network").schema)


def _typed(value: Any, schema: Any) -> Any:
    if not isinstance(schema, dict):
        return value
    if isinstance(value, dict):
        named, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {key: _typed(item, named.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item, schema.get("items")) for item in value]
    wanted = schema.get("type")
    if value in _NULLS and wanted not in ("string", None):
        return None
    if wanted in ("number", "integer") and type(value) is not bool and value is not None:
        number = parse_number(str(value))
        return str(value) if number is None else number
    if wanted == "boolean" and isinstance(value, str):
        return _TRUTHS.get(value.strip().casefold(), value)
    return value


def schema_findings(document: Document, name: str = "network") -> list[Finding]:
    """Every way in which a document's typed data breaks the schema."""
    return [
        Finding("schema", message, document.locate(keys), hint)
        for error in _validator(name).iter_errors(document.data)
        for keys, message, hint in _explain(error, document.data)
    ]


def _explain(error: ValidationError, data: Any) -> Iterator[tuple[Keys, str, str | None]]:
    keys: Keys = tuple(error.absolute_path)
    what = _name_of(keys, data)
    value: Any = error.instance
    rule: Any = error.validator_value
    schema: Any = error.schema
    match error.validator:
        case "additionalProperties":
            for key in value:
                if key not in schema["properties"] and not (str(key).startswith("x-") and not keys):
                    hint = suggest(str(key), schema["properties"])
                    if str(key).isdigit() and value[key] is None:
                        hint = "a comma ends a value here; write numbers as 1234.5"
                    if keys[:1] == ("connections",) and key in ("uncertainty", "period", "meter"):
                        hint = TO_RECONCILE
                    message = f"unknown key '{key}' in {what}"
                    if keys[:1] + keys[2::2] == ("scenarios", "changes") and key in ATTRIBUTES:
                        message = f"a scenario cannot change the {key} of {keys[3]}"
                        hint = "that is part of what is built, and the same in every scenario"
                        if key == "limiting_flow":
                            hint = "give a rate, which multiplies the load: 1.2 for 20% more"
                    yield (*keys, key), message, hint
        case "required":
            missing = next(key for key in rule if error.message.startswith(repr(key)))
            if not _misspelt(missing, value, schema):
                yield (
                    keys,
                    f"{what} has no '{missing}'",
                    TO_RECONCILE if keys[:1] == ("connections",) else None,
                )
        case "anyOf" if all("required" in choice for choice in rule):
            choices = [choice["required"][0] for choice in rule]
            if not any(_misspelt(choice, value, schema) for choice in choices):
                yield keys, f"{what} needs '" + "' or '".join(choices) + "'", None
        case "type":
            wanted = _TYPES[rule if isinstance(rule, str) else rule[0]]
            yield keys, f"{what} must be {wanted}, not {_shown(value)}", _type_hint(rule, value)
        case "minimum" | "exclusiveMinimum" | "maximum" | "exclusiveMaximum":
            bound = _BOUNDS[error.validator]
            hint = "write a share: 0.9 for 90%" if rule == 1 < value else None
            yield keys, f"{what} must be {bound} {figure(rule)}, not {figure(value)}", hint
        case "const" if keys == ("waterplug",):
            hint = "upgrade waterplug to read a newer file"
            yield keys, f"the format version is {_shown(value)}, and this waterplug reads 1", hint
        case "enum":
            yield keys, f"{what} cannot be {_shown(value)}", suggest(str(value), map(str, rule))
        case "uniqueItems":
            again = next(n for n, item in enumerate(value) if item in value[:n])
            yield (*keys, again), f"{_shown(value[again])} is listed twice in {what}", None
        case "minItems" if keys == ("tables",):
            yield keys, "the map has no tables", None
        case "minItems" | "maxItems":
            wanted = "two numbers, x and y" if keys[-1] == "position" else "at least two names"
            yield keys, f"{what} must be a list of {wanted}", None
        case "pattern":
            yield keys, f"{_shown(value)} in {what} is not {schema['description']}", None
        case "minLength":
            yield keys, f"a name in {what} is empty", None
        case "maxLength":
            yield keys, f"a name in {what} is over the limit of {rule} characters", None
        case _:
            yield keys, f"{what}: {error.message}", None


def _misspelt(key: str, value: Any, schema: Schema) -> bool:
    """Whether an unknown key, which has a finding of its own, was meant to be ``key``."""
    known = schema.get("properties", {})
    hints = (suggest(str(other), known) for other in value if other not in known)
    return f"did you mean '{key}'?" in hints


def _name_of(keys: Keys, data: Any) -> str:
    if keys[:1] + keys[2:3] == ("scenarios", "connections") and len(keys) > 3:
        return f"{_name_of(keys[2:], data['scenarios'][keys[1]])} in the scenario {keys[1]}"
    is_in_list = len(keys) > 1 and isinstance(keys[1], int)
    if is_in_list and keys[0] in ("connections", "forbidden", "pipes"):
        row = data[keys[0]][keys[1]]
        ends = [row.get(end) for end in ("from", "to")] if isinstance(row, dict) else [None]
        named = all(isinstance(end, str) and end for end in ends)
        whole = "{} -> {}".format(*ends) if named else f"item {int(keys[1]) + 1} of {keys[0]}"
        return f"the {'.'.join(map(str, keys[2:]))} of {whole}" if keys[2:] else whole
    return ".".join(str(key) for key in keys if isinstance(key, str)) or "the file"


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a map" if isinstance(value, dict) else "a list"
    if isinstance(value, float):
        return figure(value)
    return "empty" if value in (None, "") else f"'{str(value)[:60]}'"


def _type_hint(wanted: Any, value: Any) -> str | None:
    if wanted == "number" and value is None:
        return "give a number with no comma in it, or leave the key out"
    if wanted == "number" and isinstance(value, str):
        if "inf" in value.casefold():
            return "every figure must have a bound; leave a limit out to have none"
        return "write a plain number such as 1234.5; units of measure are set once for the file"
    if wanted == "object" and isinstance(value, str) and parse_number(value) is not None:
        return f"name the contaminant, as in {{Salt: {value}}}"
    return None

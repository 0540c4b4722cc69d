"""The shape of a line of name and value, and telling a model's variables from settings."""

from __future__ import annotations

import re
from collections import defaultdict

from waterplug import InputFile
from waterplug import formats as kit

SPACE = r"\s"
_SEPARATORS = ("=", ":", ";", ",", SPACE)
# In quotes, or a run of words and brackets. A separator inside brackets parts nothing.
_LABEL = r"""
    "(?P<quoted>[^"]++)"
  | (?P<label>[^\W\d] (?: [^][()\s=:;,"]++ | \[[^]=]*+\] | \([^=]*?\) | \ (?=[^\s=:;,]) )*?)
"""
_VALUE = r"(?P<value>[-+−]?(?:\.?\d[^\s;]*+|(?i:inf|infinity|nan|none)))"
_FLOW_NAME = re.compile(r"[fqwx]|\w*flow\w*", re.IGNORECASE)
_TWO_NAMED_INDICES = r"[\[(]\W*[^\W\d].*(,|\]\[)"
_SOLVER_WORDS = r"(?i)\b(objective|optimal|infeasible)"
_SETTING_WORDS = {"min", "max", "size", "count", "limit", "timeout", "default", "version"}
_TOP, _LONGEST_LINE = 20_000, 1200


def entry_on(text: str, separator: str) -> re.Match[str] | None:
    """A line's label, value and any unit. pandas starts a line of CSV with its number."""
    if len(text) > _LONGEST_LINE:
        return None
    number = rf"(?P<row>\d+{separator})?" if separator in ",;" else ""
    gap = r"\s++" if separator == SPACE else rf"\s*+{separator}\s*+"
    unit = r"(?:\s++(?P<unit>[^\s;]++))?"
    found = re.fullmatch(rf"(?x)\s*+{number}(?:{_LABEL}){gap}{_VALUE}{unit};?", text)
    return found if found and (not found["unit"] or kit.is_unit(found["unit"])) else None


def label_of(entry: re.Match[str]) -> str:
    return entry["quoted"] or entry["label"]


def index_words(label: str) -> list[str]:
    """The name and the words of the indices: F, FW and P1 in any spelling of F[FW,P1]."""
    return re.findall(r"[^\W_]+", label)


def separator_of(file: InputFile) -> str:
    """What stands between the name and the value on most of the lines with indices."""
    labels = file.parsed(_labels_by_separator)
    return max(labels, key=lambda separator: len(labels[separator]))


def sureness(file: InputFile) -> float:
    """Above SCIP's, whose heading a script may print too, only where the lines are not SCIP's."""
    separator = separator_of(file)
    if not _has_model_names(file, file.parsed(_labels_by_separator)[separator]):
        return 0.0
    return {"=": 0.92, ":": 0.92, SPACE: 0.6}.get(separator, 0.5)


def _labels_by_separator(file: InputFile) -> dict[str, list[str]]:
    labels: dict[str, list[str]] = {separator: [] for separator in _SEPARATORS}
    # A label with indices has a joint or a bracket.
    for text in re.findall(r'(?m)^[ \t"\d,;]*+[^\W\d][^\s,;]*[_(\[.#].*', _top(file)):
        for separator in _SEPARATORS:
            if entry := entry_on(text.rstrip(), separator):
                labels[separator].append(label_of(entry))
                break
    return labels


def _top(file: InputFile) -> str:
    return file.text[:_TOP].replace("\xa0", " ").replace("\r", "\n")


def _has_model_names(file: InputFile, labels: list[str]) -> bool:
    """Whether the labels look like connections, and not like max_line_length."""
    bracketed = [label for label in labels if label.endswith(("]", ")")) or "]." in label]
    if len(bracketed) > 1 and any(re.search(_TWO_NAMED_INDICES, label) for label in bracketed):
        return True
    families = defaultdict(list)
    for name, *indices in filter(None, map(index_words, labels)):
        if len(indices) > 1:
            families[name].append(indices)
    is_result = file.path.suffix.lower() == ".sol" or re.search(_SOLVER_WORDS, _top(file))
    for name, members in families.items():
        starts, ends = ({indices[at].lower() for indices in members} for at in (0, -1))
        if len(starts) > 1 and len(ends) > 1 and _SETTING_WORDS.isdisjoint(starts | ends):
            has_usual_node = any(map(kit.usual_kind, starts | ends))
            is_chain = sum(not word.isdigit() for word in starts & ends) > 1
            if is_result or has_usual_node or is_chain or _FLOW_NAME.fullmatch(name):
                return True
    return False

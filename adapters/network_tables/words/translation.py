"""A sheet in another language, with its headers put into the English that the guess goes by.

Only the guess sees a translation. Names and figures are read from the sheet itself.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from copy import copy
from functools import cache, lru_cache, reduce
from itertools import islice, takewhile

from waterplug import formats as kit

from . import ENGLISH, pattern, vocabulary
from .headings import squashed

LANGUAGES = ("zh", "es", "pt", "de", "fr")
_ENGLISH = pattern("english")
_ALSO_ENGLISH = {*" ".join(ENGLISH["roles"].values()).split(), "type", "sources"}
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_SAMPLE_ROWS, _SAMPLE_CELLS, _LONGEST = 60, 40, 300
Match = tuple[int, int, str]


def plain(text: str) -> str:
    """In lower case with no accents, letter for letter."""
    return "".join(unicodedata.normalize("NFD", letter.lower())[0] for letter in text)


def _to_english(words: dict[str, str]) -> dict[str, str]:
    return {plain(own): english for english, each in words.items() for own in each.split("|")}


class Language:
    def __init__(self, code: str) -> None:
        data = vocabulary(code)
        self._words, self.alone, self._units = (
            _to_english(data[part]) for part in ("words", "alone", "units")
        )
        names = list(map(plain, data["names"].split("|")))
        any_word = "|".join(map(re.escape, sorted([*self._words, *names], key=len, reverse=True)))
        self._has_compounds = bool(data.get("has_compounds"))
        self._word = self._run = re.compile(f"({any_word})")
        self._unit = re.compile("|".join(sorted(self._units, key=len, reverse=True)))
        if data.get("has_spaces", True):
            # A word, or its plural, stands alone, after an apostrophe, or among known words.
            more = f"(?:[sn]?(?:{any_word}))*" if self._has_compounds else ""
            self._run = re.compile(
                rf"(?<![^\W_])((?:{any_word}){more})(?:(?<=\w{{4}})e?s)?(?:(?<=['’])|(?![^\W_]))"
            )
            self._unit = re.compile(
                rf"(?:(?<![a-z])|(?= ))(?:{self._unit.pattern})(?:(?<= )|(?![a-z]))"
            )

    def unit(self, text: str) -> str:
        """A unit in English, or else the text as it is."""
        found = [(*m.span(), self._units[m[0]]) for m in self._unit.finditer(plain(text))]
        new = _replaced(text, found, "")
        return new if "/" in new or (found and found[0][:2] == (0, len(text))) else text

    def matches(self, label: str) -> list[Match]:
        """A contaminant's name that is made of known words is passed over."""
        bare = plain(label)
        found = [
            (word.start(), run.end() if word.end() == run.end(1) else word.end(), english)
            for run in self._run.finditer(bare)
            for word in self._word.finditer(bare, *run.span(1))
            if (english := self._words.get(word[0])) is not None
        ]
        # An s that joins two words goes with the first, and a hyphen with the second.
        return [
            (
                a - (self._has_compounds and bare[a - 1 : a] == "-"),
                b + (bare[b : b + 1] in "sn" and any(b + 1 == c for c, *_ in found)),
                word,
            )
            for a, b, word in found
        ]

    def translated(self, text: str, is_title: bool = False) -> str:
        """In a header only the words at either end count, as a name may stand between them."""
        if not text or len(text) > _LONGEST or kit.spelled_number(text):
            return text
        if "/" in text and kit.is_unit(unit := self.unit(text).strip("()[] ")):
            return unit
        units = "".join(f" ({self.unit(unit)})" for unit in _BRACKETS.findall(text))
        label = _BRACKETS.sub(" ", text).strip()
        if alone := self.alone.get(plain(label).rstrip(":： ")):
            return alone + units
        found = self.matches(label)
        if not is_title:
            found = _at_the_ends(label, found)
        if not found and self.unit(text) == text:
            return text
        return " ".join(self.unit(_replaced(label, found, " ")).split()) + units


def _at_the_ends(label: str, found: list[Match]) -> list[Match]:
    ends = [0, *(end for match in found for end in match[:2]), len(label)]
    is_empty = [
        not re.search(r"[^\W_]", label[a:b]) for a, b in zip(ends[::2], ends[1::2], strict=True)
    ]
    leading, trailing = (len(list(takewhile(bool, gaps))) for gaps in (is_empty, is_empty[::-1]))
    return [match for n, match in enumerate(found) if n < leading or n >= len(found) - trailing]


def _replaced(text: str, found: list[Match], gap: str) -> str:
    return kit.spliced(text, [kit.Splice(a, b, f"{gap}{word}{gap}") for a, b, word in found])


language = cache(Language)


@lru_cache(maxsize=4096)
def in_english(cell: str) -> str:
    """A cell that is one word of any language, such as its yes or its total; else as it is."""
    if len(cell) > 30 or cell[:1].isdigit():
        return cell
    known = (language(code).alone.get(plain(cell).rstrip(":： ")) for code in LANGUAGES)
    return next(filter(None, known), cell)


def translation(sheet: kit.Sheet) -> kit.Sheet:
    """A copy in English, or the sheet itself if it shows no other language."""
    rows = islice(filter(None, sheet.rows), _SAMPLE_ROWS)
    texts = {text for row in rows for text in row[:_SAMPLE_CELLS] if not text[:1].isdigit()}
    if any(_ENGLISH.search(text.replace("_", " ")) for text in texts):
        return sheet

    def hits(each: Language) -> int:
        """Words that English has too, and single letters, tell nothing."""
        changed = [t for t in texts if len(t) > 1 or not t.isascii()]
        changed = [t for t in changed if squashed(each.translated(t)) != squashed(t)]
        words = ([plain(t[a:b]) for a, b, _ in each.matches(t)] or [plain(t)] for t in changed)
        return sum(word not in _ALSO_ENGLISH for own in words for word in own)

    if hits(best := max(map(language, LANGUAGES), key=hits)) < 2:
        return sheet
    english, translated = copy(sheet), cache(best.translated)
    english.name = sheet.name and translated(sheet.name, True)
    english.rows = [_translated_row(row, translated) for row in sheet.rows]
    english.location = sheet.location  # type: ignore[method-assign]
    vars(english)["original"] = sheet
    return english


def _translated_row(row: list[str], translated: Callable[[str, bool], str]) -> list[str]:
    """A stands for To only beside From, and Si is no Yes here, as both may be contaminants."""
    cells = [translated(text, len(row) - row.count("") == 1) for text in row]
    untrue = ("yes", "no") if "from" in cells else ("yes", "no", "to")
    pairs = zip(row, cells, strict=True)
    return [own if new.partition(" (")[0] in untrue else new for own, new in pairs]


def units_in_english(text: str) -> str:
    """A note in any language, with its units of measure in English."""
    return reduce(lambda text, code: language(code).unit(text), LANGUAGES, text)


def original(sheet: kit.Sheet) -> kit.Sheet:
    """The file's own sheet, behind one that is translated or transposed."""
    source = sheet.in_file(0, 0)[0]
    found: kit.Sheet = vars(source).get("original", source)
    return found


def as_typed(sheet: kit.Sheet, row: int, column: int) -> str:
    """A cell's text in its own language."""
    return original(sheet).text(*sheet.in_file(row, column)[1:]) if column >= 0 else ""

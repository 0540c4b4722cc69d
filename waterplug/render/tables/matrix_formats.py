"""The matching matrix for a terminal, Markdown, LaTeX and a spreadsheet."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from waterplug.formats.tables.creation import create_book
from waterplug.model.notices import notice
from waterplug.model.wording import listed
from waterplug.render.graphics.fonts import printable, terminal_width
from waterplug.render.tables.latex import OTHER_SCRIPT_DEFINITION, latex_text, other_scripts
from waterplug.render.tables.matrix import Cell, MatrixTable, Row
from waterplug.render.tables.sections import markdown_table, markdown_text, padded

_GUTTER = "  "
_FLAGS = {"binding": "*", "broken": "!"}
_LATEX_ROOM = 110  # characters across a landscape page


def as_text(matrix: MatrixTable, room: int) -> str:
    parts = matrix.in_parts(room - 1, lambda cell: terminal_width(_flagged(cell)) + len(_GUTTER))
    return "\n\n".join("\n".join(_text_lines(part)) for part in parts)


def _text_lines(matrix: MatrixTable) -> Iterator[str]:
    def line(texts: Sequence[str], gutter: str, bar: str) -> str:
        sides = texts[:1], texts[1 : matrix.columns], texts[matrix.columns :]
        return bar.join(gutter.join(side) for side in sides if side).rstrip()

    columns = enumerate(zip(*matrix.rows, strict=True))
    lined_up = (padded(list(map(_flagged, cells)), is_text=not n) for n, cells in columns)
    for number, texts in enumerate(zip(*lined_up, strict=True)):
        if number in (1, 1 + len(matrix.body)):
            yield line(["-" * terminal_width(text) for text in texts], "--", "-+-")
        yield line(texts, _GUTTER, " | ")


def _flagged(cell: Cell) -> str:
    return printable(_FLAGS.get(cell.state, "") + cell.in_full)


def as_markdown(matrix: MatrixTable) -> str:
    rows = ([_emphasised(c, markdown_text(c.in_full), "**{}**") for c in r] for r in matrix.rows)
    return markdown_table(rows, is_text=[True, *[False] * (len(matrix.head) - 1)])


def _emphasised(cell: Cell, text: str, bold: str) -> str:
    return bold.format("!" * (cell.state == "broken") + text) if cell.state else text


def as_latex(*matrices: MatrixTable) -> str:
    """Plain ``tabular`` environments, which need no package."""

    def lines(rows: tuple[Row, ...]) -> Iterator[str]:
        for row in rows:
            bold = (_emphasised(cell, latex_text(cell.in_full), "\\textbf{{{}}}") for cell in row)
            yield " & ".join(bold) + r" \\"
        if rows:
            yield r"\hline"

    def tabular(part: MatrixTable) -> str:
        sides = "l", "r" * (part.columns - 1), "r" * (len(part.head) - part.columns)
        opening = f"\\begin{{tabular}}{{{'|'.join(filter(None, sides))}}}"
        rows = (line for rows in ((part.head,), part.body, part.foot) for line in lines(rows))
        return "\n".join([opening, r"\hline", *rows, r"\end{tabular}"])

    def width(cell: Cell) -> int:
        return len(_flagged(cell)) + len(_GUTTER)

    parts = (part for matrix in matrices for part in matrix.in_parts(_LATEX_ROOM, width))
    tables = "\n\n".join(map(tabular, parts))
    if unset := other_scripts(tables):
        notice(
            f"pdfLaTeX prints codes in place of {listed(unset)} unless the document loads their "
            "script; XeLaTeX and LuaLaTeX print them with a font that has them"
        )
    return f"{OTHER_SCRIPT_DEFINITION}\n{tables}" if unset else tables


def cell_value(cell: Cell | None) -> str | float | None:
    """For a spreadsheet."""
    if cell is None:
        return None
    if cell.value is None or not math.isfinite(cell.value):
        return cell.text or None
    return float(f"{cell.value:.10g}")


def as_csv(matrix: MatrixTable, concentration_unit: str) -> bytes:
    """Numbers to ten digits, and each limit in a row or column of its own."""
    margin = matrix.columns + 1  # the concentrations come after the total

    def titles(cell: Cell) -> list[str]:
        return [f"{cell.text}{word} ({cell.unit or concentration_unit})" for word in ("", " limit")]

    rows: list[list[str | float | None]] = [
        [
            *map(cell_value, matrix.head[:margin]),
            *(t for c in matrix.head[margin:] for t in titles(c)),
        ]
    ]
    for row in (*matrix.body, matrix.foot[0]):
        pairs = (each for cell in row[margin:] for each in (cell, cell.limit))
        rows.append([*map(cell_value, row[:margin]), *map(cell_value, pairs)])
    for name, *cells in matrix.foot[1:]:
        title, limit_title = titles(name)
        rows.append([title, *map(cell_value, cells)])
        rows.append([limit_title, *(cell_value(cell.limit) for cell in cells)])
    return create_book({"Matching matrix": rows}, ".csv")

"""Seeded workbooks are edited, and LibreOffice works out their formulas before and after.

Every saved result must be the one that it finds, and every formula must keep its meaning, which is
stated here in Python.
"""

import io
import random
from dataclasses import dataclass

import openpyxl
import pytest
from spreadsheet_program import converted, needs_libreoffice

from waterplug.formats.input_file import InputFile
from waterplug.formats.losses import gathered_losses
from waterplug.formats.tables.editor import BookEditor
from waterplug.formats.tables.grid import read_book

xlsxwriter = pytest.importorskip("xlsxwriter")
pytestmark = needs_libreoffice

SEEDS = range(24)
SHEETS = ["Pipes", "Bob's pipes", "ท่อน้ำ", "पानी", "管道"]
HEADERS = ["Flow", "Flow\n(t/h)", "Flow (m³/h)"]


@dataclass
class Plant:
    """A list of connections from row ``top``, counted from 1, and an edit of it."""

    seed: int

    def __post_init__(self):
        pick = random.Random(self.seed)
        self.sheet, self.header = pick.choice(SHEETS), pick.choice(HEADERS)
        self.top, size = pick.randint(2, 5), pick.randint(4, 9)
        self.is_table, self.has_total = pick.random() < 0.5, pick.random() < 0.6
        self.daily = pick.choice(["plain", "array", "name", "one array"][: 4 - 2 * self.is_table])

        def flow():
            return pick.randint(100, 9999) / 100

        self.old = {self.top + n: (pick.choice(["FW", "A"]), flow()) for n in range(size)}
        self.last = self.top + size - 1
        self.kept, self.part = (
            pick.randint(self.top, self.last),
            pick.randint(self.top + 1, self.last),
        )
        needed = {self.kept, self.part, self.top if self.daily == "one array" else None}
        free = sorted(self.old.keys() - needed)
        self.deleted = pick.sample(free, pick.randint(0, min(len(free), 3)))
        left = {row: pipe for row, pipe in self.old.items() if row not in self.deleted}
        self.rerated = {row: flow() for row in left if pick.random() < 0.3}
        self.left = {row: (name, self.rerated.get(row, old)) for row, (name, old) in left.items()}
        self.added = [(pick.choice(["FW", "A"]), flow()) for _ in range(pick.randint(0, 3))]
        self.pipes = [*self.left.values(), *self.added]
        self.total = sum(flow for _, flow in self.pipes)

    def summary(self):
        """Each formula, and what it must come to after the edit."""
        at = f"'{self.sheet}'!".replace("b's", "b''s") if " " in self.sheet else f"{self.sheet}!"
        top, last, total = self.top, self.last, self.total
        flows, fresh = f"{at}C{top}:C{last}", sum(f for name, f in self.pipes if name == "FW")
        kept = self.left[self.kept][1]
        formulas = {
            f"SUM({flows})": total,
            f"SUM({at}C{self.part}:C{last})": sum(
                flow for row, (_, flow) in self.left.items() if row >= self.part
            ),
            f"ROUND(SUM({flows})*100,0)": round(total * 100),
            f"ROUND(SUM({flows}),-1)": (round(total * 100) + 500) // 1000 * 10,
            f"SUBTOTAL(9,{flows})": total,
            f"MAX({flows})": max(flow for _, flow in self.pipes),
            f'SUMIF({at}A{top}:A{last},"FW",{flows})': fresh,
            f'SUMIF({at}A{top - 1}:A{last},"FW",{at}C{top - 1})': fresh,
            f'SUMPRODUCT(({at}A{top}:A{last}="FW")*{flows})': fresh,
            f"SUM({flows} {at}{self.kept}:{self.kept})": kept,
            f"{at}C{self.kept}*24": kept * 24,
            f"{at}C{self.kept}+A1": kept + total,
            f"SUM({at}D{top}:D{last})": total * 24,
            "SUM(Flows)": total,
            f"{at}G{last + 4}": 16000,
        }
        if self.is_table:
            formulas[f"SUM(Pipes[{self.header}])"] = total
        return at, formulas

    def workbook(self, results=None):
        """``results`` is the same workbook as LibreOffice has worked it out."""
        book = xlsxwriter.Workbook(buffer := io.BytesIO())
        pipes, summary = book.add_worksheet(self.sheet), book.add_worksheet("Summary")
        (at, formulas), top, last = self.summary(), self.top, self.last

        def saved(sheet, cell):
            return results[sheet.name][cell].value if results else 0

        def write(sheet, cell, formula):
            sheet.write_formula(cell, formula, None, saved(sheet, cell))

        book.define_name("Flows", f"={at}$C${top}:$C${last}")
        book.define_name("Here", f"={at}$C1")
        book.define_name("Below", f"={at}A2")
        headers = ["From", "To", self.header, "Daily"]
        pipes.write_row(top - 2, 0, headers)
        if self.is_table:
            columns = [{"header": header} for header in headers]
            pipes.add_table(f"A{top - 1}:D{last}", {"name": "Pipes", "columns": columns})
        if self.daily == "one array":
            cells, first = f"D{top}:D{last}", saved(pipes, f"D{top}")
            pipes.write_array_formula(cells, f"=C{top}:C{last}*24", None, first)
        for row, (name, flow) in self.old.items():
            pipes.write_row(row - 1, 0, [name, "B", flow])
            if self.daily == "array":
                pipes.write_array_formula(f"D{row}", f"=C{row}*24", None, flow * 24)
            elif self.daily != "one array":
                write(pipes, f"D{row}", "=Here*24" if self.daily == "name" else f"=C{row}*24")
            elif row > top:
                pipes.write(f"D{row}", flow * 24)
        if self.has_total:
            write(pipes, f"C{last + 1}", f"=ROUND(SUM(C{top}:C{last}),0)")
        pipes.write(f"G{last + 5}", 8000)
        write(pipes, f"G{last + 4}", "=Below*2")
        for row, formula in enumerate(formulas, 1):
            write(summary, f"A{row}", f"={formula}")
        book.close()
        return buffer.getvalue()

    def edited(self, content):
        editor = BookEditor(file := InputFile("a.xlsx", content))
        changes = editor[read_book(file).sheets[0]]
        for row in self.deleted:
            changes.delete_row(row - 1)
        for row in self.left:
            for column in range(3):
                changes.pin(row - 1, column)
        for row, flow in self.rerated.items():
            changes.set(row - 1, 2, flow)
        for name, flow in self.added:
            row = changes.insert_row(self.last - 1)
            for column, value in enumerate((name, "B", flow)):
                changes.set(row, column, value)
        if self.has_total:
            changes.set_total(self.last, 2, self.total)
        with gathered_losses() as self.losses:
            return editor.to_bytes()


def results_of(content):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=True)


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    """By seed: the plant, its results as waterplug saved them, and as LibreOffice finds them."""
    plants = {seed: Plant(seed) for seed in SEEDS}
    blank = {seed: plant.workbook() for seed, plant in plants.items()}
    before = converted(blank, "xlsx", tmp_path_factory.mktemp("before"))
    edited = {n: plant.edited(plant.workbook(results_of(before[n]))) for n, plant in plants.items()}
    after = converted(edited, "xlsx", tmp_path_factory.mktemp("after"))
    return {n: (plants[n], results_of(edited[n]), results_of(after[n])) for n in SEEDS}


def test_every_saved_result_is_true(judged):
    for seed, (_, saved, found) in judged.items():
        cells = [c for sheet in saved for row in sheet for c in row if c.value is not None]
        ours = {(c.parent.title, c.coordinate): c.value for c in cells}
        theirs = {(sheet, cell): found[sheet][cell].value for sheet, cell in ours}
        assert ours == pytest.approx(theirs), seed
        assert ("Summary", "A1") in ours, seed


def test_every_formula_keeps_its_meaning(judged):
    for seed, (plant, _, found) in judged.items():
        formulas = plant.summary()[1]
        results = {
            formula: found["Summary"][f"A{n}"].value for n, formula in enumerate(formulas, 1)
        }
        assert results == pytest.approx(formulas), seed
        assert plant.losses == [], seed

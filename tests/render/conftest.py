"""Example 2 and its evolution, with the flows of Li and Chang's Tables 7, 8 and 9."""

from itertools import pairwise

import pytest
from support import SAMPLES

import waterplug
from waterplug.model.changes import Step
from waterplug.model.errors import UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import Connection, Network, Node
from waterplug.render.flowsheet.draw import draw
from waterplug.studies.result import Result
from waterplug.studies.tradeoff import Tradeoff

FW, DISTILLATION, HDS, DESALTER, WW = "FW", "Distillation", "Hydrodesulfurization", "Desalter", "WW"


@pytest.fixture(scope="session")
def table7():
    return waterplug.read(SAMPLES / "example2.yaml")


@pytest.fixture(scope="session")
def table8(table7):
    changed = {(DESALTER, HDS): 0, (FW, HDS): 8.508, (DESALTER, WW): 54.831}
    return table7.with_flows({**table7.flows, **changed})


@pytest.fixture(scope="session")
def table9(table8):
    changed = {
        (DISTILLATION, DESALTER): 0,
        (FW, DESALTER): 54.821,
        (DESALTER, WW): 54.821,
        (DISTILLATION, WW): 19.508,
    }
    return table8.with_flows({**table8.flows, **changed})


@pytest.fixture(scope="session")
def result(table7, table8, table9):
    first = (FW, HDS), (DESALTER, HDS), (DESALTER, WW)
    second = (FW, DESALTER), (DISTILLATION, DESALTER), (DISTILLATION, WW)
    steps = (
        Step("path-relaxation", "Replace the desalter's 0.067 t/h.", table7, table8, first),
        Step("path-relaxation", "Replace distillation's 2.668 t/h.", table8, table9, second),
    )
    return Result(table7, table9, steps, 108.772, {"method": "paper", "extra_freshwater": "3%"})


@pytest.fixture(scope="session")
def tradeoff(table7, table8, table9):
    return Tradeoff(table7, (table7, table8, table9), {"seed": 0})


@pytest.fixture(scope="session")
def awkward():
    """A row of nodes whose names mean something to DOT, HTML, Markdown, LaTeX or a spreadsheet."""
    names = [
        "=1+1", "tank:port:n", 'say "when"', "C:\\new\\N\\", 'end\\"', "<b>bold</b>", "<x>",
        "R&D &amp; &#65;", "Décanteur", "Градирня", "a -> b;", "{a|b} 50%_$", "two  spaces", "node",
        "</script><script>alert(1)</script>",
    ]  # fmt: skip
    kinds = [Kind.FRESHWATER, *[Kind.OPERATION] * (len(names) - 2), Kind.DISCHARGE]
    nodes = (
        Node(name, kind, max_in={"<i>": 1} if kind.has_inlet else {})
        for name, kind in zip(names, kinds, strict=True)
    )
    connections = (Connection(*pair, 10) for pair in pairwise(names))
    return Network(("<i>",), tuple(nodes), tuple(connections), name='<u>"A" & B\\</u>')


PRICED = """
waterplug: 1
contaminants: [COD, EC]
units: {contaminants: {EC: mS/cm}}
economics: {currency: EUR, hours: 1000, annual_factor: 0.1}
piping: {per_metre: {fixed: 10}}
freshwater:
  Mains: {price: 2, concentration: {EC: 0.1}, position: [0, 0]}
operations:
  =Tank: {load: {COD: 1, EC: 10}, position: [20, 0]}
demands:
  Boiler: {flow: 8, max_in: {EC: 0.2}, position: [100, 50]}
treatments:
  Filter: {outlet: {COD: 5}, built: true, position: [60, 0]}
  RO:
    {recovery: 0.8, rejection: {COD: 0.875, EC: 0.9}, optional: true, position: [100, 0],
     cost: {fixed: 5000, per_tonne: 0.5}}
  Spare: {removal: {COD: 0.5}, optional: true, min_flow: 5, position: [0, 50]}
discharges:
  Sewer: {price: 1, position: [60, 60]}
one_of: [[RO, Spare]]
forbidden: [{from: Mains, to: Boiler}]
pipes: [{from: Mains, to: =Tank, built: true}]
connections:
  - {from: Mains, to: =Tank, flow: 10}
  - {from: =Tank, to: Filter, flow: 10}
  - {from: Filter, to: RO, flow: 10}
  - {from: RO, to: Boiler, flow: 8}
  - {from: RO reject, to: Sewer, flow: 2}
"""


@pytest.fixture
def priced_file(tmp_path):
    (tmp_path / "priced.yaml").write_text(PRICED, encoding="utf-8")
    return tmp_path / "priced.yaml"


@pytest.fixture
def priced(priced_file):
    return waterplug.read(priced_file)


SEASONS = """
waterplug: 1
name: Seasons
contaminants: [C]
economics: {currency: EUR, hours: 1000, annual_factor: 0.1}
piping: {fixed: 100}
freshwater:
  FW: {price: 1, position: [0, 0]}
operations:
  Rinse: {load: {C: 1}, max_in: {C: 0}, max_out: {C: 100}, position: [50, 0]}
  Wash: {load: {C: 3}, max_in: {C: 100}, max_out: {C: 400}, max_inlets: 2, position: [50, 50]}
treatments:
  Filter: {removal: {C: 0.5}, cost: {scale: 10, per_tonne: 0.1}, position: [100, 50]}
discharges:
  WW: {max_load: {C: 4}, position: [150, 0]}
connections:
  - {from: FW, to: Rinse, flow: 10}
  - {from: Rinse, to: Wash, flow: 10}
  - {from: Wash, to: Filter, flow: 10}
  - {from: Filter, to: WW, flow: 10}
scenarios:
  Summer:
    share: 0.25
    changes: {Rinse: {rate: 1.5}, Wash: {rate: 1.5}}
    connections:
      - {from: FW, to: Rinse, flow: 15}
      - {from: Rinse, to: Wash, flow: 15}
      - {from: Wash, to: Filter, flow: 15}
      - {from: Filter, to: WW, flow: 15}
  No rinse:
    stopped: [Rinse]
    connections:
      - {from: FW, to: Wash, flow: 7.5}
      - {from: Wash, to: Filter, flow: 7.5}
      - {from: Filter, to: WW, flow: 7.5}
"""


@pytest.fixture
def seasons_file(tmp_path):
    (tmp_path / "seasons.yaml").write_text(SEASONS, encoding="utf-8")
    return tmp_path / "seasons.yaml"


@pytest.fixture
def seasons(seasons_file):
    return waterplug.read(seasons_file)


@pytest.fixture
def page_of(tmp_path):
    def written(outcome, **options):
        waterplug.write_report(outcome, tmp_path / "report.html", **options)
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return written


@pytest.fixture
def fonts(table7, tmp_path):
    try:
        draw(table7, tmp_path / "fonts.pdf")
    except UsageError as error:
        if "no fonts" not in str(error):
            raise
        pytest.skip("this machine has no fonts")


@pytest.fixture
def bypassed(priced):
    """The filter's water goes straight to the sewer: 20,000 + 10,000 + 0.1 × 10 × 100 m a year."""
    flows = {("Mains", "=Tank"): 10, ("=Tank", "Filter"): 10, ("Filter", "Sewer"): 10}
    return priced.with_flows(flows)

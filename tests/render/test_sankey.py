"""The Sankey diagram."""

from itertools import combinations
from xml.etree import ElementTree

import pytest
from support import ROOT, random_network

import waterplug
from waterplug.render.flowsheet.sankey.painting import sankey_page
from waterplug.render.graphics.fonts import text_width
from waterplug.render.graphics.shapes import Text, flattened

PLANT = "From,To,Flow\nMains,<Wash>,10\n<Wash>,Bio,15\nBio,<Wash>,5\nBio,Bio,2.5\nBio,Sewer,8\n"


def test_widths_are_to_scale_and_what_is_missing_shows(load):
    tree = ElementTree.fromstring(waterplug.draw(load("p.csv", PLANT), layout="sankey").svg)
    bands = {
        g[0].text: float(g[1].get("stroke-width")) - 0.5 for g in tree.iterfind(".//{*}title/..")
    }
    assert "Bio -> unaccounted: 2 t/h" in bands
    scales = [width / float(title.split()[-2]) for title, width in bands.items()]
    assert scales == pytest.approx([scales[0]] * 6, rel=0.01)
    assert {"<Wash>", "recycle", "unaccounted"} <= set(tree.itertext())


@pytest.mark.parametrize("seed", range(4))
def test_no_two_texts_meet_and_all_is_on_the_page(seed):
    site = ROOT / "tests" / "benchmarks" / "networks" / "site12.yaml"
    page, boxes = sankey_page(random_network(seed, 8) if seed else waterplug.read(site)), []
    for mark, (x, y) in flattened(page.marks, (0, 0)):
        if isinstance(mark, Text):
            width = text_width(mark.text, mark.size, mark.bold)
            left, middle = x + mark.at[0] - width / 2 * (mark.anchor == "middle"), y + mark.at[1]
            boxes.append((left, left + width, middle - 0.4 * mark.size, middle + 0.4 * mark.size))
        else:
            assert all(
                0 <= x + a <= page.width and 0 <= y + b <= page.height for a, b in mark.points
            )
    assert not [
        a
        for a, b in combinations(boxes, 2)
        if a[0] < b[1] > b[0] < a[1] and a[2] < b[3] > b[2] < a[3]
    ]


def test_pdf_and_what_it_cannot_draw(load, tmp_path):
    network = load("p.csv", PLANT)
    waterplug.draw(network, tmp_path / "p.pdf", layout="sankey")
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(waterplug.UsageError, match="one whole network"):
        waterplug.draw(network, layout="sankey", against=network)

import hashlib
import html
import json
import math
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from support import SAMPLES, random_network

import waterplug
from waterplug.io.stream_changes import stream_changes
from waterplug.model.changes import Step
from waterplug.render.report import html_report as report
from waterplug.render.report.paper_sizes import paper_for
from waterplug.studies.result import Proof, Result
from waterplug.studies.retrofit import Retrofit
from waterplug.studies.tradeoff import Tradeoff

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)


def words(page):
    body = re.sub(r"(?s)<(style|script|svg)\b.*?</\1>", "", page)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def test_a_report_tells_the_whole_story(result, page_of):
    text = words(page_of(result))
    digest = hashlib.sha256((SAMPLES / "example2.yaml").read_bytes()).hexdigest()
    for expected in (
        "Connections 7 from 9, 2 fewer Freshwater 108.33 t/h from 105.6, +2.6%",
        "Remove From To Flow Distillation Desalter 2.668",
        "FW Desalter 52.16 54.82",
        "H2S out 25.54 45 43% Salt out 9,500 9,500 binding",  # 1.4 kg/h of H2S in 54.821 t/h
        "Replace the desalter's 0.067 t/h. path-relaxation: 8 connections, 105.67 t/h",
        "2 0.067 → 0",
        "not proven",
        "waterplug.simplify(network, method='paper', extra_freshwater='3%')",
        f"example2.yaml SHA-256 {digest}",
    ):
        assert expected in text


def test_a_report_stands_alone_with_its_nodes_in_the_same_places(result, page_of):
    page = page_of(result, command="waterplug simplify plant.yaml")
    assert "<pre>waterplug simplify plant.yaml</pre>" in page
    assert re.findall(r"""(?:src|href)=["']([^"']*)|url\(|@import""", page) == ["data:,"]
    places = re.findall(r'class="node" transform="([^"]*)"', page)
    assert len(places) == 10
    assert places[:5] == places[5:]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"proof": Proof(7, True)}, "is proven to have the fewest"),
        ({"proof": Proof(6, False)}, "can have fewer than 6"),
        ({"lower_bound": 7}, "is proven to have the fewest connections."),
        ({"lower_bound": 5}, "no network can have fewer than 5"),
        ({"freshwater_bound": 100}, "(8.3%) above its lower bound of 100 t/h."),
        ({"freshwater_bound": 108.329}, "No network takes less freshwater."),
        ({"interrupted": True}, "stopped early"),
        ({"settings": {"time_limit": 10}}, "can end differently"),
        ({"settings": {"margin": 0.1}}, "every load and source concentration 10% higher"),
    ],
)
def test_a_report_says_how_far_to_trust_it(changes, expected, result, page_of):
    assert expected in words(page_of(replace(result, **changes)))
    assert expected not in words(page_of(result))


def test_a_report_gives_the_cost_of_one_more_removal(result, table8, table9, page_of):
    text = words(page_of(replace(result, after=table8, one_fewer=table9)))
    assert "would cost 2.658 t/h (2.5%) more freshwater: 7 connections at 108.329 t/h." in text
    assert "no further removal" not in text
    text = words(page_of(result))
    assert "The paper's moves found no further removal; 'waterplug tradeoff'" in text


def test_a_report_names_the_bargain(result, table7, table8, table9, page_of):
    page = page_of(replace(result, after=table7, one_fewer=table8, bargain=table9))
    assert "A bargain: 2 removals would cost 2.725 t/h (2.6%) more freshwater: 7 con" in words(page)
    assert "nothing changes" in page
    assert page.count("<svg") == 1
    assert "bargain" not in page_of(replace(result, after=table8, one_fewer=table9, bargain=table9))


def test_settings_have_their_units(result, page_of):
    settings = {
        "extra_freshwater": "2.5", "min_flow": "40 gpm", "tolerance": 0.001, "margin": "0",
        "time_limit": 1.0, "repair": False, "seed": 3,
    }  # fmt: skip
    assert (
        "extra freshwater 2.5 t/h min flow 40 gpm tolerance 0.1% margin 0% time limit 1 s "
        "repair no seed 3"
    ) in words(page_of(replace(result, settings=settings)))


def test_the_limits_file_is_named_among_the_inputs(page_of):
    network = waterplug.read(SAMPLES / "example1.csv")
    text = words(page_of(Result(network, network, (), network.freshwater)))
    for name in ("example1.csv", "example1.limits.csv"):
        assert f"{name} SHA-256 {hashlib.sha256((SAMPLES / name).read_bytes()).hexdigest()}" in text


def test_a_design_has_no_before(result, table7, page_of):
    page = page_of(replace(result, before=replace(table7, connections=()), steps=(), settings={}))
    assert page.count("<svg") == 1
    assert "Connections to build" in words(page)
    assert "waterplug.design(network)" in page
    assert not re.search(r"Before|from 0", words(page))


def test_a_step_too_wide_for_a_matrix_lists_its_connections(page_of):
    before = random_network(0, operations=14)
    after = before.with_flows(dict(list(before.flows.items())[::2]))
    step = Step("search", "Thinned.", before, after)
    text = words(page_of(Result(before, after, (step,), before.freshwater)))
    assert "Removed: " + ", ".join(f"{tail} → {head}" for tail, head in step.removed) in text


def test_a_large_network_gets_a_grid_of_margins_and_larger_paper(page_of):
    network = random_network(0, operations=14)
    after = network.with_flows({pair: 1.01 * flow for pair, flow in network.flows.items()})
    page = page_of(Result(network, after, (), network.freshwater))
    assert '<table class="list grid">' in page
    assert len(re.findall(r'<figure class="flowsheet a[123]-', page)) == 2
    pictures = (780, 300), (1200, 600), (1200, 1700), (9000, 5000)
    papers = [paper_for(*size).name for size in pictures]
    assert papers == ["a4-portrait", "a4-landscape", "a3-portrait", "a1-landscape"]


@pytest.mark.parametrize("seed", range(4))
def test_a_plant_of_middling_size_is_drawn_whole_and_large_enough_to_read(seed, page_of):
    before = random_network(seed, operations=7)
    before = before.with_flows(dict(list(before.flows.items())[:26]))
    after = before.with_flows(dict(list(before.flows.items())[:17]))
    page = page_of(Result(before, after, (), before.freshwater))
    assert len(before.flows) > 20
    assert "other end" not in page
    for svg in re.findall(r"(?s)<svg.*?</svg>", page):
        width, height = map(float, re.search(r'viewBox="0 0 (\S+) (\S+)"', svg).groups())
        assert width <= 1200  # pixels across the page, so a point is a pixel or more
        assert 11 * paper_for(width, height).scale(width, height) >= 7
    alone = waterplug.draw(after).svg
    places = [re.findall(r'class="node" transform="([^"]*)"', text) for text in (alone, page)]
    assert places[0] == places[1][-len(places[0]) :]


def test_changes_to_a_stream_table_are_listed_by_stream(page_of):
    folder = SAMPLES / "streams"
    network = waterplug.read(folder / "aspen.csv", limits=folder / "plant.limits.yaml")
    result = waterplug.simplify(network, method="paper", extra_freshwater="10%")
    changes = stream_changes(network, result.after)
    text = words(page_of(result))
    assert changes
    assert all(f"{change.action.capitalize()} {change.stream}" in text for change in changes)


def test_awkward_names_make_no_markup(awkward, page_of):
    after = awkward.with_flows(dict.fromkeys(awkward.flows, 5))
    steps = (Step("<x>", "<x>", awkward, after, tuple(awkward.flows)[4:7]),)
    for outcome in (Result(awkward, after, steps, 10, {"<x>": "<x>"}), Tradeoff(awkward, (after,))):
        page = page_of(outcome, command="<x>")
        assert not re.search("<[xu]>|<b>bold|<script>alert|<i> in", page)
        assert all(node.name in html.unescape(page) for node in awkward.nodes)


PROBE = """<script>
(async () => {
  const seen = [];
  const click = { bubbles: true };
  for (const choice of [null, ".plot [data-point='2']", "tr[data-point='0'] button"]) {
    document.querySelector(choice)?.dispatchEvent(new MouseEvent("click", click));
    const shown = () => document.querySelectorAll("article:not([hidden]) svg");
    while (!shown().length) await new Response("").text();
    seen.push([...shown()].map((svg) => svg.querySelectorAll(".connection").length));
  }
  const page = document.documentElement;
  const faults = [];
  for (const svg of document.querySelectorAll("svg")) {
    const boxes = [...svg.querySelectorAll("text")].map((text) => text.getBoundingClientRect());
    const meet = (a, b) =>
      a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    faults.push(...boxes.filter((a) => boxes.some((b) => a !== b && meet(a, b))));
  }
  document.title = JSON.stringify([seen, faults.length, page.scrollWidth <= page.clientWidth]);
})();
</script>"""


def probed(page, tmp_path):
    """The JSON that the page's probe leaves in its title."""
    (tmp_path / "probe.html").write_text(page, encoding="utf-8")
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *("--window-size=1600,1000", "--virtual-time-budget=5000", "--dump-dom"),
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    address = (tmp_path / "probe.html").as_uri()
    command = [CHROMIUM, *flags, f"--user-data-dir={tmp_path / 'profile'}", address]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    return json.loads(re.search("<title>(.*?)</title>", dom)[1])


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_choosing_a_point_in_a_browser_shows_its_network(tradeoff, page_of, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "_MOST_UNPACKED", 0)
    page = page_of(tradeoff)
    assert page.count('data-packed="') == 2
    connections, collisions, fits = probed(page + PROBE, tmp_path)
    assert (connections, collisions, fits) == ([[8], [7], [9]], 0, True)


PICKING = """<script>
(async () => {
  const texts = (selector) =>
    [...document.querySelectorAll(`.point:not([hidden]) ${selector}`)].map((e) => e.textContent);
  const seen = [];
  for (const [point, option] of [[0, 3], [1, 3], [1, 0]]) {
    if (picker.selectedIndex !== option) {
      picker.selectedIndex = option;
      picker.dispatchEvent(new Event("change"));
    }
    document.querySelector(`tr[data-point="${point}"]`).click();
    while (!texts("svg").length) await new Promise((done) => setTimeout(done, 10));
    await null;
    seen.push([texts(".connection text").sort(), texts(".idle").length, texts(".picked").join()]);
  }
  document.title = JSON.stringify(seen);
})();
</script>"""


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_the_scenario_picked_in_a_browser_holds_from_point_to_point(
    seasons, page_of, tmp_path, monkeypatch
):
    monkeypatch.setattr(report, "_MOST_UNPACKED", 0)
    more = seasons.with_flows(dict.fromkeys(seasons.by_scenario["No rinse"].flows, 8), "No rinse")
    assert probed(page_of(Tradeoff(seasons, (seasons, more))) + PICKING, tmp_path) == [
        [["7.5", "7.5", "7.5", "dry", "dry"], 3, "No rinse,0,3,7.5,8,250,,7.5,,7.5,7.5"],
        [["8", "8", "8", "dry", "dry"], 3, "No rinse,0,3,8,8,800,,8,,8,8"],
        [["0–15", "0–15", "0–8", "8–15", "8–15"], 0, ""],
    ]


def test_a_report_has_the_flows_costs_and_margins_of_all_scenarios(seasons, page_of):
    text = words(page_of(Result(replace(seasons, connections=()), seasons, (), math.inf)))
    for expected in (
        "Connections 5 Annual cost 12,440 EUR/year Freshwater 11.25 t/h Wastewater 11.25 t/h",
        "Scenario all together base Summer No rinse",
        "Summer 25 4 15 16,500 changes Rinse and Wash",
        "Wash → Filter 10 15 7.5",
        "Filter 15 150 1,125",  # built for 15 t/h, and run at 11.25 t/h
        "C load (kg/h) Summer 3 4 25%",
        "inlets 2 2 binding",
        "Matching matrix of the base scenario",
    ):
        assert expected in text


def test_with_many_scenarios_ranges_stand_in_until_one_is_picked(seasons, page_of):
    many = (replace(seasons.scenarios[n % 2], name=f"<Day {n}>", share=0) for n in range(60))
    network = replace(seasons, scenarios=tuple(many))
    page = page_of(Result(network, network, (), math.inf))
    assert page.count("<svg") == 1 and 'class="parts folded"' in page and "<Day" not in page
    assert "Wash Filter 7.5–15 all" in words(page)


def test_a_retrofit_says_what_the_plant_cannot_run(seasons, page_of):
    text = words(page_of(Retrofit(seasons.with_flows({}, "No rinse"), (seasons,), {"new": 1})))
    assert "No flows were found for No rinse on the pipes that are built" in text
    assert "Bill of new pipes From To Length (m) Largest flow (t/h) Capital (EUR) FW Wash" in text

"""A Sankey diagram as a page: its bands, bars, names, figures and legend."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from waterplug.model.arrays import Floats
from waterplug.model.errors import UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.model.wording import arrow
from waterplug.render.flowsheet.legend import wrapped_lines
from waterplug.render.flowsheet.link import Link
from waterplug.render.flowsheet.sankey.bands import BAR, Bands
from waterplug.render.flowsheet.sankey.content import UNACCOUNTED, Sankey, sankey_of
from waterplug.render.flowsheet.symbols import LOOKS, Water
from waterplug.render.formatting import number, title_of, totals_of
from waterplug.render.graphics.captions import card, heading, keys_in_rows, text_line
from waterplug.render.graphics.colours import BLUE, GREEN, GREY, INK, OCHRE, PURPLE, RED, paler
from waterplug.render.graphics.fonts import NAME_SIZE, SMALL_SIZE, text_width
from waterplug.render.graphics.geometry import Point, rectangle
from waterplug.render.graphics.shapes import Group, Mark, Picture, Stroke, Text, stacked

MOST_BANDS = 1000
_COLOURS = {"freshwater": BLUE, "reuse": GREEN, "recycle": PURPLE, "wastewater": OCHRE}
_COLOURS |= {"lost": GREY, "gained": GREY, UNACCOUNTED: RED}
_NAME_HEIGHT, _LEAST_WIDTH, _EDGE, _SPACING = 31.0, 520.0, 0.5, 4.0


def sankey_page(network: Network, title: str = "", totals: str = "") -> Picture:
    sankey, units = sankey_of(network), network.units
    if not 0 < len(sankey.flows) <= MOST_BANDS:
        raise UsageError(
            f"a Sankey diagram takes from 1 to {MOST_BANDS:,} flows, not {len(sankey.flows):,}"
        )
    through = {name: [0.0, 0.0] for name in sankey.kinds}
    for link, flow in sankey.flows.items():
        through[link.tail][0] += flow
        through[link.head][1] += flow
    texts = {n: (sankey.gaps.get(n, n), number(max(sums), units)) for n, sums in through.items()}
    sizes = {
        n: (max(text_width(t, NAME_SIZE, True) for t in texts[n]), _NAME_HEIGHT) for n in texts
    }
    bands = Bands(sankey, sizes)
    fresh = sankey.fresh
    words = {link: _word(link, sankey, bands, fresh) for link in sankey.flows}
    marks: list[Mark] = []
    for link in sorted(sankey.flows, key=lambda each: -bands.widths[each]):
        tail, head = (sankey.gaps.get(end, end) for end in link.pair)
        tooltip = f"{arrow((tail, head))}: {units.show(sankey.flows[link])}"
        band = _band(bands.lines[link], bands.widths[link], _COLOURS[words[link]])
        marks.append(Group(band, tooltip=tooltip))
    marks += (mark for name in bands.bars for mark in _bar(name, texts[name], sankey, bands))
    # A band that is all of a bar has its figure there.
    figures = {
        link: text
        for link, flow in sankey.flows.items()
        if (text := number(flow, units)) not in (texts[link.tail][1], texts[link.head][1])
    }
    placed = list(_figures(figures, bands, sizes))
    above = heading(title or title_of(network), totals or " · ".join(totals_of(network)))
    width = max(_LEAST_WIDTH, above.width, bands.width)
    remark = f"Flows in {units.flow}, to scale. A thin band's figure is above it."
    remark += " Some have no room for one." * (len(placed) < len(figures))
    remark += " All are means by the scenarios' shares." * bool(network.scenarios)
    legend = _legend(set(words.values()), remark, width)
    body = Picture(width, bands.height, [Group([*marks, *placed], ((width - bands.width) / 2, 0))])
    return card(stacked([above, body, legend], 18), title or title_of(network))


def _bar(name: str, texts: tuple[str, str], sankey: Sankey, bands: Bands) -> Iterator[Mark]:
    (x, top, height), gap = bands.bars[name], sankey.gaps.get(name)
    colour = _COLOURS[gap] if gap else LOOKS[sankey.kinds[name]][0]
    yield Stroke(rectangle((x, top + height / 2), BAR, height), colour, 2 * _EDGE, colour)
    yield Text((x, top - 23), texts[0], NAME_SIZE, colour if gap else INK, bold=not gap)
    yield Text((x, top - 9), texts[1], SMALL_SIZE, GREY)


def _legend(words: set[str], remark: str, width: float) -> Picture:
    keys = [(_band([(-11, 0), (11, 0)], 8, _COLOURS[w]), w) for w in _COLOURS if w in words]
    lines = (text_line(line, SMALL_SIZE, GREY) for line in wrapped_lines(remark, SMALL_SIZE, width))
    return stacked([keys_in_rows(keys, width), *lines], 4)


def _word(link: Link, sankey: Sankey, bands: Bands, fresh: set[str]) -> str:
    tail, head = (sankey.kinds[end] for end in link.ends)
    if gap := sankey.gaps.get(link.tail) or sankey.gaps.get(link.head):
        return gap
    if bands.columns.runs_back(link):
        return "recycle"
    is_fresh = link.tail in fresh and head is not Kind.DISCHARGE
    return "freshwater" if is_fresh else Water.between(tail, head).name.lower()


def _band(points: Sequence[Point], width: float, colour: str) -> list[Mark]:
    """Its edges keep bands apart where they cross, and keep the thinnest in view."""
    core = [Stroke(points, paler(colour, 0.3), width - _EDGE)] if width > 3 * _EDGE else []
    return [Stroke(points, paler(colour, 0.75), width + _EDGE), *core]


def _figures(figures: dict[Link, str], bands: Bands, names: dict[str, Point]) -> Iterator[Text]:
    """Each goes in its band, or just above a thin one, where no other band or text is near."""
    lines = {link: _sampled(points) for link, points in bands.lines.items()}
    spots = np.vstack(
        [
            np.c_[xy, np.full((len(xy), 2), (bands.widths[k] / 2, n))]
            for n, (k, xy) in enumerate(lines.items())
        ]
    )
    spots = spots[np.argsort(spots[:, 0], kind="stable")]
    numbers, widest = {link: n for n, link in enumerate(lines)}, max(bands.widths.values()) / 2
    boxes = [
        (x, top - names[n][1] / 2, names[n][0] / 2, names[n][1] / 2)
        for n, (x, top, _) in bands.bars.items()
    ]
    boxes += [(x, top + height / 2, BAR / 2, height / 2) for x, top, height in bands.bars.values()]
    for link in sorted(figures, key=lambda each: -bands.widths[each]):
        half, tall, own = (
            text_width(figures[link], SMALL_SIZE) / 2 + 1,
            SMALL_SIZE / 2 - 1,
            lines[link],
        )
        lift = 0.0 if bands.widths[link] > SMALL_SIZE else bands.widths[link] / 2 + tall + 2
        span, taken = int(half / _SPACING) + 1, np.array(boxes)
        level = [
            n
            for n in range(span, len(own) - span)
            if abs(own[n - span, 1] - own[n + span, 1]) < max(2, bands.widths[link] / 2 - tall)
        ]
        for x, y in own[level[:: -1 - len(level) // 60]] - (0, lift):
            near = spots[
                slice(*np.searchsorted(spots[:, 0], (x - half - widest, x + half + widest)))
            ]
            near = near[near[:, 3] != numbers[link]]
            apart = np.hypot(*np.maximum(np.abs(near[:, :2] - (x, y)) - (half, tall), 0).T)
            meets = (np.abs(taken[:, :2] - (x, y)) < taken[:, 2:] + (half + 2, tall + 1)).all(
                axis=1
            )
            if not meets.any() and (apart > near[:, 2] + 4 * bool(lift)).all():
                boxes.append((x, y, half, tall))
                yield Text((float(x), float(y)), figures[link], SMALL_SIZE)
                break


def _sampled(points: Sequence[Point]) -> Floats:
    """Points at even steps along a line."""
    along = np.cumsum([0, *(np.hypot(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(points))])
    steps = np.arange(0, along[-1], _SPACING)
    return np.column_stack([np.interp(steps, along, axis) for axis in zip(*points, strict=True)])

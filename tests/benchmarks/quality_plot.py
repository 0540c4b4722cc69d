"""The benchmark's plot: connections left against the search's time, with the peers as levels."""

import math

LEFT, RIGHT, TOP, BOTTOM = 70, 480, 40, 300
INK, QUIET, BLUE = "#1f2933", "#66707a", "#1565c0"


def write_quality_plot(curve, levels, path):
    lowest = 200 * math.floor(min(curve.values()) / 200 - 0.25)
    highest = 200 * math.ceil(max(levels.values()) / 200)
    first, last = min(curve) / 1.5, max(curve) * 1.5

    def x(seconds):
        return round(LEFT + (RIGHT - LEFT) * math.log(seconds / first, last / first), 1)

    def y(count):
        return round(BOTTOM - (BOTTOM - TOP) * (count - lowest) / (highest - lowest), 1)

    def text(words, left, top, anchor="middle", colour=INK):
        return f'<text x="{left}" y="{top:g}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    def level(count, style):
        return f'<path d="M{LEFT} {y(count)}H{RIGHT}" {style}/>'

    marks = ['<rect width="640" height="360" rx="6" fill="#fff"/>']
    marks.append(text("Connections left in all 34 cases", LEFT, TOP - 16, "start"))
    for count in range(lowest, highest + 1, 200):
        marks += [
            level(count, 'stroke="#e4e7eb"'),
            text(f"{count:,}", LEFT - 8, y(count) + 4, "end", QUIET),
        ]
    below = -math.inf
    for name, count in sorted(levels.items(), key=lambda item: -item[1]):
        below = max(y(count) + 4, below + 14)
        marks.append(level(count, f'stroke="{QUIET}" stroke-dasharray="5 4"'))
        marks.append(text(f"{name}: {count:,}", RIGHT + 8, below, "start"))
    points = " ".join(f"{x(seconds)},{y(count)}" for seconds, count in curve.items())
    marks.append(f'<polyline points="{points}" fill="none" stroke="{BLUE}" stroke-width="2"/>')
    for seconds, count in curve.items():
        marks.append(f'<circle cx="{x(seconds)}" cy="{y(count)}" r="4" fill="{BLUE}"/>')
        marks.append(text(f"{count:,}", x(seconds) - 10, y(count) + 19, colour=BLUE))
        marks.append(text(f"{seconds:g}", x(seconds), BOTTOM + 18, colour=QUIET))
    marks.append(text("The search", RIGHT + 8, y(curve[max(curve)]) + 4, "start", BLUE))
    marks.append(text("The search's time limit for each case (s)", (LEFT + RIGHT) / 2, BOTTOM + 42))
    opening = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="640" height="360" viewBox="0 0 640 360"'
    )
    font = 'font-family="Helvetica, Arial, sans-serif" font-size="13">'
    path.write_text("\n".join([f"{opening} {font}", *marks, "</svg>\n"]))

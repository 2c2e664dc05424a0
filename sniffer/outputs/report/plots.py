"""Small SVG plots that need no script."""

from collections.abc import Callable
from html import escape

from sniffer.analysis import History
from sniffer.escaping import printable

WIDTH, HEIGHT = 340, 130
LEFT, RIGHT, TOP, BOTTOM = 88, 332, 10, 108
Label = Callable[[float], str]


def markup(text: str) -> str:
    return escape(printable(text))


def figure(
    caption: str, points: History, x_label: Label, y_label: Label, dots: bool = False
) -> str:
    times, values = zip(*points, strict=True)
    first, last, low, high = min(times), max(times), min(values), max(values)
    places = [
        f"{_place(x, first, last, LEFT, RIGHT):.1f} {_place(y, low, high, BOTTOM, TOP):.1f}"
        for x, y in points
    ]
    path = "".join(f"M{place}h0" for place in places) if dots else "M" + "L".join(places)
    levels = {high: TOP, low: BOTTOM} if high > low else {low: (TOP + BOTTOM) // 2}
    labels = [(LEFT - 6, y + 4, "end", y_label(level)) for level, y in levels.items()]
    labels += [
        (LEFT, HEIGHT - 5, "start", x_label(first)),
        (RIGHT, HEIGHT - 5, "end", x_label(last)),
    ]
    return (
        f"<figure><figcaption>{markup(caption)}</figcaption>"
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{markup(caption)}">'
        f'<path class="axis" d="M{LEFT} {TOP}H{RIGHT}M{LEFT} {BOTTOM}H{RIGHT}"/>'
        f'<path class="{"dots" if dots else "line"}" d="{path}"/>'
        + "".join(
            f'<text x="{x}" y="{y}" text-anchor="{anchor}">{markup(text)}</text>'
            for x, y, anchor, text in labels
        )
        + "</svg></figure>"
    )


def _place(value: float, low: float, high: float, start: float, end: float) -> float:
    # Halves, since the distance between two extreme floats can overflow.
    extent = high / 2 - low / 2
    return start + (end - start) * ((value / 2 - low / 2) / extent if extent else 0.5)

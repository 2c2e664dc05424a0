"""A series over time, in braille dots."""

from collections.abc import Sequence
from itertools import pairwise

from sniffer.analysis import History
from sniffer.outputs.clock import Clock, is_dated
from sniffer.outputs.report.wording import value
from sniffer.tui.widgets.lines import Line, Lines, fit, rule, spread

_BRAILLE = 0x2800
_DOTS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
"""By row and column within a cell."""
_ROWS_PER_LABEL = 4


class Plot(Lines):
    def __init__(self) -> None:
        super().__init__()
        self._title = self._colour = self._empty = ""
        self._points: History = ()
        self._timed = self._joined = True

    def show(
        self,
        title: str,
        points: History,
        colour: str = "accent",
        *,
        empty: str = "",
        timed: bool = True,
        joined: bool = True,
    ) -> None:
        """Unless `timed`, frame numbers stand in for the times."""
        if (title, points, colour, empty) != (self._title, self._points, self._colour, self._empty):
            self._title, self._points, self._colour, self._empty = title, points, colour, empty
            self._timed, self._joined = timed, joined
            self.redraw()

    def draw(self, width: int, height: int) -> Sequence[Line]:
        heading, rows = rule(self._title, width), height - 2
        if not self._points or rows < 1:
            return [heading, [(f" {self._empty}", "muted")]]
        times, values = zip(*self._points, strict=True)
        low, high = min(values), max(values)
        labels = _labels(low, high, rows)
        margin = max(map(len, labels.values())) + 1
        columns = max(width - margin - 3, 1)
        xs = _scaled(times, 2 * columns)
        ys = [4 * rows - 1 - y for y in _scaled(values, 4 * rows)]
        cells = _dots(list(zip(xs, ys, strict=True)), columns, rows, self._joined)
        lines = [heading]
        for row, dots in enumerate(cells):
            lines.append(
                [
                    (fit(labels.get(row, ""), margin, right=True), "muted"),
                    (" ┤" if row in labels else " │", "faint"),
                    ("".join(chr(_BRAILLE + each) if each else " " for each in dots), self._colour),
                ]
            )
        first, last = (f" {self._moment(end)} " for end in (min(times), max(times)))
        corner = [(" " * margin + " └", "faint"), (first, "muted")]
        return [*lines, spread(corner, [(last, "muted")], width, ("─", "faint"))]

    def _moment(self, time: float) -> str:
        if not self._timed:
            return f"frame {time:.0f}"
        if not is_dated(time):
            return f"{time:.1f} s"
        over_days = abs(self._points[-1][0] - self._points[0][0]) > 12 * 3600
        return Clock("%m-%d %H:%M:%S" if over_days else "%H:%M:%S").text(time)[:-4]


def sparkline(points: History, cells: int) -> str:
    """The whole series in one line of text; nothing if it has never changed."""
    values = [amount for _, amount in points]
    if len(set(values)) < 2:
        return ""
    # Of the values that share a dot, the most unusual one stands, so that spikes stay.
    usual = sorted(values)[len(values) // 2]
    bounds = (dot * len(values) // (2 * cells) for dot in range(2 * cells + 1))
    runs = (values[start : max(end, start + 1)] for start, end in pairwise(bounds))
    sampled = [max(run, key=lambda amount: abs(amount - usual)) for run in runs]
    dots = [(x, 3 - y) for x, y in enumerate(_scaled(sampled, 4))]
    return "".join(chr(_BRAILLE + each) for each in _dots(dots, cells, 1, False)[0])


def _labels(low: float, high: float, rows: int) -> dict[int, str]:
    """By row, with as few digits as tell them apart."""
    if low == high or rows == 1:
        return {(4 * rows - 1 - (4 * rows - 1) // 2) // 4: value(high)}
    steps = max((rows - 1) // _ROWS_PER_LABEL, 1)
    shares = {
        (row := round(step * (rows - 1) / steps)): row / (rows - 1) for step in range(steps + 1)
    }
    for digits in range(4, 12):
        labels = {
            row: f"{float(f'{high * (1 - share) + low * share:.{digits}g}'):.12g}"
            for row, share in shares.items()
        }
        if len(set(labels.values())) == len(labels):
            break
    return labels


def _scaled(numbers: Sequence[float], size: int) -> list[int]:
    # Halved, since the span of two finite floats need not be finite.
    low, span = min(numbers) / 2, max(numbers) / 2 - min(numbers) / 2
    if not span:
        return [(size - 1) // 2] * len(numbers)
    return [round((number / 2 - low) / span * (size - 1)) for number in numbers]


def _dots(points: list[tuple[int, int]], columns: int, rows: int, joined: bool) -> list[list[int]]:
    dots = set(points)
    for (x0, y0), (x1, y1) in pairwise(points if joined else ()):
        steps = max(abs(x1 - x0), abs(y1 - y0))
        dots.update(
            (x0 + round((x1 - x0) * step / steps), y0 + round((y1 - y0) * step / steps))
            for step in range(1, steps)
        )
    cells = [[0] * columns for _ in range(rows)]
    for x, y in dots:
        cells[y // 4][x // 2] |= _DOTS[y % 4][x % 2]
    return cells

"""Summaries of endless series of numbers, in bounded memory."""

import math
from array import array

from sniffer.analysis.results import History, ReplyTimes

HISTORY_POINTS = 256
_BINS_PER_E = 50
_SMALLEST = 1e-6


class Spread:
    """Percentiles of durations, to within 2%, from bins of even width on a logarithmic scale."""

    __slots__ = ("_bins", "count", "maximum")

    def __init__(self) -> None:
        self._bins: dict[int, list[float]] = {}
        self.count = 0
        self.maximum = 0.0

    def add(self, seconds: float) -> None:
        if not seconds < math.inf:
            return
        self.count += 1
        if seconds > self.maximum:
            self.maximum = seconds
        elif seconds < 0:
            seconds = 0.0
        index = int(math.log(seconds + _SMALLEST) * _BINS_PER_E)
        if (entry := self._bins.get(index)) is None:
            self._bins[index] = [1, seconds]
        else:
            entry[0] += 1
            entry[1] += seconds

    def percentile(self, share: float) -> float | None:
        wanted = share * self.count
        for index in sorted(self._bins):
            count, total = self._bins[index]
            wanted -= count
            if wanted <= 0:
                return min(total / count, self.maximum)
        return None

    def summary(self) -> ReplyTimes | None:
        median, p95 = self.percentile(0.5), self.percentile(0.95)
        if median is None or p95 is None:
            return None
        return ReplyTimes(self.count, median, p95, self.maximum)


class Trace:
    """A series for a plot. When full it keeps the low and the high of each run, so spikes stay."""

    __slots__ = ("_high", "_left", "_low", "_run", "_times", "_values")

    def __init__(self) -> None:
        self._times, self._values = array("d"), array("d")
        self._run = self._left = 1
        self._low = self._high = (0.0, 0.0)

    def add(self, time: float, value: float) -> None:
        if self._left == self._run:
            self._low = self._high = (time, value)
        elif value < self._low[1]:
            self._low = (time, value)
        elif value >= self._high[1]:
            self._high = (time, value)
        self._left -= 1
        if not self._left:
            self._store(self._open_run() if self._run > 1 else [self._low])
            if len(self._times) >= HISTORY_POINTS:
                self._halve()
            self._left = self._run

    def points(self) -> History:
        unfinished = dict.fromkeys(self._open_run()) if self._left < self._run else ()
        return (*zip(self._times, self._values, strict=True), *unfinished)

    def _open_run(self) -> list[tuple[float, float]]:
        return sorted((self._low, self._high))

    def _store(self, points: list[tuple[float, float]]) -> None:
        for time, value in points:
            self._times.append(time)
            self._values.append(value)

    def _halve(self) -> None:
        points = list(zip(self._values, self._times, strict=True))
        del self._times[:], self._values[:]
        for first in range(0, len(points), 4):
            group = points[first : first + 4]
            self._store(sorted((time, value) for value, time in (min(group), max(group))))
        self._run = max(4, 2 * self._run)

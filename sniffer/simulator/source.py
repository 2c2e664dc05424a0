"""The simulated bus as a live source."""

import threading
import time
from collections.abc import Iterator
from dataclasses import replace

from sniffer.events import Chunk, Tick
from sniffer.line import LineSettings
from sniffer.simulator.adapters import reads
from sniffer.simulator.bus import transmissions
from sniffer.simulator.scenario import Scenario
from sniffer.sources.base import Source

TICK = 0.1
DEMO = Scenario(
    line=LineSettings(19200),
    faults=("sensor-break", "intermittent-device", "modbus-error-reply"),
    glitch_rate=0.02,
    damage_rate=0.004,
)


class DemoSource(Source):
    """Plays a scenario in real time, dated from the moment at which iteration begins."""

    live = True
    state = "simulated"

    def __init__(
        self,
        scenario: Scenario = DEMO,
        adapter: str = "burst",
        duration: float | None = None,
        count: int | None = None,
    ) -> None:
        self.name = "demo"
        self._scenario, self._adapter, self._limits = scenario, adapter, (duration, count)
        self._stopped = threading.Event()

    def __iter__(self) -> Iterator[Chunk | Tick]:
        scenario = replace(self._scenario, start=time.time())
        offset = scenario.start - time.monotonic()
        sent = transmissions(scenario, *self._limits)
        tick = scenario.start + TICK
        for chunk in reads(scenario, sent, self._adapter, self.name):
            due = chunk.time or scenario.start
            while tick < due:
                if self._stopped.wait(tick - offset - time.monotonic()):
                    return
                yield Tick(tick)
                tick += TICK
            if self._stopped.wait(due - offset - time.monotonic()):
                return
            yield chunk

    def stop(self) -> None:
        self._stopped.set()

    def close(self) -> None:
        self.stop()

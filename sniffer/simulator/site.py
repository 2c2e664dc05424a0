"""What simulated devices are made of: their surroundings, their readings and their exchanges."""

import math
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Protocol

STRIKE_PERIOD = 3


@dataclass
class Site:
    """The clock, the dice and the faults that the devices of one bus share."""

    random: random.Random
    character_time: float
    now: float
    faults: frozenset[str] = frozenset()
    _chances: Counter[str] = field(default_factory=Counter)

    def strikes(self, fault: str) -> bool:
        """Whether a fault takes this chance to show: the first one, and then every third."""
        if fault not in self.faults:
            return False
        self._chances[fault] += 1
        return self._chances[fault] % STRIKE_PERIOD == 1

    def date(self) -> datetime:
        return datetime.fromtimestamp(self.now, UTC)


class Drift:
    """A reading that swings slowly about its mean, with a little noise."""

    def __init__(self, site: Site, mean: float, swing: float) -> None:
        self._site, self._mean, self._swing = site, mean, swing
        self._start = site.now
        self._period = site.random.uniform(40, 120)
        self._phase = site.random.uniform(0, math.tau)

    def __call__(self) -> float:
        angle = math.tau * (self._site.now - self._start) / self._period + self._phase
        return self._mean + self._swing * (math.sin(angle) + self._site.random.uniform(-0.04, 0.04))


@dataclass
class Message:
    data: bytes
    address: str
    delay: float = 0.0
    """For a reply, seconds after the request's end. For a request, silence before it if not 0."""
    pause: float = 0.0
    """Seconds for which the sender stalls half way through."""
    intact: bool = True


@dataclass
class Exchange:
    protocol: str
    request: Message
    replies: list[Message]
    window: float | None = None
    """Marks a broadcast: the master listens for this many seconds, whoever answers."""


def ask(protocol: str, address: str, request: bytes, reply: bytes, delay: float) -> Exchange:
    """The usual exchange: one device is asked and answers."""
    return Exchange(protocol, Message(request, address), [Message(reply, address, delay)])


class Device(Protocol):
    def poll(self, cycle: int) -> Iterator[Exchange]:
        """What the master and this device say to each other in one polling cycle."""

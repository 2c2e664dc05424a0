import random

import pytest

from sniffer.errors import BustapError
from sniffer.events import BACKWARD, FORWARD, Break, Chunk, Link
from sniffer.sources.base import Source
from sniffer.sources.merge import DuplexSource, MergedSource


class Listed(Source):
    def __init__(self, name, times, failure=None):
        self.name, self._failure = name, failure
        link = Link(name)
        self.events = [Chunk(link, name.encode(), time) for time in times]
        self.events.append(Break(link, final=True))

    def __iter__(self):
        yield from self.events
        if self._failure:
            raise BustapError(self._failure)

    def stop(self):
        pass

    close = stop


def story(events):
    return b"".join(event.data for event in events if isinstance(event, Chunk)).decode()


def test_events_come_in_order_of_time_and_none_is_lost():
    rng = random.Random(6)
    sources = [Listed(name, sorted(rng.random() for _ in range(50))) for name in "abc"]
    events = list(MergedSource(sources))
    times = [event.time for event in events if isinstance(event, Chunk)]
    assert times == sorted(times)
    for source in sources:
        assert [event for event in events if event.link.name == source.name] == source.events


def test_files_without_times_follow_each_other():
    assert story(MergedSource([Listed("a", [None, None]), Listed("b", [None, None])])) == "aabb"


def test_a_damaged_source_is_reported_after_all_the_rest():
    events = []
    with pytest.raises(BustapError, match="cut short"):
        events.extend(MergedSource([Listed("a", [1], "cut short"), Listed("b", [0, 2])]))
    assert story(events) == "bab"


def test_duplex_keeps_the_link_open_for_the_last_reply():
    request, reply = DuplexSource([Listed("a", [1]), Listed("b", [2])])
    assert request.link is reply.link
    assert request.link.name == "a + b"
    assert (request.direction, reply.direction) == (FORWARD, BACKWARD)

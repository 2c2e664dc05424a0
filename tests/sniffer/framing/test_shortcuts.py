"""The quick ways through the framer give what the plain ways give."""

import random

import pytest

from sniffer.decoding import Decoding
from sniffer.errors import BustapError
from sniffer.events import Break, Chunk, Link
from sniffer.framing.sieve import SIFTED
from sniffer.line import LineSettings
from sniffer.pipeline import Pipeline
from tests.support.protocol_examples import EXCHANGES
from tests.support.traffic import awkward_bus, described, frames_in_bulk, frames_of

FRAMES = [raw for each in EXCHANGES for raw in each.frames]


def near_frames(dice):
    for raw in FRAMES:
        at = dice.randrange(len(raw))
        yield from (raw, raw + b"\0", raw + raw, raw[:at], raw[at:], raw[:-1])
        yield raw[:at] + dice.randbytes(1) + raw[at + 1 :]


def test_the_index_leaves_just_the_patterns_that_the_first_bytes_allow():
    index = Decoding().index
    for data in near_frames(random.Random(1)):
        allowed = tuple(each for each in index.patterns if not each.mismatches(data[:SIFTED], 0))
        # Twice, since the first look builds the tables that the second uses.
        assert index.at(data, 0) == index.at(b"ab" + data, 2) == allowed


def test_bytes_fill_a_pattern_if_it_measures_their_length():
    index, filled = Decoding().index, set()
    for data in filter(None, near_frames(random.Random(2))):
        for pattern in index.at(data, 0):
            assert pattern.fills(data) == (pattern.measure(data, 0, len(data)) == len(data))
            if pattern.fills(data):
                filled.add(pattern.protocol)
    assert filled == set(index.protocols)


@pytest.mark.parametrize("line", [None, LineSettings()])
@pytest.mark.parametrize("timed", [True, False])
def test_events_in_bulk_give_the_frames_that_they_give_one_by_one(line, timed):
    dice, links = random.Random(3), [Link("first", line), Link("second", line, network=True)]
    events, link, direction = [], links[0], 0
    sent = [each.data for each in awkward_bus(1500, 7, 0.05, 0.03, 0.03)]
    for number, data in enumerate([*sent, *FRAMES, *FRAMES, *near_frames(dice)]):
        if dice.random() < 0.03:
            link, direction = dice.choice(links), dice.randrange(3)
        if dice.random() < 0.01:
            events.append(Break(link, None, dice.choice(["", "lost"]), dice.random() < 0.5))
        events.append(Chunk(link, data, number / 20 if timed else None, direction))
    assert described(frames_in_bulk(events)) == described(frames_of(events))


def test_frames_read_ahead_come_out_before_the_source_s_error():
    link, frames = Link("test"), []

    def failing():
        yield from (Chunk(link, raw) for raw in EXCHANGES[0].frames * 20)
        raise BustapError("cut short")

    with pytest.raises(BustapError):
        for some in Pipeline().feed_all(failing()):
            frames += some
    assert [frame.raw for frame in frames] == [*EXCHANGES[0].frames] * 20

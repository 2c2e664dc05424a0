"""The listing's lines and its clock."""

import random
from datetime import datetime, timedelta

from sniffer.events import Chunk, Link
from sniffer.outputs.clock import Clock
from sniffer.outputs.text import TextFormatter
from tests.support.traffic import frames_of


def test_times_round_to_the_millisecond_whatever_came_before():
    dice, clock, start = random.Random(1), Clock(), 1_700_000_000
    for _ in range(3000):
        micro = dice.randrange(3000) * 1000 + dice.choice([0, 499, 501, 999])
        rounded = datetime.fromtimestamp(start) + timedelta(microseconds=micro + 500)
        assert clock.text(start + micro / 1e6) == rounded.time().isoformat("milliseconds")
    assert (clock.text(12.5), clock.text(None)) == ("12.500000", "")


def test_no_column_lets_a_control_character_through():
    link = Link("gate\x1b[2J\udcff", network=True)
    (frame,) = frames_of([Chunk(link, bytes.fromhex("010303E80002447B"))])
    frame.address = "\x07"
    line = TextFormatter().lines([frame])
    assert line.endswith("\\x07 req Read holding registers 1000-1001  @ gate\\x1b[2J\\udcff\n")
    assert TextFormatter().utf8_lines([frame]) == line.encode()

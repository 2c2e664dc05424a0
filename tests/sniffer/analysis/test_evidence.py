"""The analysis says as much as the connections and the timestamps support, and no more."""

import math
import random

import pytest

from sniffer.events import BACKWARD, FORWARD, Break, Chunk, Link
from sniffer.line import LineSettings
from sniffer.simulator.bus import transmissions
from sniffer.simulator.protocols import owen
from sniffer.simulator.protocols.modbus import rtu_frame
from sniffer.simulator.scenario import Scenario
from tests.support.analysing import alarms, analyse, findings, spoken

REPLY = rtu_frame(1, b"\3\2\0\7")


def ask(register=0):
    return rtu_frame(1, bytes([3, 0, register, 0, 1]))


def connection(number):
    return Link(f"tcp 10.0.0.1:{50000 + number}-10.0.0.2:4001", network=True)


@pytest.mark.parametrize(
    ("answered", "raised"),
    [(range(0), {"device.dead"}), (range(1, 20, 2), {"device.intermittent"}), (range(20), set())],
)
def test_one_connection_for_each_poll(answered, raised):
    events = []
    for number in range(20):
        link, time = connection(number), number * 1.003
        events.append(Chunk(link, ask(), time))
        events += [Chunk(link, REPLY, time + 0.012)] * (number in answered)
        events.append(Break(link, time + 0.5, final=True))
    result = analyse(events)
    assert alarms(result) == raised
    assert result.devices()[0].unanswered == 20 - len(answered)


def test_connections_side_by_side_are_healthy_even_if_the_capture_ends_among_them():
    links, events = [connection(number) for number in range(5)], []
    for cycle in range(4):
        events += [Chunk(link, ask(), cycle + n * 0.011) for n, link in enumerate(links)]
        events += [Chunk(link, REPLY, cycle + 0.213 + n * 0.011) for n, link in enumerate(links)]
    result = analyse(events[:-5])
    assert set(findings(result)) <= {"bus.timing_not_judged"}
    assert result.devices()[0].unanswered == 5


def test_a_reply_that_the_capture_lost_is_one_unanswered_request_and_no_fault_of_the_device():
    link = connection(0)
    events = list(spoken(ask(0), REPLY, ask(1), ask(2), REPLY, ask(3), REPLY, link=link))
    events.insert(4, Break(link, events[4].time, "7 bytes missing from the capture"))
    result = analyse(events)
    assert [(d.requests, d.responses, d.unanswered) for d in result.devices()] == [(4, 3, 1)]
    assert "device.missed_reply" not in findings(result)


def test_a_connection_first_heard_inside_a_reply_is_healthy():
    link, chunks = connection(0), []
    for cycle in range(4):
        chunks.append(Chunk(link, REPLY if cycle else b"\0\7\xea\x2a", cycle * 0.023, BACKWARD))
        chunks.append(Chunk(link, ask(), cycle * 0.023 + 0.011, FORWARD))
    result = analyse(chunks)
    assert alarms(result) == set()
    assert "bus.capture_edge" in findings(result)


@pytest.mark.parametrize("count", [2, 3])
def test_as_many_replies_as_requests_is_an_impatient_master(count):
    result = analyse(spoken(*[*map(ask, range(count)), *[REPLY] * count, 1.0] * 3))
    assert alarms(result) == {"bus.impatient_master"}
    assert result.devices()[0].unanswered == 0


def test_more_replies_than_requests_is_a_second_device():
    result = analyse(spoken(*[ask(0), REPLY, REPLY, 1.0, ask(1), 1.0] * 4))
    assert alarms(result) == {"device.duplicate_address", "device.intermittent"}


@pytest.mark.parametrize("step", [0.1, 0.25, 1.0, 2.0])
@pytest.mark.parametrize("line", [None, LineSettings()])
@pytest.mark.parametrize("pause", [0.0, 4.9])
def test_a_healthy_bus_in_a_log_with_coarse_times(step, line, pause):
    link, delay, chunks = Link("log", line), 0.0, []
    for sent in transmissions(Scenario(), count=200):
        delay += pause * (sent.role == "request")
        chunks.append(Chunk(link, sent.data, math.floor((sent.end + delay) / step) * step))
    result = analyse(chunks)
    assert alarms(result) == set()
    assert result.bus().timestamps.resolution == min(step, 1.0)
    assert (result.bus().reply_time, result.reply_history()) == (None, ())
    assert not any(d.reply_time or result.reply_history(d.id) for d in result.devices())


def test_whole_seconds_still_show_a_reply_that_takes_several():
    link, chunks = Link("log", LineSettings()), []
    for time in range(0, 100, 10):
        chunks.append(Chunk(link, owen.frame(16, "PV", read=True), float(time)))
        chunks.append(Chunk(link, owen.frame(16, "PV", b"\x42\x48\0"), time + 4.0))
    result = analyse(chunks)
    assert alarms(result) == {"owen.late_reply"}
    assert result.bus().reply_time.median == pytest.approx(4, rel=0.03)


def test_whole_seconds_cannot_tell_two_masters_from_an_impatient_one():
    link = Link("log")
    frames = ask(0), ask(1), REPLY, REPLY
    result = analyse(Chunk(link, data, float(time)) for time in range(9) for data in frames)
    assert alarms(result) == {"bus.overlapping_requests"}


def test_a_steady_bus_is_no_timer():
    line, dice, chunks = LineSettings(), random.Random(1), []
    link, turn = Link("log", line), len(REPLY) * line.character_time + 0.0005
    for cycle in range(20):
        time = cycle * 12 * turn + dice.uniform(0, 5e-5)
        chunks += [Chunk(link, ask(), time), Chunk(link, REPLY, time + turn)]
    result = analyse(chunks)
    assert result.bus().timestamps.resolution == 0.001
    assert findings(result)["modbus.frame_gap"].count == 20
    blind = findings(result)["bus.timing_not_judged"]
    assert "--baud" not in blind.text + blind.advice

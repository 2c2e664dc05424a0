import threading
from itertools import pairwise

import pytest

from sniffer.errors import UsageError
from sniffer.events import Chunk, Tick
from sniffer.line import LineSettings
from sniffer.simulator.adapters import ADAPTERS, reads
from sniffer.simulator.bus import transmissions
from sniffer.simulator.faults import FAULTS
from sniffer.simulator.scenario import MIXED, Scenario
from sniffer.simulator.source import DEMO, DemoSource


def heard(scenario, adapter="burst", count=400):
    chunks = reads(scenario, transmissions(scenario, count=count), adapter)
    return [(chunk.time, chunk.data) for chunk in chunks]


def test_the_seed_alone_decides():
    assert heard(Scenario(seed=1)) == heard(Scenario(seed=1)) != heard(Scenario(seed=2))


@pytest.mark.parametrize("baud", [2400, 9600, 115200])
def test_a_healthy_bus_keeps_each_protocols_timing(baud):
    line = LineSettings(baud)
    sent = list(transmissions(Scenario(line=line), count=600))
    assert {one.protocol for one in sent} == set(MIXED)
    assert all(one.intact for one in sent)
    for before, after in pairwise(sent):
        gap = after.start - before.end
        least = {"dibus": 6 * line.character_time, "owen": 0.001}
        assert gap >= least.get(after.protocol, max(4.5 * line.character_time, 0.00175))
        if after.reply_to == before.number and after.address == before.address:
            assert gap <= {"owen": 0.05, "dibus": 40 * line.character_time}.get(after.protocol, 5)


@pytest.mark.parametrize("fault", FAULTS)
def test_every_fault_changes_the_bus_and_no_two_send_at_once(fault):
    scenario = Scenario(faults=(fault,))
    assert heard(scenario) != heard(Scenario())
    sent = list(transmissions(scenario, count=400))
    assert all(after.start >= before.end for before, after in pairwise(sent))
    assert all(sent[one.reply_to - 1].role == "request" for one in sent if one.reply_to)


def test_all_faults_at_once():
    assert heard(Scenario(faults=tuple(FAULTS)))


def test_rates():
    scenario = Scenario(glitch_rate=0.3, damage_rate=0.03, unanswered_rate=0.03)
    sent = list(transmissions(scenario, count=5000))
    assert sum(one.kind == "glitch" for one in sent) == pytest.approx(1500, rel=0.1)
    assert sum(one.kind == "frame" and not one.intact for one in sent) == pytest.approx(
        150, rel=0.3
    )
    asked = {one.number for one in sent if one.role == "request" and one.intact}
    assert len(asked - {one.reply_to for one in sent}) == pytest.approx(75, rel=0.4)


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_adapters_keep_every_byte_and_never_deliver_early(adapter):
    scenario = Scenario(glitch_rate=0.3)
    sent = list(transmissions(scenario, count=400))
    chunks = heard(scenario, adapter)
    assert b"".join(data for _, data in chunks) == b"".join(one.data for one in sent)
    if adapter == "blob":
        assert [time for time, _ in chunks] == [None]
        return
    complete = [time for one in sent for time in one.byte_times()]
    longest = {"16ms": 0.016, "100ms": 0.1}.get(adapter, 0)
    offset = 0
    for time, data in chunks:
        offset += len(data)
        assert -2e-6 <= time - complete[offset - 1] <= longest + 2e-6
        assert len(data) <= {"byte": 1, "32-byte": 32}.get(adapter, 255)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"protocols": ("dcon",)}, "cannot simulate 'dcon'"),
        ({"faults": ("ecko",)}, r"\(echo\?\)"),
        ({"protocols": ("owen",), "faults": ("dibus-late-reply",)}, "needs dibus"),
        ({"line": LineSettings(9600, 7, "E")}, "7 data bits"),
    ],
)
def test_impossible_scenarios(options, message):
    with pytest.raises(UsageError, match=message):
        Scenario(**options)


def test_the_demo_shows_every_protocol_within_two_seconds():
    assert {one.protocol for one in transmissions(DEMO, duration=2)} >= set(MIXED)


def test_the_demo_ticks_in_order_and_stops_from_another_thread():
    source = DemoSource()
    events = []
    for event in source:
        events.append(event)
        if len(events) == 12:
            threading.Thread(target=source.stop).start()
    assert {type(event) for event in events} == {Chunk, Tick}
    assert [event.time for event in events] == sorted(event.time for event in events)

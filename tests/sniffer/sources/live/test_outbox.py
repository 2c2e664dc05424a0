import threading
import time

from sniffer.sources.live import clock
from sniffer.sources.live.messages import Kind
from sniffer.sources.live.outbox import Outbox
from tests.support.live import wait_until


def test_a_full_backlog_drops_counts_and_marks_the_place():
    outbox = Outbox(0, limit=2000)
    for _ in range(10):
        outbox.put(bytes(1000))
    outbox.say(Kind.BREAK, "unplugged")
    story = [(kind, value) for kind, _, _, value in outbox.take()]
    kept = (Kind.DATA, bytes(1000))
    assert story == [kept, kept, (Kind.DROPPED, 8000), (Kind.BREAK, "unplugged"), (Kind.TICK, None)]
    outbox.put(b"next")
    assert [value for *_, value in outbox.take()] == [b"next", None]


def test_a_sender_that_can_wait_loses_nothing_and_stays_within_the_limit():
    outbox = Outbox(0, limit=2000)
    reads = [bytes([number]) * 1000 for number in range(20)]
    sender = threading.Thread(target=lambda: [outbox.put(r, can_wait=True) for r in reads])
    sender.start()
    taken = []

    def take():
        batch = [value for kind, _, _, value in outbox.take() if kind != Kind.TICK]
        assert len(batch) <= 2
        taken.extend(batch)
        return len(taken) == len(reads)

    wait_until(take)
    sender.join()
    assert taken == reads


def test_a_step_of_the_wall_clock_changes_no_gap(monkeypatch):
    outbox = Outbox(clock.OFFSET)
    outbox.put(b"request")
    yesterday = time.time() - 86400
    monkeypatch.setattr(time, "time", lambda: yesterday)
    outbox.put(b"reply")
    request, reply, _ = outbox.take()
    assert yesterday + 80000 < request[1] <= reply[1]

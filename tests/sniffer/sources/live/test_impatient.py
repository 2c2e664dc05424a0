from sniffer.events import Break, Chunk, Link, Tick
from sniffer.sources.live.impatient import ImpatientSource


class Script(list):
    name, live, state, dropped = "script", True, "", 0


def test_only_a_quiet_link_is_cut_once_and_within_a_second():
    quiet, busy, gone = Link("quiet"), Link("busy"), Link("gone")
    script = Script([Chunk(quiet, b"\1", 0), Chunk(gone, b"\1", 0), Break(gone, 0, final=True)])
    for tenth in range(1, 30):
        script += [Chunk(busy, b"\1", tenth / 10), Tick(tenth / 10)]
    events = list(ImpatientSource(script))
    assert [event for event in events if event not in script] == [Break(quiet)]
    assert events[events.index(Break(quiet)) + 1] == Tick(0.8)

from contextlib import nullcontext

import pytest

from sniffer.errors import BustapError, UsageError
from sniffer.events import Link, Record
from sniffer.outputs.rotation import Recorder, Rotation
from sniffer.sources.base import SourceOptions
from sniffer.sources.opening import open_sources
from tests.support.live import REPLY, REQUEST

LINK = Link("bus")


def record(folder, rotation, times, overwrite=False, inputs=()):
    """An exchange at each time; returns the folder's files in order."""
    recorder = Recorder(str(folder / "bus.pcapng"), overwrite, inputs, rotation)
    for time in times:
        recorder.write(Record(LINK, REQUEST, "modbus-rtu", True, time, time), "request")
        recorder.write(Record(LINK, b"\0", None, False, time + 0.25, time + 0.25), None)
        recorder.write(Record(LINK, REPLY, "modbus-rtu", True, time + 0.5, time + 0.5), "response")
    recorder.close()
    return sorted(folder.iterdir())


def stored(path):
    source = open_sources([str(path)], SourceOptions())
    records = [event for event in source if isinstance(event, Record)]
    source.close()
    return records


@pytest.mark.parametrize("size", [1, 900, 1000, 1100, 5000])
def test_rotation_by_size_loses_nothing_and_keeps_exchanges_whole(tmp_path, size):
    files = record(tmp_path, Rotation(size=size), range(1, 31))
    assert len(files) > 1
    assert all(size <= file.stat().st_size < size + 700 for file in files[:-1])
    assert [r.time for file in files for r in stored(file)][::3] == list(range(1, 31))
    assert {(stored(file)[0].raw, stored(file)[-1].raw) for file in files} == {(REQUEST, REPLY)}


def test_rotation_by_time_makes_no_empty_files(tmp_path):
    files = record(tmp_path, Rotation(seconds=10), [1, 5, 11, 20, 500])
    assert [[r.time for r in stored(file)][::3] for file in files] == [[1, 5], [11, 20], [500]]


def test_noise_after_an_unanswered_request_does_not_hold_a_file_open(tmp_path):
    recorder = Recorder(str(tmp_path / "bus.pcapng"), False, [], Rotation(size=1))
    recorder.write(Record(LINK, REQUEST, "modbus-rtu", True), "request")
    for _ in range(10):
        recorder.write(Record(LINK, b"\0", None, False), None)
    recorder.close()
    assert [len(stored(file)) for file in sorted(tmp_path.iterdir())] == [9, 1, 1]


def test_only_the_last_files_are_kept(tmp_path):
    files = record(tmp_path, Rotation(size=1, keep=3), range(1, 11))
    assert [file.name[:10] for file in files] == ["bus_00008_", "bus_00009_", "bus_00010_"]


def test_an_earlier_run_is_continued_and_deleted_only_on_request(tmp_path):
    def numbers(**options):
        files = record(tmp_path, Rotation(size=1, keep=2), [1, 2, 3], **options)
        return [int(file.name[4:9]) for file in files]

    assert numbers() == [2, 3]
    assert numbers() == [2, 3, 5, 6]
    assert numbers(overwrite=True, inputs=[str(min(tmp_path.iterdir()))]) == [2, 8, 9]


def test_a_pipe_cannot_be_rotated():
    with pytest.raises(UsageError, match="only files can be rotated"):
        Recorder("-", False, [], Rotation(size=1000))


def test_a_file_cut_at_any_byte_gives_every_complete_packet(tmp_path):
    recorder = Recorder(str(whole := tmp_path / "whole.pcapng"), False, [], Rotation())
    ends = []
    for time in (1, 2, 3):
        recorder.write(Record(LINK, REQUEST, "modbus-rtu", True, time, time), "request")
        recorder.flush()
        ends.append(whole.stat().st_size)
    recorder.close()
    for size in range(ends[0], ends[-1]):
        (cut := tmp_path / "cut.pcapng").write_bytes(whole.read_bytes()[:size])
        source, events = open_sources([str(cut)], SourceOptions()), []
        with nullcontext() if size in ends else pytest.raises(BustapError):
            events.extend(source)
        source.close()
        assert sum(isinstance(e, Record) for e in events) == sum(end <= size for end in ends)

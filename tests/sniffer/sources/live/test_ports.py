import pytest

from sniffer.sources.live.ports import Port, find_again


def ch340(device, location):
    return Port(device, usb_id="1a86:7523", location=location)


def ftdi(device, location, serial_number="A10K"):
    return Port(device, usb_id="0403:6010", serial_number=serial_number, location=location)


@pytest.mark.parametrize(
    ("adapter", "neighbours", "present", "expected"),
    [
        (ch340("0", "1-1"), [], [ch340("1", "1-1")], "1"),
        (ch340("0", "1-1"), [], [ch340("1", "1-4")], "1"),
        (ch340("0", "1-1"), [], [ftdi("0", "1-1")], None),
        # The master's own adapter, of the same make, is never taken, even under the old name.
        (ch340("0", "1-1"), [ch340("1", "1-2")], [ch340("0", "1-2")], None),
        (ch340("0", "1-1"), [ch340("1", "1-2")], [ch340("1", "1-2"), ch340("2", "1-3")], "2"),
        (ch340("0", "1-1"), [], [ch340("0", "1-2"), ch340("1", "1-1")], "1"),
        (ch340("0", "1-1"), [], [ch340("0", "1-2"), ch340("1", "1-3")], None),
        (ftdi("0", "1-1"), [], [ftdi("0", "1-1", "OTHER"), ftdi("1", "1-2")], "1"),
        (ftdi("1", "1-1:1.1"), [], [ftdi("2", "1-3:1.0"), ftdi("3", "1-3:1.1")], "3"),
    ],
)
def test_an_adapter_is_found_again_only_beyond_doubt(adapter, neighbours, present, expected):
    found = find_again(adapter, neighbours, present)
    assert (found and found.device) == expected

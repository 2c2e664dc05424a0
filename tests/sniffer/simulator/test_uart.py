import random

import pytest

from sniffer.line import LineSettings
from sniffer.simulator.uart import garble


def heard(data, sent, received, **options):
    return b"".join(chunk for _, chunk in garble([(1.0, data)], sent, received, **options))


@pytest.mark.parametrize("framing", ["8N1", "8E1", "8O2", "8M1", "8S1.5", "7E1"])
def test_equal_settings_change_neither_bytes_nor_times(framing):
    line, rng = LineSettings.parse(19200, framing), random.Random(5)
    values = range(2**line.data_bits)
    chunks = [(1.7e9 + number, bytes(rng.choices(values, k=40))) for number in range(20)]
    received = list(garble(chunks, line, line, checked=True))
    assert [data for _, data in received] == [data for _, data in chunks]
    assert [time for time, _ in received] == pytest.approx([time for time, _ in chunks], abs=1e-5)


def test_a_clock_that_is_two_percent_off_is_tolerated_and_eight_is_not():
    data = bytes(range(256))
    assert heard(data, LineSettings(9600), LineSettings(9792)) == data
    assert heard(data, LineSettings(9600), LineSettings(10368)) != data


def test_at_twice_the_speed_every_bit_is_seen_twice():
    # 55 is sent as 0 10101010 1. Doubled, that is 0 01100110 0 and, from the next fall, 0 01100111.
    assert heard(b"\x55", LineSettings(9600), LineSettings(19200)) == b"\x66\xe6"


def test_swapped_wires_start_a_character_at_the_first_data_bit_that_is_set():
    # 01 inverted is 1 01111111 0, and the line then rests at 0.
    assert heard(b"\x01", LineSettings(), LineSettings(), inverted=True) == b"\x7f"


def test_wrong_parity_shows_only_when_it_is_checked():
    even, odd = LineSettings(parity="E"), LineSettings(parity="O")
    assert heard(b"\x01\x03", even, odd) == b"\x01\x03"
    assert heard(b"\x01\x03", even, odd, checked=True) == b"\0\0"
    # Without parity, a parity bit of 0 is a missing stop bit.
    assert heard(b"\x01\x03", even, LineSettings(), checked=True) == b"\x01\0"


def test_seven_bits_with_parity_read_as_eight_have_the_parity_on_top():
    assert heard(b"13", LineSettings(9600, 7, "E"), LineSettings()) == b"\xb1\x33"

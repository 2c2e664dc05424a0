"""Numbers in a log that look like hex bytes and are not."""

import pytest

from tests.support import decode_records, run_bustap
from tests.support.files import REPLY, REQUEST, with_crc

LONG = [with_crc(bytes([17, 3, size]) + bytes(range(size))) for size in (24, 120)]


def frames_in(lines):
    records = decode_records("-", stdin="".join(f"{line}\n" for line in lines).encode())
    return [bytes.fromhex(record["raw"]) for record in records]


@pytest.mark.parametrize("layout", ["12:00:01.125 COM3 TX {:02} {}", "{:02} {}", "TX {:02X} {}"])
def test_a_length_of_two_digits_is_left_out(layout):
    frames = [REQUEST, REPLY, REQUEST, LONG[0], REQUEST, LONG[1]]
    assert frames_in(layout.format(len(f), f.hex(" ").upper()) for f in frames) == frames


def test_an_address_that_equals_the_length_is_kept():
    frames = [with_crc(bytes([7, 6, 0, 1, 0, value])) for value in range(6)]
    assert frames_in(f"TX {frame.hex(' ')}" for frame in frames) == frames


@pytest.mark.parametrize(("digits", "mark"), [("d", ","), ("d", " "), ("02X", ","), ("02X", ":")])
def test_esphome_in_decimal_and_in_hex(digits, mark):
    frames = [REQUEST, REPLY, b"#GHHGTMOHHRTO\r"]
    written = (mark.join(format(byte, digits) for byte in frame) for frame in frames)
    assert frames_in(f"[12:00:01][D][uart_debug:176]: >>> {text}" for text in written) == frames


def test_a_mistake_in_an_array_is_named():
    done = run_bustap("decode", "--hex", "uint8_t a[] = {0x11, 0x03, 0x0G, 0x00, 0x00, 0x02};")
    assert (done.returncode, done.stderr) == (2, "bustap: --hex: '0x0G' is not hex\n")

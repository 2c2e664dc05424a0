"""What the statistics of unrecognised bytes say about the tap's settings."""

from collections import Counter
from collections.abc import Callable
from functools import partial

ENOUGH_BYTES = 64


def _has_lone_bit(byte: int) -> bool:
    sent = "0" + f"{byte:08b}"[::-1]
    return "010" in sent or "101" in sent


def _bit(place: int, byte: int) -> int:
    return byte >> place & 1


def _shows_framing_bits(shares: list[float], total: int) -> bool:
    """At half speed, bit 3 falls on a stop bit, or bit 4 on the start bit after it."""
    margin = 0.1 + 1.5 / total**0.5
    others = [shares[place] for place in (0, 1, 5, 6)]
    return shares[3] > max(others) + margin or (shares[4] < 0.1 and shares[5] > shares[4] + margin)


def likeliest_mistake(counts: Counter[int]) -> str | None:
    """None if the bytes look random, or like text, or are too few to say."""
    total = counts.total()
    if total < ENOUGH_BYTES:
        return None

    def mean(measure: Callable[[int], float]) -> float:
        return sum(measure(byte) * count for byte, count in counts.items()) / total

    # Three standard errors of what random bytes would give.
    ones, chance = mean(int.bit_count) - 4, 3 * (2 / total) ** 0.5
    high = mean(lambda byte: byte >> 7)
    if mean(_has_lone_bit) < 0.1:
        # A receiver that is too fast samples every bit at least twice.
        return "the bus is probably slower than the tap's baud rate, or the line floats"
    if high and abs(mean(lambda byte: byte.bit_count() & 1) - 0.5) > 0.48:
        return "all bytes have the same parity, so the bus probably runs 7E1 or 7O1"
    if mean(lambda byte: 32 <= byte < 127 or byte in b"\r\n") > 0.98:
        return None
    if _shows_framing_bits([mean(partial(_bit, place)) for place in range(8)], total):
        return "the bus is probably faster than the tap's baud rate, such as twice as fast"
    # Instrument protocols send more zeros than ones, and swapped wires invert that.
    if ones > chance or (ones > -0.1 and high > 0.5 + chance and mean(lambda b: b & 1) > 0.7):
        return "ones outnumber zeros, so A and B are probably swapped"
    if ones > -max(chance, 0.25):
        return None
    if high > 0.48:
        return "the bus is probably faster than the tap's baud rate"
    return "the parity is probably wrong, or the baud rate slightly, unless the protocol is unknown"

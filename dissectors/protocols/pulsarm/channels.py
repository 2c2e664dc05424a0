"""Pulsar-M functions on channels: masks, current values and line states."""

from typing import NamedTuple

from dissectors.language import (
    BYTES,
    FRAME,
    HERE,
    IS_RESPONSE,
    LEFT,
    LIST,
    Check,
    Expr,
    Group,
    If,
    Int,
    Let,
    Nodes,
    Operand,
    Reading,
    Repeat,
    Say,
    Show,
    bcd,
    bit_of,
    count,
    cut,
    item,
    little_endian,
    lookup,
    ranges,
    set_bits,
    size,
    text,
    var,
    where,
)
from dissectors.protocols.pulsarm import names as f
from dissectors.protocols.pulsarm.values import LOOKS_WIDE, ahead, float_is_ahead, read_value

asked = var("asked", BYTES)
"""The request's payload; empty unless this frame is surely its reply."""
mask, width, index, channel = map(var, ("mask", "width", "index", "channel"))
channels = var("channels", LIST)

ASKED_MASK = little_endian(cut(asked, 0, 4))
IS_PAIRED = size(asked) >= 4


class Quantity(NamedTuple):
    """What a function has for each channel."""

    noun: str
    form: Operand = ""
    width: int = 0
    """0 if it differs between models."""
    unsure: bool = False


CHANNEL = Quantity("channel")
FLOAT_CHANNEL = Quantity(
    "channel", where((little_endian(ahead(width)) == 0) | float_is_ahead(width), "float", "")
)
PULSE_WEIGHT = Quantity("pulse weight", "float", 4)
FLOW = Quantity("flow", "float", 8)
# One receiver has module numbers in binary, the other in BCD. They have eight digits.
_looks_bcd = (bcd(ahead(4)) >= 0) & (little_endian(ahead(4)) > 99_999_999)
MODULE = Quantity("module", where(_looks_bcd, "bcd", "uint"), 4, unsure=True)


def _for_each_channel(*body: Nodes) -> Nodes:
    return Repeat(Let(channel, item(channels, index)), *body, times=count(channels), index=index)


read_mask = Group(
    "",
    Int(f.MASK, 4, mask, "little"),
    Let(channels, set_bits(mask)),
    Repeat(Show(f.CHANNEL, item(channels, index)), times=count(channels), index=index),
)


def _listing(opening: str, noun: str) -> Nodes:
    return [
        Say(opening, noun),
        read_mask,
        Say(where(count(channels) == 1, " ", "s "), ranges(channels)),
    ]


def _divides(quantity: Quantity) -> Expr:
    """The bytes that are left make one value for each channel."""
    widths = [quantity.width] if quantity.width else [1, 2, 4, 8]
    return (LEFT % count(channels) == 0) & (LEFT // count(channels)).among(*widths)


_misfit = text(LEFT, " bytes for ", count(channels), " channel(s)")


def _values(quantity: Quantity, *more: Nodes) -> Nodes:
    name = text(quantity.noun, " ", channel)
    value = read_value(name, width, quantity.form, unsure=quantity.unsure)
    return [
        Let(width, LEFT // count(channels)),
        _for_each_channel(Group("Channel", value, *more, caption=channel)),
    ]


def read(quantity: Quantity) -> Nodes:
    """A request with a mask, answered by one value for each channel in it."""
    unnumbered = read_value(
        text("value ", index + 1), where(LEFT < width, LEFT, width), quantity.form, unsure=True
    )
    without_request = [
        Say(f"Reply, {quantity.noun}s not known"),
        Check(~IS_PAIRED, f.MISFIT, _misfit),
        Let(width, quantity.width or where(LOOKS_WIDE, 8, 4)),
        Repeat(unnumbered, index=index),
    ]
    reply = [
        Let(channels, set_bits(ASKED_MASK)),
        If(
            _divides(quantity),
            [Say("Reply"), _values(quantity, Show(f.CHANNEL, channel))],
            without_request,
        ),
    ]
    return If(IS_RESPONSE, reply, _listing("Read ", quantity.noun))


def write(quantity: Quantity) -> Nodes:
    """A mask and values, answered by the mask of the channels that took them."""
    request = [
        Say("Write"),
        read_mask,
        Check(_divides(quantity), f.NAMES.malformed, _misfit, stop=True),
        _values(quantity),
    ]
    reply = [
        _listing("Written: ", quantity.noun),
        Check(
            ~IS_PAIRED | (mask == ASKED_MASK),
            f.WRITE_FAILED,
            text("The write was for ", ranges(set_bits(ASKED_MASK))),
        ),
    ]
    return If(IS_RESPONSE, reply, request)


def states(verb: str, noun: str, labels: dict[int, str]) -> Nodes:
    """A mask, answered by one bit for each channel in it."""
    state = bit_of(cut(FRAME, HERE - 4, HERE), channel - 1)
    reply = [
        Say("Reply"),
        read_mask,
        If(IS_PAIRED, Let(channels, set_bits(ASKED_MASK))),
        _for_each_channel(
            Reading(text(noun, " ", channel), state, label=lookup(labels, state, ""))
        ),
    ]
    return If(IS_RESPONSE, reply, _listing(f"{verb} ", noun))

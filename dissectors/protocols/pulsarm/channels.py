"""Pulsar-M functions on channels: masks, current values, line states and archives."""

from dissectors.language import (
    BYTES,
    FRAME,
    HERE,
    IS_RESPONSE,
    LEFT,
    LIST,
    TEXT,
    Check,
    Data,
    Expr,
    Field,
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
    bit_of,
    byte,
    count,
    cut,
    ieee_float,
    is_believable,
    item,
    little_endian,
    lookup,
    only,
    profile_says,
    ranges,
    reverse,
    set_bits,
    size,
    spaced_hex,
    text,
    var,
    where,
    word,
)
from dissectors.protocols.pulsarm import names as f
from dissectors.protocols.pulsarm.calendar import row_date
from dissectors.protocols.pulsarm.values import read_value

asked = var("asked", BYTES)
"""The request's payload; empty unless this frame is surely its reply."""
mask, width, index, channel, archive = map(var, ("mask", "width", "index", "channel", "archive"))
channels, raw, date = var("channels", LIST), var("raw", BYTES), var("date", TEXT)

_asked_mask = little_endian(cut(asked, 0, 4))
_paired = size(asked) >= 4
_each_channel = Let(channel, item(channels, index))

read_mask: Nodes = [
    Int(f.MASK, 4, mask, "little"),
    Let(channels, set_bits(mask)),
    Repeat(Show(f.CHANNEL, item(channels, index)), times=count(channels), index=index),
]
_listed: Nodes = [read_mask, Say(" ", ranges(channels))]


def read_date(field: Field) -> Nodes:
    """Sets `raw` to the six bytes, and `date` to their text, which is empty if they are no date."""
    return [
        Data(None, 6, raw),
        Let(date, row_date(raw, 0, 0)),
        If(
            date != "",
            Show(field, date),
            [
                Show(f.DATA, raw),
                Check(~only(raw, b"\xff"), f.NO_DATA, "No date"),
                Check(only(raw, b"\xff"), f.BAD_DATE, spaced_hex(raw), " is no date"),
            ],
        ),
    ]


_divides = (
    (count(channels) > 0)
    & (LEFT % count(channels) == 0)
    & (LEFT // count(channels)).among(1, 2, 4, 8)
)


def _values(noun: str, form: str, unsure: bool, show_channel: bool) -> Nodes:
    return [
        Let(width, LEFT // count(channels)),
        Repeat(
            _each_channel,
            Group(
                "Channel",
                read_value(text(noun, " ", channel), width, form, unsure=unsure),
                Show(f.CHANNEL, channel) if show_channel else [],
                caption=channel,
            ),
            times=count(channels),
            index=index,
        ),
    ]


def _float_ahead(length: int) -> Expr:
    return ieee_float(reverse(cut(FRAME, HERE, HERE + length)))


# With no request to give it, the width is eight only where the first value makes more sense so.
_looks_wide = (
    (LEFT % 8 == 0)
    & is_believable(_float_ahead(8))
    & ((_float_ahead(4) == 0) | ~is_believable(_float_ahead(4)))
)


def read(noun: str, form: str = "", unsure: bool = False, usual_width: Operand = None) -> Nodes:
    """A request with a mask, answered by one value for each channel in it."""
    without_request = [
        Let(width, where(_looks_wide, 8, 4) if usual_width is None else usual_width),
        Repeat(
            read_value(
                text("value ", index + 1), where(LEFT < width, LEFT, width), form, unsure=True
            ),
            index=index,
        ),
    ]
    misfit = Check(~_paired, f.MISFIT, LEFT, " bytes for ", count(channels), " channel(s)")
    reply = [
        Let(channels, set_bits(_asked_mask)),
        If(_divides, _values(noun, form, unsure, True), [misfit, without_request]),
    ]
    return If(IS_RESPONSE, reply, _listed)


def write(noun: str, form: str = "", unsure: bool = False) -> Nodes:
    """A mask and values, answered by the mask of the channels that took them."""
    reply = [
        _listed,
        If(
            _paired,
            Check(
                mask == _asked_mask,
                f.WRITE_FAILED,
                "Written: ",
                ranges(channels),
                "; asked: ",
                ranges(set_bits(_asked_mask)),
            ),
        ),
    ]
    request = [
        read_mask,
        Check(
            _divides,
            f.NAMES.malformed,
            LEFT,
            " bytes for ",
            count(channels),
            " channel(s)",
            stop=True,
        ),
        _values(noun, form, unsure, False),
    ]
    return If(IS_RESPONSE, reply, request)


def states(noun: str, labels: dict[int, str]) -> Nodes:
    """A mask, answered by one bit for each channel in it."""
    state = bit_of(cut(FRAME, HERE - 4, HERE), channel - 1)
    reply = [
        read_mask,
        If(_paired, Let(channels, set_bits(_asked_mask))),
        Repeat(
            _each_channel,
            Reading(text(noun, " ", channel), state, label=lookup(labels, state, "")),
            times=count(channels),
            index=index,
        ),
    ]
    return If(IS_RESPONSE, reply, _listed)


_archive_name = lookup(f.ARCHIVES, archive, "archive")
_stamp = var("stamp", BYTES)
_channel_name = text("channel ", channel)
_row_suffix = where(date != "", text(" ", _archive_name), text(" row ", index + 1))
_no_data = byte(raw, 0).among(0xFF, 0xF1, 0xF0) & only(cut(raw, 1), b"\xff")

_archive_request: Nodes = [
    read_mask,
    Check(count(channels) == 1, f.SEVERAL_CHANNELS, "Asks for channels: ", ranges(channels)),
    Int(f.ARCHIVE_TYPE, 2, archive, "little"),
    Say(" ", lookup(f.ARCHIVES, archive, text("type ", archive)), ", channel ", ranges(channels)),
    read_date(f.START),
    Say(", ", date),
    read_date(f.END),
    Say(" to ", date),
]

# Rows are four bytes wide, unless eight-byte rows end exactly at the end that was asked for.
_asked_end = row_date(cut(asked, 12, 18), 0, 0)
_rows_are_wide = (
    (LEFT % 8 == 0)
    & (_asked_end != "")
    & (row_date(_stamp, archive, LEFT // 8 - 1) == _asked_end)
    & (profile_says(_channel_name, "size", 8) == 8)
    # Some meters round the end up and add a row, which must not halve two rows into one.
    & ((LEFT > 8) | _looks_wide)
)

_archive_reply: Nodes = [
    read_mask,
    If(_paired, Check(mask == _asked_mask, f.MISFIT, "Not the channel that was asked for")),
    Let(channel, where(count(channels) > 0, item(channels, 0), 0)),
    Let(archive, word(asked, 4, "little")),
    read_date(f.START),
    Let(_stamp, raw),
    Say(" from ", date),
    Let(width, where(_rows_are_wide, 8, 4)),
    Repeat(
        Let(date, row_date(_stamp, archive, index)),
        Let(raw, cut(FRAME, HERE, HERE + width)),
        Group(
            "Row",
            If(
                _no_data,
                [
                    Data(f.DATA, width),
                    Reading(_channel_name, None, label="no data", suffix=_row_suffix, time=date),
                    Check(False, f.NO_DATA, "No data for row ", index + 1, " ", date),
                ],
                read_value(_channel_name, width, suffix=_row_suffix, time=date),
            ),
            caption=where(date != "", date, text(index + 1)),
        ),
        index=index,
    ),
]

ARCHIVE = If(IS_RESPONSE, _archive_reply, _archive_request)

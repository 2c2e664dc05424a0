"""Pulsar-M archives: one channel's values from a start date, a fixed step apart."""

from dissectors.language import (
    BOOL,
    FRAME,
    HERE,
    IS_RESPONSE,
    LEFT,
    TEXT,
    Check,
    Data,
    Group,
    If,
    Int,
    Let,
    Nodes,
    Reading,
    Repeat,
    Say,
    byte,
    count,
    cut,
    lookup,
    only,
    profile_says,
    ranges,
    text,
    var,
    where,
    word,
)
from dissectors.protocols.pulsarm import names as f
from dissectors.protocols.pulsarm.calendar import date, read_date, row_date, stamp
from dissectors.protocols.pulsarm.channels import (
    ASKED_MASK,
    IS_PAIRED,
    asked,
    channels,
    index,
    mask,
    read_mask,
    width,
)
from dissectors.protocols.pulsarm.values import LOOKS_WIDE, ahead, read_value

archive, profile_width = var("archive"), var("profile_width")
column, suffix = var("column", TEXT), var("suffix", TEXT)
may_be_wide = var("may_be_wide", BOOL)

_request: Nodes = [
    Say("Read archive"),
    read_mask,
    Check(count(channels) == 1, f.SEVERAL_CHANNELS, "Asks for channels: ", ranges(channels)),
    Int(f.ARCHIVE_TYPE, 2, archive, "little"),
    Say(": channel ", ranges(channels), " ", lookup(f.ARCHIVES, archive, text("type ", archive))),
    read_date(f.START),
    Say(", ", where(date != "", date, "no date")),
    read_date(f.END),
    Say(" to ", where(date != "", date, "no date")),
]

_asked_end = row_date(cut(asked, 12, 18), 0, 0)
_wide_rows_end_as_asked = (
    (LEFT % 8 == 0)
    & (_asked_end != "")
    & (row_date(stamp, archive, LEFT // 8 - 1) == _asked_end)
    # Some meters round the end up and add a row, which must not halve two rows into one.
    & ((LEFT > 8) | LOOKS_WIDE)
)
# A channel of eight bytes usually has an archive of four.
_row_width = where(profile_width < 8, profile_width, where(_wide_rows_end_as_asked, 8, 4))

_no_data = byte(FRAME, HERE).among(0xFF, 0xF1, 0xF0) & only(cut(ahead(width), 1), b"\xff")
_row: Nodes = [
    Let(date, row_date(stamp, archive, index)),
    Let(suffix, text(" ", lookup(f.ARCHIVES, archive, text("row ", index + 1)))),
    Group(
        "Row",
        If(
            _no_data & (width >= 4),
            [
                Data(f.DATA, width),
                Reading(column, None, label="no data", suffix=suffix, time=date),
                Check(
                    False,
                    f.NO_DATA,
                    "No data for ",
                    where(date != "", date, text("row ", index + 1)),
                ),
            ],
            read_value(column, width, unsure=may_be_wide, suffix=suffix, time=date),
        ),
        caption=where(date != "", date, text(index + 1)),
    ),
]

_reply: Nodes = [
    Say("Archive"),
    read_mask,
    Check(~IS_PAIRED | (mask == ASKED_MASK), f.MISFIT, "Not the channel that was asked for"),
    Let(column, text(where(count(channels) == 1, "channel ", "channels "), ranges(channels))),
    Let(archive, word(asked, 4, "little")),
    read_date(f.START),
    Let(profile_width, profile_says(column, "size", 8)),
    Let(width, _row_width),
    Let(may_be_wide, LOOKS_WIDE),
    Say(", ", LEFT // width, where(LEFT == width, " row", " rows")),
    If(date != "", Say(" from ", date)),
    Repeat(_row, index=index),
]

ARCHIVE = If(IS_RESPONSE, _reply, _request)

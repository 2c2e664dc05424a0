"""Pulsar-M values. The wire gives only their width: the type is known beforehand or guessed."""

from dissectors.language import (
    ANY,
    BOOL,
    BYTES,
    NUMBER,
    TEXT,
    Data,
    If,
    Layout,
    Let,
    Operand,
    Reading,
    Show,
    Switch,
    Use,
    bcd,
    big_endian,
    ieee_float,
    is_believable,
    is_finite,
    profile_says,
    reverse,
    shown,
    signed,
    text,
    var,
    where,
)
from dissectors.protocols.pulsarm import names as f

name, suffix, time, label, form = (
    var(each, TEXT) for each in ("name", "suffix", "time", "label", "form")
)
width, guessed = var("width"), var("guessed", BOOL)
raw, real, value = var("raw", BYTES), var("real", NUMBER), var("value", ANY)

_can_be_float = width.among(4, 8)

VALUE = Layout(
    "value",
    Data(f.DATA, width, raw),
    Let(raw, reverse(raw)),
    Let(real, ieee_float(raw)),
    If(
        profile_says(name, "form", "") != "",
        [Let(form, profile_says(name, "form", "")), Let(guessed, False)],
    ),
    If(
        (form == "")
        | ((form == "float") & ~_can_be_float)
        | ((form == "bcd") & (bcd(reverse(raw)) < 0)),
        [
            Let(
                form,
                where(_can_be_float & (is_believable(real) | ~is_finite(real)), "float", "uint"),
            ),
            Let(guessed, True),
        ],
    ),
    Switch(
        form,
        {
            "float": Let(value, real),
            "int": Let(value, signed(raw)),
            "bcd": Let(value, bcd(reverse(raw))),
        },
        Let(value, big_endian(raw)),
    ),
    Reading(
        name,
        value,
        guessed=guessed,
        suffix=suffix,
        time=time,
        label=label,
        digits=where(width == 8, 12, 7),
    ),
    If(
        guessed,
        [
            If(_can_be_float & (form != "float"), Show(f.ALTERNATIVE, text("as float: ", real))),
            If(
                form != "uint",
                Show(f.ALTERNATIVE, text("as unsigned: ", shown(big_endian(raw), 7))),
            ),
            If(signed(raw) < 0, Show(f.ALTERNATIVE, text("as signed: ", shown(signed(raw), 7)))),
            If(
                (width == 4) & (form == "uint") & (bcd(reverse(raw)) >= 0),
                Show(f.ALTERNATIVE, text("as BCD: ", bcd(reverse(raw)))),
            ),
        ],
    ),
    takes=[name, width, form, guessed, suffix, time, label],
)


def read_value(
    called: Operand,
    size: Operand,
    known_form: Operand = "",
    *,
    unsure: Operand = False,
    suffix: Operand = "",
    time: Operand = "",
    label: Operand = "",
) -> Use:
    """With no known form and none in the profile, the form is guessed from the bytes."""
    return Use("value", called, size, known_form, unsure, suffix, time, label)

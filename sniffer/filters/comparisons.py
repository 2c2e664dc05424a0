"""Turns a comparison's right side into a test of one value, or raises ValueError."""

import operator
import re
import warnings
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from typing import Any

from sniffer.filters.tokens import Token, unquoted
from sniffer.filters.vocabulary import Term

Test = Callable[[Any], Any]
ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(ms|s)?", re.IGNORECASE | re.ASCII)
_LISTED = 8
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


def comparison(term: Term, symbol: str, literal: Token) -> Test:
    if symbol == "matches":
        return _matches(term, literal)
    if symbol == "contains":
        return _contains(term, literal)
    wanted, key = _operand(term, literal)
    if symbol == "==":
        return lambda value: key(value) == wanted
    if term.kind == "flag" or term.choices:
        raise ValueError(f"{term.name} has no order: use == or !=")
    compare = ORDERINGS[symbol]
    return lambda value: compare(key(value), wanted)


def _text_of(literal: Token) -> str:
    return unquoted(literal.text) if literal.kind == "text" else literal.text


def _same(value: Any) -> Any:
    return value


def _address_key(address: str) -> tuple[tuple[int, str], ...]:
    """So that 9 comes before 10, and 107080 is 00107080."""
    parts = (part.lstrip("0") for part in address.upper().split("."))
    return tuple((len(part), part) for part in parts)


def _operand(term: Term, literal: Token) -> tuple[Any, Callable[[Any], Any]]:
    """The literal's value, and what makes a frame's value comparable with it."""
    text = _text_of(literal)
    if term.kind == "number":
        return _number(term, text), _same
    if term.kind == "address":
        return _address_key(text), _address_key
    if term.kind == "bytes":
        return _bytes(literal).hex(), _same
    if term.kind == "flag":
        if text.lower() not in _FLAGS:
            raise ValueError(f"{term.name} is true or false")
        return _FLAGS[text.lower()], _same
    if term.choices and text not in term.choices:
        raise ValueError(f"{term.name} is never {text!r}; {_hint(text, term.choices)}")
    return text, _same


def _hint(text: str, choices: Sequence[str]) -> str:
    if close := get_close_matches(text, choices, 1):
        return f"did you mean {close[0]}?"
    listed = f"it is one of {', '.join(choices[:_LISTED])}"
    more = len(choices) - _LISTED
    return f"{listed} and {more} more, which `bustap fields` lists" if more > 0 else listed


def _number(term: Term, text: str) -> int | float:
    if re.fullmatch(r"[-+]?0[xX][0-9a-fA-F]{1,64}", text):
        return int(text, 16)
    if re.fullmatch(r"[-+]?[0-9]{1,64}", text):
        return int(text)
    if match := _NUMBER.fullmatch(text):
        return float(match[1]) / (1000 if (match[2] or "").lower() == "ms" else 1)
    for number, name in term.names.items():
        if name.lower() == text.lower():
            return number
    raise ValueError(f"{term.name} is a number, and {text!r} is none")


def _bytes(literal: Token) -> bytes:
    if literal.kind == "text":
        text = unquoted(literal.text)
        return text.encode("latin-1" if max(text, default="") <= "\xff" else "utf-8", "replace")
    try:
        return bytes.fromhex(re.sub(r"^0[xX]|[:.-]", "", literal.text))
    except ValueError:
        raise ValueError(
            f"{literal.text!r} is not bytes: write 01:03:0a, or text in quotes"
        ) from None


def _contains(term: Term, literal: Token) -> Test:
    if term.kind == "bytes":
        part = _bytes(literal)
        return lambda value: part in bytes.fromhex(value)
    _need_text(term)
    text = _text_of(literal)
    return lambda value: text in value


def _matches(term: Term, literal: Token) -> Test:
    if term.kind != "bytes":
        _need_text(term)
    written = unquoted(literal.text, for_pattern=True) if literal.kind == "text" else literal.text
    try:
        with warnings.catch_warnings(action="ignore"):
            search = re.compile(written, re.IGNORECASE | re.DOTALL).search
    except (re.error, RecursionError, OverflowError) as error:
        raise ValueError(f"not a regular expression: {error}") from None
    if term.kind == "bytes":
        return lambda value: search(bytes.fromhex(value).decode("latin-1"))
    return search


def _need_text(term: Term) -> None:
    if term.kind not in ("text", "address"):
        raise ValueError(f"{term.name} is a {term.kind}, not text: use == or < or >")

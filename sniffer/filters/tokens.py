"""Splits a filter into words, quoted texts and operators."""

import re
from typing import NamedTuple

from sniffer.errors import UsageError

LONGEST_FILTER = 20_000
_CONTEXT = 60

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<text> r?"(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*' )
    | (?P<symbol> == | != | <= | >= | && | \|\| | \.\. | [<>!(){},~] )
    | (?P<word> (?:[\w:+/-] | \.(?!\.))+ )
    | (?P<stray> \S )
    )""",
    re.VERBOSE | re.DOTALL,
)
_SPELLED = {
    "and": "&&", "or": "||", "not": "!", "eq": "==", "ne": "!=", "lt": "<", "le": "<=",
    "gt": ">", "ge": ">=", "in": "in", "contains": "contains", "matches": "matches", "~": "matches",
}  # fmt: skip
_STRAYS = {
    "=": "write == to compare",
    "&": "write && for and",
    "|": "write || for or",
    '"': "this quote is never closed",
    "'": "this quote is never closed",
}


class FilterError(UsageError):
    """`problem` is one line, and `position` its offset in the filter."""

    def __init__(self, text: str, position: int, problem: str) -> None:
        self.position, self.problem = position, problem
        start = max(0, position - _CONTEXT)
        shown = re.sub(r"\s", " ", text[start : position + _CONTEXT])
        super().__init__(f"filter: {problem}\n  {shown}\n  {' ' * (position - start)}^")


class Token(NamedTuple):
    kind: str
    """An operator as a symbol, or word, text or end."""
    text: str
    position: int


def tokenize(text: str) -> list[Token]:
    if len(text) > LONGEST_FILTER:
        raise FilterError(text, LONGEST_FILTER, f"longer than {LONGEST_FILTER:,} characters")
    tokens = []
    for match in _TOKEN.finditer(text.rstrip()):
        kind = match.lastgroup or ""
        written, position = match[kind], match.start(kind)
        if kind == "stray":
            raise FilterError(
                text, position, _STRAYS.get(written, f"{written!r} has no meaning here")
            )
        plain = written if kind == "symbol" else kind
        tokens.append(Token(_SPELLED.get(written.lower(), plain), written, position))
    return [*tokens, Token("end", "", len(text))]


def unquoted(written: str, for_pattern: bool = False) -> str:
    """A pattern keeps its backslashes for the regular expression, but a doubled one is single."""
    if written.startswith("r"):
        return written[2:-1]
    if for_pattern:
        return re.sub(r'\\([\\"])', r"\1", written[1:-1])
    return re.sub(r"\\(x[0-9a-fA-F]{2}|.)", _unescape, written[1:-1], flags=re.DOTALL)


def _unescape(match: re.Match[str]) -> str:
    code = match[1]
    return (
        chr(int(code[1:], 16))
        if len(code) == 3
        else {"n": "\n", "r": "\r", "t": "\t"}.get(code, code)
    )

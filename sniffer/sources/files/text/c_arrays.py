"""Declared C arrays, in which a number without 0x is decimal."""

import re

_ARRAY = re.compile(
    r"^[ \t]{0,80}[A-Za-z_][\w \t*]{0,120}(?:\[[^\]\n]{0,40}\]){1,2}[\w \t()]{0,60}"
    r"=\s{0,80}\{(?P<body>[^{}]*)\};?",
    re.MULTILINE,
)
_COMMENT = re.compile(r"//.*|/\*(?s:.{0,200}?)\*/")
_LITERAL = re.compile(
    r"(?:\(\w+\) ?)?(0[xX][0-9A-Fa-f]{1,2}|0[bB][01]{1,8}|0|[1-9][0-9]{0,2})[uU]?"
)
_DIRECTIVE = re.compile(r"^#(?:include|define|pragma)\b.*", re.MULTILINE)


def arrays_as_hex(text: str) -> str:
    """Each array of bytes becomes a line of `0x01 0x03`. The rest stays."""
    return _DIRECTIVE.sub("", _ARRAY.sub(_as_hex, text)) if "{" in text else text


def _as_hex(array: re.Match[str]) -> str:
    values = []
    for item in _COMMENT.sub("", array["body"]).strip().removesuffix(",").split(","):
        literal = _LITERAL.fullmatch(item.strip())
        if not literal or (value := int(literal[1], 0)) > 0xFF:
            return array[0]
        values.append(f"0x{value:02X}")
    return " ".join(values)

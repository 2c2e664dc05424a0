"""What could be typed next, in a filter or a path."""

import os
import re
from itertools import islice
from typing import NamedTuple

from sniffer.filters import Term, Vocabulary, filter_literal

MOST_FILES = 5000
_NAME = re.compile(r"(?:^|[(!]|&&|\|\||\b(?:and|or|not)\s)\s*([\w.-]*)$")
_VALUE = re.compile(r'([\w.-]+)\s*[=!]=\s*("?[\w.-]*)$')
_LOOK_BACK = 200


class Offer(NamedTuple):
    text: str
    replaces: int
    """How many characters before the cursor."""
    label: str
    description: str = ""


def in_filter(vocabulary: Vocabulary, typed: str) -> list[Offer]:
    """`typed` is the filter up to the cursor."""
    ending = typed[-_LOOK_BACK:]
    if (match := _VALUE.search(ending)) and match[1] in vocabulary.terms:
        return _values(vocabulary.terms[match[1]], match[2])
    match = _NAME.search(ending)
    if not (match and match[1]) or typed.count('"') % 2:
        return []
    word = match[1].lower()
    terms = [term for name, term in vocabulary.terms.items() if word in name]
    terms.sort(key=lambda term: (term.name != word, not term.name.startswith(word)))
    return [Offer(term.name, len(word), term.name, term.description) for term in terms]


def _values(term: Term, typed: str) -> list[Offer]:
    known = {filter_literal(term, choice): "" for choice in term.choices}
    known.update({str(number): name for number, name in term.names.items()})
    word = typed.lstrip('"').lower()
    return [
        Offer(text, len(typed), text, meaning)
        for text, meaning in known.items()
        if text.lstrip('"').startswith(word) or (word and word in meaning.lower())
    ]


def in_path(typed: str) -> list[Offer]:
    """Folders first. Hidden files show once their dot is typed."""
    folder, start = os.path.split(typed)
    try:
        with os.scandir(os.path.expanduser(folder) or ".") as entries:
            fitting = (
                entry
                for entry in entries
                if entry.name.lower().startswith(start.lower()) and (start or entry.name[0] != ".")
            )
            names = [each.name + os.sep * each.is_dir() for each in islice(fitting, MOST_FILES)]
    except (OSError, ValueError):
        return []
    names.sort(key=lambda name: (not name.endswith(os.sep), name.lower()))
    return [Offer(name, len(start), name) for name in names]

"""Builds a function of a frame from a filter's tokens.

As in Wireshark, a comparison holds if it holds for any occurrence of the field, != holds if the
field is there and no occurrence is equal, and && binds tighter than ||.
"""

from collections.abc import Callable
from typing import NoReturn

from sniffer.filters.comparisons import ORDERINGS, Test, comparison
from sniffer.filters.tokens import FilterError, Token, tokenize
from sniffer.filters.vocabulary import Term, Vocabulary
from sniffer.frame import Frame

DEEPEST = 100

Predicate = Callable[[Frame], bool]


def compile_filter(text: str, vocabulary: Vocabulary) -> Predicate:
    """Raises FilterError. An empty filter keeps every frame."""
    return _Parser(text, vocabulary).whole() if text.strip() else lambda frame: True


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._text, self._vocabulary = text, vocabulary
        self._tokens = tokenize(text)[::-1]

    def whole(self) -> Predicate:
        predicate = self._either(0)
        self._expect("end", "&&, || or the end")
        return predicate

    def _fail(self, token: Token, problem: str) -> NoReturn:
        raise FilterError(self._text, token.position, problem)

    def _take(self, *kinds: str) -> Token | None:
        return self._tokens.pop() if self._tokens[-1].kind in kinds else None

    def _expect(self, kinds: str, wanted: str) -> Token:
        token = self._tokens[-1]
        if token.kind not in kinds.split():
            self._fail(
                token, f"expected {wanted}, not {repr(token.text) if token.text else 'the end'}"
            )
        return self._tokens.pop()

    def _either(self, depth: int) -> Predicate:
        parts = [self._both(depth)]
        while self._take("||"):
            parts.append(self._both(depth))
        return parts[0] if len(parts) == 1 else lambda frame: any(part(frame) for part in parts)

    def _both(self, depth: int) -> Predicate:
        parts = [self._single(depth)]
        while self._take("&&"):
            parts.append(self._single(depth))
        return parts[0] if len(parts) == 1 else lambda frame: all(part(frame) for part in parts)

    def _single(self, depth: int) -> Predicate:
        if depth > DEEPEST:
            self._fail(self._tokens[-1], f"nested more than {DEEPEST} deep")
        if self._take("!"):
            negated = self._single(depth + 1)
            return lambda frame: not negated(frame)
        if self._take("("):
            inner = self._either(depth + 1)
            self._expect(")", "a closing )")
            return inner
        return self._about(self._term())

    def _term(self) -> Term:
        name = self._expect("word", "a field's name")
        if name.text not in self._vocabulary.terms:
            nearest = self._vocabulary.nearest(name.text.lower())
            hint = f"did you mean {nearest}?" if nearest else "`bustap fields` lists them"
            self._fail(name, f"no field {name.text!r}; {hint}")
        return self._vocabulary.terms[name.text]

    def _about(self, term: Term) -> Predicate:
        values = term.values
        symbol = self._take("==", "!=", "contains", "matches", "in", "!", *ORDERINGS)
        if symbol is None:
            return lambda frame: bool(values(frame))
        if term.kind in ("protocol", "finding"):
            self._fail(symbol, f"{term.name} is a {term.kind}: write its name alone, or after !")
        if symbol.kind == "!":
            self._expect("in", "in after not")
        if symbol.kind in ("in", "!"):
            test = self._set(term)
        else:
            test = self._test(term, "==" if symbol.kind == "!=" else symbol.kind, self._literal())
        if symbol.kind in ("!=", "!"):
            return lambda frame: bool(found := values(frame)) and not any(map(test, found))
        return lambda frame: any(map(test, values(frame)))

    def _literal(self) -> Token:
        return self._expect("word text", "a value")

    def _test(self, term: Term, symbol: str, literal: Token) -> Test:
        try:
            return comparison(term, symbol, literal)
        except ValueError as error:
            self._fail(literal, str(error))

    def _set(self, term: Term) -> Test:
        self._expect("{", "a set, as in {1, 3, 10..20}")
        members = [self._member(term)]
        while not self._take("}"):
            if not self._take(",") and self._tokens[-1].kind not in ("word", "text"):
                self._expect("}", "a closing }")
            members.append(self._member(term))
        return lambda value: any(member(value) for member in members)

    def _member(self, term: Term) -> Test:
        first = self._literal()
        if not self._take(".."):
            return self._test(term, "==", first)
        above, below = self._test(term, ">=", first), self._test(term, "<=", self._literal())
        return lambda value: above(value) and below(value)

"""Display filters in Wireshark's style, for -Y and the TUI."""

from sniffer.filters.parser import compile_filter
from sniffer.filters.tokens import FilterError
from sniffer.filters.vocabulary import Term, Vocabulary, filter_literal

__all__ = ["FilterError", "Term", "Vocabulary", "compile_filter", "filter_literal"]

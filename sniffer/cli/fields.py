"""`bustap fields`: the names that a filter can use."""

import argparse

from sniffer.cli import options
from sniffer.errors import UsageError
from sniffer.filters import Vocabulary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "text", metavar="TEXT", nargs="?", default="", help="list only names that hold this"
    )
    options.add_decoding_options(parser)


def run(args: argparse.Namespace) -> int:
    terms = Vocabulary(options.decoding_of(args)).terms.values()
    chosen = [term for term in terms if args.text.lower() in term.name]
    if not chosen:
        raise UsageError(f"no field's name holds {args.text!r}")
    width = max(len(term.name) for term in chosen)
    for term in chosen:
        print(f"{term.name:{width}}  {term.kind:8}  {term.description}")
    return 0

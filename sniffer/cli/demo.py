"""`bustap demo`: browse a simulated mixed bus."""

import argparse

from sniffer.cli.view import browse
from sniffer.tui.model.opening import Opener


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Press ? for the keys. `bustap view demo://` is the same, and takes options."


def run(args: argparse.Namespace) -> int:
    return browse(Opener(), ["demo://"])

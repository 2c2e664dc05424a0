"""`bustap profiles`: the device profiles, or what one of them says."""

import argparse
import shutil
import textwrap

from dissectors.profiles.model import Profile
from sniffer.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        nargs="?",
        help="print this profile's file, to read or to copy and change",
    )
    options.add_decoding_options(parser)


def run(args: argparse.Namespace) -> int:
    decoding = options.decoding_of(args)
    if args.name:
        print(decoding.catalogue.text_of(args.name), end="")
        return 0
    prefixes = {protocol.names.prefix for protocol in decoding.protocols}
    for profile in decoding.catalogue.profiles():
        if profile.protocol in prefixes:
            print(_described(profile))
    return 0


def _described(profile: Profile) -> str:
    automatic = " Assigned when the device names itself." if profile.models else ""
    notes = textwrap.wrap(
        profile.confirmed + automatic,
        max(shutil.get_terminal_size().columns, 60),
        initial_indent=" " * 4,
        subsequent_indent=" " * 4,
    )
    return "\n".join([f"{profile.name:25} {profile.protocol:8} {profile.title}", *notes])

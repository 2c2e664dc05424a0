"""`bustap decode`: frames to stdout, and to a file."""

import argparse
import os
import sys
from contextlib import ExitStack
from typing import BinaryIO

from sniffer.cli import options
from sniffer.cli.main import tell
from sniffer.cli.progress import with_progress
from sniffer.errors import BustapError, UsageError
from sniffer.frame import Frame
from sniffer.outputs.formats import FORMATS, Export, format_for, start_export
from sniffer.outputs.recording import open_output
from sniffer.outputs.text import GLITCHES_SHOWN, TextFormatter
from sniffer.session import Session
from sniffer.sources.files.opening import hex_source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sources", metavar="SOURCE", nargs="*", help=options.SOURCE_HELP)
    parser.add_argument(
        "--hex", metavar="BYTES", help='explain these bytes, as in "01 03 00 00 00 02 C4 0B"'
    )
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format",
        choices=("text", "jsonl", "csv", "readings"),
        default="text",
        help="of standard output; readings is a CSV table of the values (default: text)",
    )
    group.add_argument("-V", "--verbose", action="store_true", help="show every field and byte")
    group.add_argument("-q", "--quiet", action="store_true", help="print no frames")
    group.add_argument(
        "-w",
        "--write",
        metavar="FILE",
        help="also save the frames; - writes them in place of the listing",
    )
    group.add_argument(
        "--write-format",
        choices=FORMATS,
        help="of that file (default: by its extension, else pcapng)",
    )
    group.add_argument("--overwrite", action="store_true", help="replace the file if it exists")
    group.add_argument(
        "--decimal-comma", action="store_true", help="CSV with decimal commas and semicolons"
    )
    options.add_selection_options(parser)
    options.add_decoding_options(parser)
    options.add_source_options(parser, reconnect=False)


def run(args: argparse.Namespace) -> int:
    if args.hex is not None and args.sources:
        raise UsageError('--hex takes the place of a source; put all the bytes in one "..."')
    sources = (
        args.sources if args.hex is None else hex_source(args.hex, options.source_options_of(args))
    )
    with (
        options.open_session(args, sources) as session,
        session.stopping_on_signals(),
        ExitStack() as stack,
    ):
        listing = _Listing(args, session)
        saved = None
        if args.write:
            saved = _Saved(
                args, stack.enter_context(open_output(args.write, args.overwrite, args.sources))
            )
        for frames in with_progress(session, not (listing.export and sys.stdout.isatty())):
            if saved:
                saved.write(frames)
            listing.write(frames)
        listing.finish()
    return 0


class _Saved:
    def __init__(self, args: argparse.Namespace, file: BinaryIO) -> None:
        self._name, self._file = args.write, file
        self._export = start_export(
            args.write_format or format_for(args.write), file, args.decimal_comma
        )

    def write(self, frames: list[Frame]) -> None:
        try:
            self._export(frames)
            self._file.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise BustapError(f"cannot write {self._name}: {error.strerror}") from None


class _Listing:
    def __init__(self, args: argparse.Namespace, session: Session) -> None:
        self._live, self._saving = session.source.live, bool(args.write)
        self._frames = self._intact = 0
        self._filtered = bool(args.filter)
        self._text = TextFormatter(
            verbose=args.verbose or args.hex is not None,
            colour=_wants_colour(),
            streams=len(args.sources) > 1 and not args.duplex,
            fold_glitches=not (args.verbose or args.filter or args.hex),
        )
        self.export: Export | None = None
        if args.quiet or args.write == "-":
            return
        if args.format == "text":
            self.export = lambda frames: sys.stdout.write(self._text.lines(frames))
        else:
            spreadsheet = args.format == "readings" and not sys.stdout.isatty()
            self.export = start_export(
                args.format, sys.stdout.buffer, args.decimal_comma, spreadsheet
            )

    def write(self, frames: list[Frame]) -> None:
        self._frames += len(frames)
        self._intact = self._intact or sum(frame.record.intact for frame in frames)
        if not (self.export and frames):
            return
        try:
            self.export(frames)
            if self._live:
                sys.stdout.flush()
        except BrokenPipeError:
            # `| head` has seen enough, but a file being made from a file must still be whole.
            if self._live or not self._saving:
                raise
            self.export = None

    def finish(self) -> None:
        if self._text.glitches > GLITCHES_SHOWN:
            hidden = self._text.glitches - GLITCHES_SHOWN
            _after_the_frames(
                f"{hidden} more glitches not listed; -V lists them, `bustap report` explains them"
            )
        if self._frames > 1 and not self._intact and not self._filtered:
            _after_the_frames(
                "no intact frame: check the baud rate and parity (`bustap probe`), "
                "and try swapping A and B"
            )


def _after_the_frames(message: str) -> None:
    sys.stdout.flush()
    tell(message)


def _wants_colour() -> bool:
    understood = os.name != "nt" or "WT_SESSION" in os.environ
    unwanted = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return sys.stdout.isatty() and understood and not unwanted

"""A live capture into Wireshark's pipe, one record a packet."""

import argparse
import errno
import io
import select
import sys
from collections.abc import Callable, Iterator

from sniffer.decoding import Decoding
from sniffer.errors import BustapError, UsageError
from sniffer.escaping import printable
from sniffer.filters import Vocabulary, compile_filter
from sniffer.frame import Frame
from sniffer.line import LineSettings
from sniffer.outputs.formats import start_export
from sniffer.session import Session
from sniffer.sources.base import SourceOptions

_READER_GONE = (errno.EPIPE, errno.EINVAL)
"""The second is how Windows says it."""


def filter_complaint(args: argparse.Namespace) -> Iterator[str]:
    """What is wrong with the capture filter, if anything."""
    try:
        _filter(args, _decoding(args))
    except BustapError as error:
        yield printable(str(error).partition("\n")[0])


def stream(args: argparse.Namespace, find_source: Callable[[], str]) -> None:
    """Until the source ends, a signal comes, or Wireshark closes the pipe."""
    try:
        # Opened first: Wireshark shows an error only once its pipe has had a writer.
        with open(args.fifo, "wb") as pipe:
            export = start_export("pcapng", pipe)
            pipe.flush()
            with _session(args, find_source()) as session, session.stopping_on_signals():
                for frames in session.batches():
                    export(frames)
                    pipe.flush()
                    if not frames and _is_abandoned(pipe):
                        return
    except KeyboardInterrupt:
        return
    except OSError as error:
        if error.errno not in _READER_GONE:
            raise BustapError(f"cannot write {args.fifo!r}: {error.strerror}") from None


def _is_abandoned(pipe: io.BufferedWriter) -> bool:
    """On a silent bus no write would ever find out."""
    if sys.platform == "win32" or not hasattr(select, "poll"):
        return False
    watcher = select.poll()
    watcher.register(pipe, select.POLLERR | select.POLLHUP)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in watcher.poll(0))


def _decoding(args: argparse.Namespace) -> Decoding:
    lists = [args.protocols] if args.protocols.strip() else args.protocol
    protocols = [name for names in lists for name in names.split(",")]
    # Only a filter needs them: the plugin has its own copy, which outlives a file that has moved.
    profiles = args.profile if args.extcap_capture_filter.strip() else ()
    settings = {name: int(value) for name, _, value in (each.partition("=") for each in args.set)}
    return Decoding(protocols, args.plugin, profiles, settings)


def _filter(args: argparse.Namespace, decoding: Decoding) -> Callable[[Frame], bool] | None:
    text = args.extcap_capture_filter.strip()
    return compile_filter(text, Vocabulary(decoding)) if text else None


def _session(args: argparse.Namespace, source: str) -> Session:
    if not (args.baud.isdecimal() or args.baud in ("auto", "unset")):
        raise UsageError(f"baud rate {args.baud!r}: give a number, or auto")
    baud = int(args.baud) if args.baud.isdecimal() else None
    framing = None if args.line == "unset" else args.line
    line = LineSettings.given(baud, framing)
    # No messages: Wireshark shows all of stderr as an error, and a lost link is a packet anyway.
    options = SourceOptions(line=line, auto_baud=args.baud == "auto")
    decoding = _decoding(args)
    return Session([source], options, decoding, _filter(args, decoding))

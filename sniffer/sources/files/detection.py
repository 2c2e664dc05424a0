"""Choosing the reader from an input's first bytes."""

from sniffer.sources.base import SourceOptions
from sniffer.sources.files.reader import RawReader, Reader

SAMPLE_SIZE = 1 << 16


def choose_reader(sample: bytes, whole: bool, name: str, options: SourceOptions) -> Reader | None:
    """None if more bytes are needed to tell, which is never so when the sample is `whole`."""
    from sniffer.sources.files.captures import containers, contents
    from sniffer.sources.files.text.pasted import SimpleReader

    if options.input_format == "raw":
        return RawReader(name, options)
    if len(sample) < 4 and not whole:
        return None
    if sample[:4] == b"\n\r\r\n":
        return containers.PcapngReader(contents.CaptureContents(name, options))
    if sample[:2] == b"\xa1\xb2" or sample[2:4] == b"\xb2\xa1":
        return containers.PcapReader(contents.CaptureContents(name, options))
    if sample and not sample.translate(None, b"0123456789abcdefABCDEF. \r\n"):
        return SimpleReader(name, options)
    return RawReader(name, options)

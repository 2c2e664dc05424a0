"""What is followed for each port, connection or log."""

import re

from sniffer.analysis.conversation import Conversation
from sniffer.analysis.ledger import Ledger
from sniffer.analysis.timing import Timing
from sniffer.analysis.wire import WireFigures
from sniffer.events import Link
from sniffer.frame import Frame


class LinkState:
    def __init__(self, link: Link, ledger: Ledger) -> None:
        self.link = link
        self.stream = _stream_name(link)
        self.conversation = Conversation(ledger)
        self.timing = Timing(link, ledger)
        self.wire = WireFigures()
        self.last_number = 0
        self.stump: Frame | None = None
        """A broken record, held back in case it is only the capture that ends there."""


def _stream_name(link: Link) -> str:
    """Without the client's port, so that a device stays the same when its master reconnects."""
    ports = re.findall(r":(\d{1,5})\b(?![:.\]])", link.name) if link.network else []
    client = max(ports, key=int, default="0")
    if len(ports) > 1 or int(client) >= 32768:
        return re.sub(rf":{client}\b(?![:.\]])", "", link.name, count=1)
    return link.name

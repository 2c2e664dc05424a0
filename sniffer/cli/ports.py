"""bustap ports: list the serial ports."""

import argparse

from sniffer.cli.main import tell
from sniffer.escaping import printable
from sniffer.sources.live.ports import Port, list_ports


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "No port is opened. A stable name can be used wherever a port can."


def run(args: argparse.Namespace) -> int:
    ports = list_ports()
    if not ports:
        tell("no serial ports found; plug the adapter in, and check that its driver is installed")
    width = max((len(port.device) for port in ports), default=0)
    for port in ports:
        print(printable(f"{port.device:{width}}  {_describe(port)}".rstrip()))
        if port.stable_name:
            print(printable(f"{'':{width}}  stable name: {port.stable_name}"))
    return 0


def _describe(port: Port) -> str:
    facts = (
        port.description,
        port.usb_id and f"USB {port.usb_id}",
        port.serial_number and f"serial number {port.serial_number}",
    )
    return ", ".join(filter(None, facts))

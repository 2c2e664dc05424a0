"""Print the readings in a bustap capture, with nothing but pyshark, tshark and the plugin.

Usage: python readings_with_pyshark.py CAPTURE [PLUGIN.lua]
Name the plugin unless it is installed.
"""

import sys

import pyshark


def main(capture, plugin=None):
    packets = pyshark.FileCapture(
        capture,
        display_filter="owen.reading || pulsarm.reading || dibus.reading",
        custom_parameters=["-X", f"lua_script:{plugin}"] if plugin else None,
        keep_packets=False,
    )
    with packets:
        for packet in packets:
            protocol = packet.bustap.protocol
            for reading in packet[protocol].reading.all_fields:
                print(packet.number, protocol, packet.bustap.address, reading.show, sep="\t")


if __name__ == "__main__":
    main(*sys.argv[1:])

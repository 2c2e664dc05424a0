"""Wireshark for RS-485 instrument buses."""

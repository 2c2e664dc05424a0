"""Wireshark: writing, installing and checking the plugin, and live capture through extcap."""

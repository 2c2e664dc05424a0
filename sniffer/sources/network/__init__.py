"""Captured network packets to the byte streams of their TCP connections and UDP flows."""

"""Cuts a stream of bytes into records. Free of I/O: time comes in with the bytes."""

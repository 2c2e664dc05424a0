"""Failures that the user can act on. The command line prints them as one line."""


class BustapError(Exception):
    """The input or output could not be used, or not all of it. Exit status 1."""


class UsageError(BustapError):
    """The request itself is wrong. Exit status 2."""

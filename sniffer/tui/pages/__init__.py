"""The four views of a capture."""

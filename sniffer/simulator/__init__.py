"""A simulated bus of known truth. It shares no code with the dissectors that it is to test."""

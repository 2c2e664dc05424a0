"""Consumers of frames: text, JSON Lines, tables and capture files."""

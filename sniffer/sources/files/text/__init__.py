"""Logs and hex dumps."""

"""Ports, gateways and interfaces, each read by a small process of its own."""

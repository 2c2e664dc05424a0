"""Gives each record of a link its role and its request, once, in capture order."""

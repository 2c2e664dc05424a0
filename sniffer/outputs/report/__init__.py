"""The report of an analysis, as text, JSON or one self-contained HTML file."""

"""The one exit at which text from the wire, or from a file, is made safe for a terminal."""


def printable(text: str) -> str:
    """Spell out control and other invisible characters, as Python would in a string literal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)

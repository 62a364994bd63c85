"""Users' text, made safe for a terminal or a line of a log."""

import unicodedata

JOINERS = "\u200c\u200d"  # Persian and Indic names are spelt with them


def printable(text: str) -> str:
    """Spells out whatever could move the cursor, forge a line, turn the text around or hide in it."""
    if text.isprintable():
        return text
    return "".join(letter if _is_harmless(letter) else ascii(letter)[1:-1] for letter in text)


def _is_harmless(letter: str) -> bool:
    return letter.isprintable() or letter in JOINERS or unicodedata.category(letter) == "Zs"  # spaces of any width

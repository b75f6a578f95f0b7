"""Text for an output that may not be Unicode, such as cp1252 on Windows."""

import sys

_PLAIN = {"✓": "OK", "✗": "FAILED", "–": "-", "−": "-", "×": "x", "≤": "<=", "≥": ">=", "π": "pi"}


def printable(text: str) -> str:
    """The text, with a plain spelling or an escape for each character that `print` would refuse."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for symbol, plain in _PLAIN.items():
        if not symbol.encode(encoding, "ignore"):
            text = text.replace(symbol, plain)
    return text.encode(encoding, "backslashreplace").decode(encoding)

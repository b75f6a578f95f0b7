"""Users' text: showing it safely, and comparing it."""

import re
import unicodedata


def say(line: str) -> None:
    """Prints a line at once. `qimg` itself spells out the letters that a console lacks."""
    print(printable(line), flush=True)


def printable(text: str) -> str:
    """The text with line breaks, terminal escapes and undecodable bytes spelt out."""
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def as_text(value: str) -> str:
    """Guards what a spreadsheet would run as a formula, also one that splits at semicolons.

    >>> print(as_text("=1+1"), as_text("Zoë, A-B"))
    '=1+1 Zoë, A-B
    """
    return re.sub(r"(^|;)(?=[\s\"]*[-=+@＝＋－＠])", r"\1'", printable(value))


def words(text: str) -> list[str]:
    """The runs of letters and digits, with the marks that Hindi, Tamil or Thai put on them.

    >>> words("Doe, jane_2"), words("शर्मा, प्रिया")
    (['Doe', 'jane', '2'], ['शर्मा', 'प्रिया'])
    """
    letters = unicodedata.normalize("NFC", text)
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters).split()


def plain(text: str) -> str:
    """The text without the differences of case and spacing that a spreadsheet may bring."""
    return " ".join(text.replace("\ufeff", "").replace("\u200b", "").casefold().split())


def is_named_in(assignment: str, text: str) -> bool:
    """Whether the assignment's name stands in the text as a word of its own.

    >>> is_named_in("d4", "my_D4 (2).ipynb"), is_named_in("d4", "d40.ipynb")
    (True, False)
    """
    return bool(re.search(rf"(?i)(?<![^\W_]){re.escape(assignment)}(?![^\W_])", text))

"""Reading a CSV file in any of the forms in which a spreadsheet saves one."""

import csv
import dataclasses
import io
import json
import re
from collections.abc import Callable
from pathlib import Path

from qimg_book.course.text import plain, say

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclasses.dataclass(frozen=True)
class Table:
    """A header, and the rows below it by their line in the file. All are of one length."""

    path: Path
    header: list[str]
    rows: dict[int, list[str]]

    def cells(self, line: int) -> dict[str, str]:
        """A row by its `plain` headings."""
        return dict(zip(map(plain, self.header), map(str.strip, self.rows[line]), strict=True))


def read_table(
    path: Path, is_header: Callable[[list[str]], bool], encoding: str | None = None
) -> Table | None:
    """The table below the first row that `is_header`, which is given `plain` cells."""
    text = _decode(path, encoding)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a student may write an essay
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        rows = {reader.line_num: row for row in reader if "".join(row).strip()}  # noqa: B035
        for line, row in rows.items():
            if is_header([plain(cell) for cell in row]):
                return _table(path, row, {n: rows[n] for n in rows if n > line})
    return None


def _table(path: Path, header: list[str], rows: dict[int, list[str]]) -> Table:
    header = [" ".join(cell.replace("\ufeff", "").split()) for cell in header]
    named = [column for column, name in enumerate(header) if name]
    for line, row in rows.items():
        row += [""] * (len(header) - len(row))
        if stray := [cell for i, cell in enumerate(row) if i not in named and cell.strip()]:
            raise ValueError(
                f"{path}, line {line}: {stray[0]!r} stands under no heading. "
                "Remove it, or export the file again."
            )
    kept = {line: [row[column] for column in named] for line, row in rows.items()}
    return Table(path, [header[column] for column in named], kept)


def _decode(path: Path, encoding: str | None) -> str:
    content = path.read_bytes()
    if content.startswith((_XLSX, _XLS)):
        raise ValueError(f"{path} is a workbook. Save it as CSV, which is what platforms import.")
    detected = json.detect_encoding(content)  # by a byte order mark, or by where zeros stand
    chosen = encoding if detected == "utf-8" else detected
    try:
        return content.decode(chosen or "utf-8")
    except LookupError as error:
        raise ValueError(f"There is no encoding {encoding!r}. Try one such as cp1250.") from error
    except UnicodeDecodeError as error:
        has_utf8_letters = not content.decode("utf-8", "ignore").isascii()
        if chosen is None and not has_utf8_letters:
            say(f"{path} is not UTF-8. Reading it as cp1252; pass `--encoding` if it is another.")
            return _decode(path, "cp1252")
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"{path}, line {line}, is not {chosen or 'UTF-8'}. "
            "Save it as CSV UTF-8, or pass `--encoding`."
        ) from error


def number(text: str) -> float | None:
    """A score, with a decimal point or comma. None if it is no number, or could be two.

    >>> number("12,50"), number("1,000.00"), number("EX"), number("1,000")
    (12.5, 1000.0, None, None)
    """
    text = re.sub(r"[\s']", "", text)
    if re.fullmatch(r"\d([.,]\d+)?[eE][-+]\d\d?", text):
        return float(text.replace(",", "."))
    match = re.fullmatch(r"(\d+|\d{1,3}(?:[.,]\d{3})+)(?:[.,](\d+))?", text)
    if not match or re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text):
        return None
    return float(f"{re.sub('[.,]', '', match[1])}.{match[2] or 0}")


def whole_number(text: str) -> str | None:
    """The digits of an ID, however a spreadsheet has dressed it. None if digits were lost.

    >>> whole_number("12,345"), whole_number("123.0"), whole_number("1.2E+11")
    ('12345', '123', None)
    """
    text = re.sub(r"""[\s'’="]""", "", text)
    match = re.fullmatch(r"(\d{1,3}(?:[.,]\d{3})+|\d+)(?:[.,]00?)?", text)
    return str(int(re.sub("[.,]", "", match[1]))) if match else None

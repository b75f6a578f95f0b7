"""Tables for notebooks."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from qimg_lib.checks.console import printable


class Table:
    """Rows of text that print as columns, and show in a notebook as a table."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._rows = rows

    def __repr__(self) -> str:
        rows = [list(map(printable, row)) for row in self._rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _repr_html_(self) -> str:
        headers, *rows = self._rows
        head = _html_row(headers, "th")
        body = "".join(_html_row(row, "td") for row in rows)
        table = f'<table class="dataframe"><thead>{head}</thead><tbody>{body}</tbody></table>'
        return f'<div style="overflow-x: auto">{table}</div>'


def _html_row(cells: list[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def show_table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> Table:
    """A table. Integers get thousands separators, floats three significant digits, None a dash.

    >>> show_table(["n", "CNOTs"], [(9, 262144)])
    n    CNOTs
    9  262,144
    """
    cells = [list(map(_cell, row)) for row in (headers, *rows)]
    if any(len(row) != len(headers) for row in cells):
        raise ValueError(f"Each row needs {len(headers)} entries, one per header.")
    return Table(cells)


def _cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float | np.floating):
        return f"{value:,.0f}" if 100 <= abs(float(value)) < 1e9 else f"{value:.3g}"
    return "–" if value is None else str(value)

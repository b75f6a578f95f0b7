"""What grading needs to know of a notebook's cells. Students have no nbgrader, so none is used.

Parsing can take any time and memory, so only the kernel, which has limits, parses a student's code.
"""

import ast
import dataclasses
import functools
import hashlib
import json
import re
import symtable
import warnings
from collections.abc import Mapping
from typing import Any, Literal

from IPython.core.inputtransformer2 import TransformerManager

MOST_CELLS = 5_000
MOST_CHARACTERS = 200_000
Role = Literal["text", "given", "answer", "test"]
_HIDDEN = re.compile(r"(?m)^(?=### BEGIN HIDDEN TESTS)")
_WRAPPERS = re.compile(r"(?m)^\s?%%(time|capture|prun)\b.*")  # they only watch their cell run
_INSTALLS = re.compile(r"\b(pip3?|conda|mamba)\b.{1,30}\binstall\b")


@dataclasses.dataclass(frozen=True)
class Cell:
    """A cell of a source or of a submission. Only a source's role and points are believed."""

    id: str
    source: str
    role: Role
    points: float = 0
    is_copy: bool = False  # a pasted cell keeps nbgrader's id, but gets a new one from Jupyter
    is_as_handed_out: bool = False  # by its checksum, whichever edition of the handout it is from
    saved_result: Literal["passed", "failed", "none"] = "none"
    was_too_long: bool = False  # so its text is left out

    @functools.cached_property
    def visible(self) -> str:
        return _HIDDEN.split(self.source, maxsplit=1)[0]

    @property
    def hidden(self) -> str:
        return self.source.removeprefix(self.visible)


Notebook = tuple[Cell, ...]


def cells_of(notebook: Mapping[str, Any]) -> Notebook:
    """The cells of a notebook in Jupyter's format."""
    return tuple(map(_cell, notebook["cells"]))


def parse_notebook(content: bytes) -> Notebook:
    """The cells of a notebook file. The longest are emptied until `MOST_CHARACTERS` are left."""
    try:
        cells = list(map(_cell, json.loads(content)["cells"][: MOST_CELLS + 1]))
    except Exception as error:  # any part of the JSON may be missing, or of any type
        raise ValueError(f"it is damaged or no notebook ({error})") from error
    if len(cells) > MOST_CELLS:
        raise ValueError(f"it has more than {MOST_CELLS:,} cells; delete those that are not needed")
    room = MOST_CHARACTERS
    for index, cell in sorted(enumerate(cells), key=lambda pair: len(pair[1].source)):
        room -= len(cell.source)
        if room < 0:
            cells[index] = dataclasses.replace(cell, source="", was_too_long=True)
    return tuple(cells)


def _cell(raw: Mapping[str, Any]) -> Cell:
    nbgrader = (raw.get("metadata") or {}).get("nbgrader") or {}
    source = "".join(raw["source"]).encode(errors="replace").decode()
    cell_id = str(nbgrader.get("grade_id") or raw.get("id"))
    points = nbgrader.get("points")
    role: Role = "answer"
    if raw["cell_type"] != "code":
        role = "text"
    elif nbgrader.get("grade"):
        role = "test"
    elif nbgrader.get("locked") and not nbgrader.get("solution"):
        role = "given"
    cell = Cell(cell_id, source, role, points if isinstance(points, int | float) else 0)
    return dataclasses.replace(
        cell,
        is_copy=raw.get("id", cell_id) != cell_id,
        is_as_handed_out=nbgrader.get("checksum") == _checksum(cell),
        saved_result=_saved_result(raw),
    )


def _checksum(cell: Cell) -> str:
    """What nbgrader stores with a given cell or a test."""
    is_test = cell.role == "test"
    fields = [cell.source, "code", is_test, False, True, cell.id]
    text = "".join(map(str, [*fields, float(cell.points)] if is_test else fields))
    return hashlib.md5(text.encode(errors="replace"), usedforsecurity=False).hexdigest()


def _saved_result(raw: Mapping[str, Any]) -> Literal["passed", "failed", "none"]:
    outputs = raw.get("outputs") or []
    if any(output.get("output_type") == "error" for output in outputs):
        return "failed"
    return "passed" if outputs or raw.get("execution_count") else "none"


def parse_code(source: str) -> ast.Module:
    """The syntax tree of a cell, with IPython's `%` and `!` commands as calls."""
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(TransformerManager().transform_cell(_WRAPPERS.sub("", source)))


class _WithoutInstalling(ast.NodeTransformer):
    """Everybody is graded with the same packages, and the library is there already."""

    def visit_Expr(self, node: ast.Expr) -> ast.stmt:
        text = ast.unparse(node)
        return ast.Pass() if _INSTALLS.search(text) and "run_cell_magic" not in text else node


def statements(source: str) -> tuple[str, ...]:
    """A cell's statements, without comments, timing and installing. A faulty cell stays whole.

    >>> statements("%%time\\n%pip install scipy\\nimport math  # for pi")
    ('pass', 'import math')
    """
    try:
        return tuple(map(ast.unparse, _WithoutInstalling().visit(parse_code(source)).body))
    except Exception:  # running it will report what is wrong
        return (source,)


def symbols_in(source: str) -> list[symtable.Symbol]:
    """The names at the top level of a cell, each with whether it is assigned or imported there."""
    return symtable.symtable(ast.unparse(parse_code(source)), "<cell>", "exec").get_symbols()


def functions_in(source: str) -> list[str]:
    """The names of the functions that a cell defines at its top level."""
    return re.findall(r"(?m)^def\s+(\w+)", source)


def only_installs(source: str) -> bool:
    """Whether this is a cell that installs packages, as the first one of a handout does."""
    return bool(_INSTALLS.search(source)) and not functions_in(source)


def place_in(source: Notebook, cell: Cell) -> int | None:
    """Which cell of the source this is: by its id, or by its text if an editor dropped the id."""
    by_id = (index for index, original in enumerate(source) if original.id == cell.id)
    text = cell.source.strip()
    by_text = (index for index, original in enumerate(source) if original.visible.strip() == text)
    return next(by_id, next(by_text, None))

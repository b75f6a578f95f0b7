import argparse
import copy
import csv
import html
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest

from qimg_book.course import add_commands, examiner, kernel
from qimg_book.course.sources import handout, read_sources

TASK = """
## Task {k}: times {k} ({points} points)

```{{code-cell}} ipython3
:nbgrader: {{grade_id: tiny-{k}, solution: true}}
def times_{k}(x):
    ### BEGIN SOLUTION
    return {k} * x
    ### END SOLUTION
```

```{{code-cell}} ipython3
:nbgrader: {{grade_id: tiny-{k}-test, grade: true, points: {points}}}
assert times_{k}(1) == expected({k}, 1), "Try it with 1."
### BEGIN HIDDEN TESTS
assert times_{k}(31337) == expected({k}, 31337), "Try it with 31337."
### END HIDDEN TESTS
```
"""
SETUP = """
```{code-cell} ipython3
:nbgrader: {grade_id: tiny-setup}
def expected(k, x):
    return k * x
```
"""


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    """A folder with two quick assignments, tiny and older, whose tasks have 1, 2 and 4 points."""
    folder = tmp_path_factory.mktemp("sources")
    tasks = [TASK.format(k=k, points=2 ** (k - 1)) for k in (1, 2, 3)]
    (folder / "tiny.md").write_text("".join([SETUP, *tasks]))
    older = "".join(tasks).replace("tiny", "older").replace("times", "product")
    (folder / "older.md").write_text(older)
    return folder


@pytest.fixture(scope="session")
def rows_of():
    """The rows of a folder's grades.csv, each with the text of its page."""

    def read(folder):
        with open(folder / "grades.csv", encoding="utf-8-sig", newline="") as file:
            return [
                row | {"html": html.unescape((folder / row["page"]).read_text("utf-8"))}
                for row in csv.DictReader(file)
            ]

    return read


@pytest.fixture(scope="session")
def sources():
    return read_sources(Path(__file__).parents[2] / "assignments")


@pytest.fixture(scope="session")
def qimg():
    """Runs a command, and returns its exit code."""
    parser = argparse.ArgumentParser()
    add_commands(parser.add_subparsers())

    def run(*words):
        args = parser.parse_args(map(str, words))
        return args.run(args)

    return run


@pytest.fixture(scope="session")
def solved():
    """Fills in a handout with the source's solutions, as a student would."""

    def solve(source):
        notebook = handout(source)
        for cell, original in zip(notebook.cells, source.cells, strict=True):
            if cell.metadata.get("nbgrader", {}).get("solution"):
                cell.source = original.source
        return notebook

    return solve


@pytest.fixture(scope="session")
def save():
    def write(notebook, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(copy.deepcopy(notebook), path)

    return write


@pytest.fixture
def in_process(monkeypatch):
    """The examiner works in this process, which spares a kernel and its import of Cirq."""

    def start(self):
        shell = SimpleNamespace(user_ns={})
        monkeypatch.setattr(examiner.InteractiveShell, "instance", lambda: shell)
        self._process = SimpleNamespace(close=lambda: None)
        exec(self._setup)

    def request(self, code, call, seconds):
        current = examiner.current
        return eval(f"current.{call}") if call else current._run(code, current._student)

    monkeypatch.setattr(examiner, "current", None, raising=False)
    monkeypatch.setattr(examiner, "_guard_against_accidents", lambda shell: None)
    monkeypatch.setattr(kernel.Kernel, "_start", start)
    monkeypatch.setattr(kernel.Kernel, "_request", request)

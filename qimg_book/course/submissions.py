"""Which assignment a file is, if any."""

import collections
import dataclasses
from collections.abc import Mapping

from qimg_book.course.cells import Notebook, functions_in, only_installs, parse_notebook, place_in
from qimg_book.course.downloads import Entry
from qimg_book.course.text import is_named_in


@dataclasses.dataclass(frozen=True)
class Submission:
    """One file, the assignment it belongs to, and why it cannot be graded, if so."""

    path: str
    assignment: str | None
    cells: Notebook = ()
    problem: str = ""
    is_rebuilt: bool = False  # it has the answers, but none of the handout's cells
    late: bool | None = None  # as the platform says

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def saved_passes(self) -> int:
        return sum(cell.role == "test" and cell.saved_result == "passed" for cell in self.cells)


def is_notebook(name: str) -> bool:
    """Browsers add .json or .txt to a notebook's name."""
    return ".ipynb" in name.lower()


def read(file: Entry, sources: Mapping[str, Notebook]) -> Submission:
    """Reads a file, and tells its assignment by the cells, or failing that by the file's name."""
    path, name = "/".join(file.parts), file.parts[-1].lower()
    named = next((key for key in sources if is_named_in(key, name)), None)
    if name.endswith(".zip"):
        return Submission(path, named, problem="it is an archive; unpack it and grade again")
    if file.read is None or not is_notebook(name):
        return Submission(path, None, problem="it is no notebook")
    try:
        cells = parse_notebook(file.read())
    except ValueError as error:
        return Submission(path, named, problem=str(error))
    if assignment := _by_cells(cells, sources):
        return Submission(path, assignment, cells)
    if assignment := _by_answers(cells, sources):
        return Submission(path, assignment, cells, is_rebuilt=True)
    problem = "it has none of an assignment's cells, and may be a chapter or another notebook"
    return Submission(path, named, cells, problem)


def _by_cells(cells: Notebook, sources: Mapping[str, Notebook]) -> str | None:
    """Given cells do not count: the same imports, or the same installing, are in any notebook."""
    shared: collections.Counter[str] = collections.Counter()
    for name, source in sources.items():
        places = {place_in(source, cell) for cell in cells if not only_installs(cell.source)}
        roles = [source[place].role for place in places if place is not None]
        shared[name] = roles.count("answer") + roles.count("test")
    name, count = shared.most_common(1)[0]
    return name if count else None


def _by_answers(cells: Notebook, sources: Mapping[str, Notebook]) -> str | None:
    """A few among many functions are no evidence: a chapter may have some of the same names."""

    def functions(notebook: Notebook) -> set[str]:
        return {f for cell in notebook if cell.role == "answer" for f in functions_in(cell.source)}

    defined = functions(cells)
    shared = {name: len(defined & functions(source)) for name, source in sources.items()}
    best = max(shared, key=shared.__getitem__)
    is_mostly_answers = shared[best] > 1 and 3 * shared[best] >= len(defined)
    return best if is_mostly_answers else None

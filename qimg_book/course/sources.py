"""The instructors' sources, and the handouts and the nbgrader course that are made from them."""

import copy
import dataclasses
import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors, utils

from qimg_book.contents import HANDOUTS, KERNEL, PACKAGE_FOLDER
from qimg_book.course.cells import cells_of, parse_code
from qimg_book.course.planning import plan
from qimg_book.course.running import run
from qimg_book.course.text import say
from qimg_book.notebooks.installing import as_file, with_install_cell
from qimg_book.site.address import VARIABLE, find_site
from qimg_book.writing import write_files

# The sources say only what is true of a cell; nbgrader's schema wants every field.
_DEFAULTS = {"grade": False, "solution": False, "task": False, "schema_version": 3}
_NBGRADER_CONFIG = b"""\
c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "qimg"
# Seconds for each cell. Importing Cirq alone can take a while on a busy machine.
c.Execute.timeout = 120
# nbgrader fails a test that writes to stderr, as a mere warning does. Errors still count.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = r".*"
"""


def read_sources(
    folder: Path | None = None, names: Sequence[str] | None = None, *, by_hand: bool = False
) -> dict[str, NotebookNode]:
    """The assignments of a folder by name, all of them or only those named.

    `by_hand` allows cells that are marked by hand, which only nbgrader can do.
    """
    if folder is None:
        beside_package = PACKAGE_FOLDER.parent / "assignments"
        folder = Path("assignments") if Path("assignments").is_dir() else beside_package
    paths = {p.stem: p for p in sorted(folder.glob("*.md")) if p.stem.lower() != "readme"}
    if not paths:
        raise ValueError(
            f"There are no instructors' sources in {folder}. They come with the repository, not "
            "with the package: pass `--sources CHECKOUT/assignments`. Students get their "
            "notebooks with `qimg notebooks DIR`, and `qimg new NAME` starts a source of your own."
        )
    if unknown := [name for name in names or () if name not in paths]:
        raise ValueError(f"There is no assignment {unknown[0]!r}. Choose from {', '.join(paths)}.")
    return {name: _read(paths[name], by_hand) for name in names or paths}


def _read(path: Path, by_hand: bool) -> NotebookNode:
    try:
        notebook = jupytext.read(path, fmt="md:myst")
        notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL})
        notebook.nbformat_minor = 5
        following = f"{path.stem}-end"
        for cell in reversed(notebook.cells):
            if "nbgrader" in cell.metadata:
                given = cell.metadata.nbgrader
                cell.metadata.nbgrader = _DEFAULTS | {"locked": not given.get("solution")} | given
                cell.id = given["grade_id"]
            elif cell.cell_type == "code":
                raise ValueError(f"the code cell before {following} has no `grade_id`")
            else:  # text is named after the cell it leads to, so that editing it keeps its id
                cell.id = f"{following}-text"
            if _is_marked_by_hand(cell) and not by_hand:
                raise ValueError(f"{cell.id} is marked by hand, for which use `qimg nbgrader`")
            if cell.cell_type == "code":
                parse_code(cell.source)
            following = cell.id
        if not any(map(utils.is_grade, notebook.cells)):
            raise ValueError("it has no test cell")
        handout(notebook)
    except Exception as error:  # YAML, jupytext and nbgrader each have their own
        raise ValueError(f"{path} is not a valid assignment: {error}") from error
    return notebook


def _is_marked_by_hand(cell: NotebookNode) -> bool:
    is_no_test = utils.is_solution(cell) or cell.cell_type != "code"
    return utils.is_task(cell) or (utils.is_grade(cell) and is_no_test)


def handout(source: NotebookNode) -> NotebookNode:
    """The students' version: no solutions, no hidden tests, and locked test cells."""
    notebook = copy.deepcopy(source)
    code = [(c.source, c.metadata.nbgrader) for c in source.cells if c.cell_type == "code"]
    notebook.metadata.source_digest = hashlib.sha256(repr(code).encode()).hexdigest()
    for step in (
        preprocessors.LockCells,
        preprocessors.ClearSolutions,
        preprocessors.ClearHiddenTests,
        preprocessors.ComputeChecksums,
        preprocessors.CheckCellMetadata,
    ):
        notebook, _ = step().preprocess(notebook, {})
    for cell in notebook.cells:
        if re.search(r"(?i)#\s*(begin|end)\W*(solution|hidden)", cell.source):
            raise ValueError(f"a misspelt marker in {cell.id} would give an answer away")
    return notebook


def write_starter(name: str, sources: Path) -> int:
    """`qimg new`: writes NAME.md, a small source that works as it is."""
    if not re.fullmatch(r"[a-z][a-z0-9-]{0,39}", name) or name == "readme":
        raise ValueError(
            f"{name!r} cannot name an assignment. Use up to 40 small letters, digits and "
            "hyphens, beginning with a letter, such as week-3."
        )
    path = sources / f"{name}.md"
    if path.exists() or path.is_symlink():
        raise ValueError(f"{path} exists already. Choose another name.")
    sources.mkdir(parents=True, exist_ok=True)
    starter = Path(__file__).with_name("starter.md").read_text("utf-8")
    path.write_text(starter.replace("NAME", name), "utf-8")
    say(f"Wrote {path}. Edit it, then run `qimg assign handouts --sources {sources}`.")
    return 0


def _check_model_answers(name: str, source: NotebookNode, timeout: int) -> None:
    """Grades the source as a submission, unless its code is the book's, which has passed."""
    shipped = HANDOUTS / f"{name}.ipynb"
    if shipped.is_file() and nbformat.read(shipped, 4).metadata == handout(source).metadata:
        return
    say(f"Grading the model answers of {name}.")
    cells = cells_of(source)
    solved = tuple(dataclasses.replace(cell, is_as_handed_out=True) for cell in cells)
    result = run(plan(cells, solved), timeout)
    faults = [*result.stops, *result.errors]
    for task in result.tasks:
        if task.score < task.points or task.needs_later_cells:
            message = task.outcome.message
            detail = "It needs a later cell." if task.needs_later_cells else task.comment
            faults.append(f"{task.title}: {detail} {'' if message in detail else message}".strip())
    if faults:
        heading = f"The model answers of {name} fail, so no handout is written. Correct the source."
        raise ValueError("\n  ".join([heading, *faults]))


def write_handouts(
    folder: Path, sources: Path | None, names: Sequence[str] | None, timeout: int
) -> int:
    """`qimg assign`: writes NAME.ipynb for each source."""
    chosen = read_sources(sources, names)
    for name, source in chosen.items():
        _check_model_answers(name, source, timeout)
    return _write(folder, {f"{name}.ipynb": handout(source) for name, source in chosen.items()}, {})


def write_nbgrader_course(folder: Path, sources: Path | None, names: Sequence[str] | None) -> int:
    """`qimg nbgrader`: writes a course folder for nbgrader's own commands."""
    chosen = read_sources(sources, names, by_hand=True)
    notebooks = {f"source/{name}/{name}.ipynb": source for name, source in chosen.items()}
    return _write(folder, notebooks, {"nbgrader_config.py": _NBGRADER_CONFIG})


def _write(folder: Path, notebooks: dict[str, NotebookNode], others: dict[str, bytes]) -> int:
    """Returns the exit code, which is 1 if an edited file was left alone."""
    if folder.resolve() != HANDOUTS:  # the package's own get the cell when they are written out
        if (site := find_site()) is None:
            say(
                f"For notebooks that install the library, as on Colab, set {VARIABLE} to your site."
            )
        notebooks = {name: with_install_cell(each, site) for name, each in notebooks.items()}
    files = others | {name: as_file(notebook) for name, notebook in notebooks.items()}
    kept = write_files(folder, files)
    for name in files:
        edited = f"Kept {folder / name}: it has been edited. Move it away to get a new one."
        say(edited if name in kept else f"Wrote {folder / name}")
    return 1 if kept else 0

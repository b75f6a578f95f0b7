"""`qimg check`: a student's notebook through the grader, with the handout as its source."""

from pathlib import Path

from qimg_book.contents import HANDOUTS
from qimg_book.course.cells import Notebook, only_installs, parse_notebook
from qimg_book.course.downloads import Entry, read_file
from qimg_book.course.planning import plan
from qimg_book.course.running import run
from qimg_book.course.submissions import read
from qimg_book.course.text import say


def check_notebook(notebook: Path, handout: Path | None, timeout: int) -> int:
    """Runs the visible tests and prints the results. Returns 0 if all of them pass."""
    if not notebook.is_file():
        raise ValueError(f"There is no file {notebook}. Name your notebook, such as frqi.ipynb.")
    cells, source, whose = _choose_tests(notebook, handout)
    say(f"Running {notebook} from the top, with {whose}")
    steps = plan(source, cells)
    result = run(steps, timeout)

    for task in result.tasks:
        if task.score < task.points:
            say(f"FAIL  {task.title}")
            say(f"      {task.comment}")
        elif task.needs_later_cells:
            say(f"pass  {task.title}, but only after cells further down had run. Move them up.")
        else:
            say(f"pass  {task.title}")
    for remark in (*steps.left_out, *result.stops, *result.errors, *steps.edited):
        say(remark)
    score, out_of = (sum(t.score for t in result.tasks), sum(t.points for t in result.tasks))
    say(f"Visible tests: {score:g} of {out_of:g} points. Grading adds hidden tests.")
    if sum(task.score < task.points for task in result.tasks) > 1:
        say("Where a task calls an earlier answer that fails, grading puts in a correct one.")
    return 0 if score == out_of else 1


def _choose_tests(path: Path, handout: Path | None) -> tuple[Notebook, Notebook, str]:
    """The notebook's cells, the source of its tests, and words that say which tests those are."""
    paths = [handout] if handout else sorted(HANDOUTS.glob("*.ipynb"))
    handouts = {path.stem: _read_handout(path) for path in paths}
    file = read(Entry((path.name,), lambda: read_file(path.resolve())), handouts)
    known = handouts[file.assignment] if file.assignment and not file.problem else ()
    if handout and known:
        return file.cells, known, f"the tests of {handout}."

    # A checksum shows that the student has not changed a cell. If it differs, the instructor has.
    stock = {cell.id: cell for cell in known}
    originals = {cell.id for cell in file.cells if not cell.is_copy}
    own = tuple(
        cell if cell.is_as_handed_out else stock.get(cell.id, cell)
        for cell in file.cells
        if cell.role != "answer" and not only_installs(cell.source)
        if not (cell.is_copy and cell.id in originals)
    )
    locked = [cell for cell in own if cell.role != "text"]
    texts = {(cell.source, cell.points) for cell in known}
    cure = "If your instructor wrote or changed it, pass an unchanged copy with `--handout FILE`."
    if (
        not handout
        and any(cell.role == "test" for cell in locked)
        and all(cell.is_as_handed_out for cell in locked)
        and any((cell.source, cell.points) not in texts for cell in locked)
    ):
        return file.cells, own, "its own tests, which are not those of the installed book."
    if not known:
        problem = file.problem or "it is another assignment"
        raise ValueError(f"{path} cannot be checked: {problem}. {cure}")
    return file.cells, known, f"the book's tests for the assignment {file.assignment}. {cure}"


def _read_handout(path: Path) -> Notebook:
    try:
        cells = parse_notebook(path.read_bytes())
        if not any(cell.role == "test" for cell in cells):
            raise ValueError("it has no test cell")
    except ValueError as error:
        raise ValueError(f"{path} is no handout: {error}. Download it again.") from error
    return cells

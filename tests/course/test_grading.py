"""Notebooks through the whole grader. Each costs a kernel, so one may have several oddities."""

import asyncio
import copy
import json
import subprocess
import sys
import zipfile
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager
from nbformat.v4 import new_code_cell, new_notebook, new_output

from qimg_book.course import checking, kernel, running
from qimg_book.course.cells import MOST_CELLS, cells_of, parse_notebook, statements
from qimg_book.course.examiner import Outcome
from qimg_book.course.planning import Code, plan
from qimg_book.course.running import Result
from qimg_book.course.sources import handout, read_sources

RELEASED = Path(__file__).parent / "released"  # the first edition's handouts, solved
EDITIONS = {"first": RELEASED, "second": RELEASED.with_name("released-2")}
NAMES = ["d4", "dct", "frqi", "hilbert", "qmf", "watermark"]
INSTALL = """\
import importlib.util
if importlib.util.find_spec("qimg_lib") is None:
    %pip install --quiet qimg_lib-0.1.0-py3-none-any.whl
"""
DRAWINGS = ("picture", "pulse", "scans", "patterns")
WITH_A_WRONG_HELPER = """\
def increment(register):
    return [cirq.X(q).controlled_by(*register[:i]) for i, q in enumerate(register)]
def steps(register, angles):
    for j, t in enumerate(angles):
        if j > 0:
            yield from increment(register)[:: -1 if j % 2 else 1]
        yield cirq.ry(-2 * t).on(register[-1])
def lattice_step(register, angles):
    return steps(register, angles)
"""


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def cell(notebook, cell_id):
    return next(cell for cell in notebook.cells if cell.id == cell_id)


def change(notebook, cell_id, old, new):
    assert old in cell(notebook, cell_id).source
    cell(notebook, cell_id).source = cell(notebook, cell_id).source.replace(old, new)


def pasted(notebook, cell_id):
    """Jupyter's copy of a cell has the same metadata, and a new id."""
    return nbformat.from_dict(copy.deepcopy(cell(notebook, cell_id)) | {"id": "pasted"})


def with_ticks(notebook):
    for test in (cell for cell in notebook.cells if cell.id.endswith("-test")):
        test.execution_count, test.outputs = 1, [new_output("stream", text="✓")]
    return notebook


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("name", NAMES)
def test_a_held_notebook_passes_its_own_tests_and_those_of_today(sources, name, edition):
    held = parse_notebook((EDITIONS[edition] / f"{name}.ipynb").read_bytes())
    steps = plan(cells_of(sources[name]), held)
    assert steps.edited == [] and len(steps.own_code) == len(steps.tests)
    own_tests, scope = {}, {}
    for each in held:
        if each.role != "text" and not each.id.endswith((*DRAWINGS, "install")):
            exec(each.source, own_tests)
    for step in steps.steps:
        if not isinstance(step, Code):
            exec(step.cell.source, scope)
        elif "qi.show_" not in step.code:
            exec("\n".join(statements(step.code)), scope)
    for names in (own_tests, scope):
        assert sum(name.startswith("test_") for name in names) == len(steps.tests)


@pytest.mark.usefixtures("in_process")
def test_a_slip_in_a_helper_costs_one_task_of_a_held_notebook(qimg, rows_of, save, tmp_path):
    notebook = with_ticks(nbformat.read(EDITIONS["first"] / "qmf.ipynb", 4))
    cell(notebook, "qmf-1").source = f"%%time\nimport not_here\n{cell(notebook, 'qmf-1').source}"
    cell(notebook, "qmf-2").source = WITH_A_WRONG_HELPER
    change(notebook, "qmf-3", "lattice_step(register[:active]", "steps(register[:active]")
    notebook.cells.insert(3, new_code_cell("sum = 0\nall = None"))
    save(notebook, tmp_path / "in" / "qmf.ipynb")
    qimg("grade", tmp_path / "in", "--out", tmp_path / "out")
    (row,) = rows_of(tmp_path / "out")
    assert [row[f"task_{k}"] for k in range(1, 7)] == ["10", "0", "20", "15", "25", "15"]
    assert "Tested with a correct increment" in row["html"]


@pytest.mark.usefixtures("in_process")
def test_a_mistake_costs_only_its_own_task(qimg, rows_of, sources, solved, save, tmp_path):
    notebook = with_ticks(solved(sources["d4"]))
    cell(notebook, "d4-1").source = "step_matrix = reference_matrix"
    # Task 3 counts on a list, where the model answer to Task 2 is a generator.
    cell(notebook, "d4-2").source = "def advance_odd(register):\n    return []"
    change(
        notebook,
        "d4-3",
        "[before, *cirq.flatten_to_ops(advance_odd(register)), after]",
        "[before] + advance_odd(register) + [after]",
    )
    change(notebook, "d4-5", ", advance_odd([*register, extra])", "")
    save(notebook, tmp_path / "in" / "a" / "d4.ipynb")
    qimg("grade", tmp_path / "in", "--out", tmp_path / "out")
    (row,) = rows_of(tmp_path / "out")
    assert [row[f"task_{k}"] for k in range(1, 7)] == ["0", "0", "15", "20", "0", "20"]
    assert row["notes"] == (
        "Tasks 1, 2, 5: failed, though the saved notebook shows a pass. "
        "Tasks 3, 4, 6: earned with the model answer in place of an earlier one."
    )
    assert "The shift is missing." in row["html"] and "ready-made" in row["html"]


@pytest.fixture(scope="module")
def loops():
    """The event loops that were opened for `graded_class`."""
    return []


@pytest.fixture(scope="module")
def graded_class(qimg, rows_of, tiny, solved, save, loops, tmp_path_factory):
    """Grades a class in which everything goes wrong. Returns each student's row and page."""
    folder, out = tmp_path_factory.mktemp("class"), tmp_path_factory.mktemp("grades")
    source = read_sources(tiny)["tiny"]

    def answering(**answers):
        notebook = solved(source)
        for name, body in answers.items():
            cell(notebook, f"tiny-{name[-1]}").source = f"def {name}(x):\n    {body}"
        return notebook

    # Fits the visible test only; edits one test, its points and the reference; deletes a test.
    notebook = answering(times_2="return 2", times_3="return 0")
    cell(notebook, "tiny-3-test").source = "pass"
    cell(notebook, "tiny-3-test").metadata.nbgrader.points = 99
    change(notebook, "tiny-setup", "k * x", "k * x if k == 1 else 0")
    notebook.cells.remove(cell(notebook, "tiny-2-test"))
    save(notebook, folder / "=1+1/tiny.ipynb")

    # Right, but renamed and noisy, with a helper, an error and an exit in cells of its own.
    notebook = answering(times_1="import warnings; warnings.warn('hm'); return same(x)")
    extras = ["1 / 0\nsame = abs", "exit()", "input()", "print('x' * 10**8); display('y' * 10**7)"]
    notebook.cells[1:1] = map(new_code_cell, extras)
    save(notebook, folder / "Zoë, de l'Île/work/final (2).ipynb")
    save(handout(source), folder / "Zoë, de l'Île/.ipynb_checkpoints/tiny-checkpoint.ipynb")

    # A photo of 20 MB as a list of numbers, and a slip in a helper that the source does not have.
    notebook = answering(times_1="return scaled(1, x)", times_2="return twice(x)")
    notebook.cells.insert(1, new_code_cell("def twice(x):\n    return scaled(2, x)"))
    notebook.cells.insert(1, new_code_cell("def scaled(k, x):\n    return k + x"))
    notebook.cells.insert(1, new_code_cell(f"photo = [{'128, ' * 4_000_000}]"))
    save(notebook, folder / "photo/tiny.ipynb")

    notebook = with_ticks(answering(times_1="return below(x)"))
    notebook.cells.append(new_code_cell("below = abs"))
    save(notebook, folder / "out of order/tiny.ipynb")
    (folder / "out of order/tiny-1.ipynb").write_text("")

    # Right, with an import in a given cell, a cell from Colab, and a wrong copy below the tests.
    notebook = with_ticks(answering(times_1="return floor(x)", times_2="return math.ceil(2 * x)"))
    copied = pasted(notebook, "tiny-3")
    copied.source = copied.source.replace("3 * x", "0")
    colab = "from google.colab import drive\ndrive.mount('drive')\nfrom math import floor"
    notebook.cells = [new_code_cell(INSTALL), new_code_cell(colab), *notebook.cells, copied]
    change(notebook, "tiny-setup", "def expected", "import math\ndef expected")
    save(notebook, folder / "colab/tiny.ipynb")

    notebook = handout(source)
    notebook.cells[:0] = map(new_code_cell, [INSTALL, "from google.colab import drive"])
    save(notebook, folder / "untouched/tiny.ipynb")
    chapter = new_notebook(cells=[new_code_cell("def times_1(x):\n    return x")])
    save(chapter, folder / "chapter/tiny.ipynb")
    fresh = new_notebook(cells=[new_code_cell(f"def times_{k}(x): return {k} * x") for k in (1, 2)])
    save(fresh, folder / "fresh/Untitled.ipynb")

    (folder / "corrupt").mkdir()
    (folder / "corrupt/tiny.ipynb").write_text(nbformat.writes(answering())[:300])
    (folder / "-absent").mkdir()
    (folder / "@packed").mkdir()
    zipfile.ZipFile(folder / "@packed/work.zip", "w").close()
    (folder / "loose.ipynb").write_bytes(b"\xff\x00")

    before = contents(folder)
    with pytest.MonkeyPatch.context() as patch:
        new_loop = asyncio.new_event_loop
        patch.setattr(asyncio, "new_event_loop", lambda: loops.append(loop := new_loop()) or loop)
        assert qimg("grade", folder, "--out", out, "--sources", tiny) == 0
    assert contents(folder) == before
    return {row["student"]: row for row in rows_of(out)}


@pytest.mark.slow
@pytest.mark.xdist_group("graded_class")
def test_grading_closes_the_event_loops_that_it_opens(graded_class, loops):
    assert loops and all(loop.is_closed() for loop in loops)


@pytest.mark.slow
@pytest.mark.xdist_group("graded_class")
def test_a_troubled_class_is_graded_to_the_end(graded_class):
    assert {name: (row["score"], row["status"]) for name, row in graded_class.items()} == {
        "'-absent": ("0", "missing"),
        "'=1+1": ("1", "graded"),
        "'@packed": ("0", "missing"),
        "Zoë, de l'Île": ("7", "graded"),
        "chapter": ("0", "unreadable"),
        "colab": ("7", "graded"),
        "corrupt": ("0", "unreadable"),
        "fresh": ("3", "graded"),
        "loose": ("0", "unreadable"),
        "out of order": ("7", "graded"),
        "photo": ("4", "graded"),
        "untouched": ("0", "graded"),
    }
    for student, remark in [
        ("'=1+1", "Task 2: the visible tests pass, but a hidden one fails."),
        ("'=1+1", "in the introduction was changed"),
        ("'@packed", "unpack"),
        ("chapter", "may be a chapter"),
        ("corrupt", "damaged"),
        ("fresh", "not the handout"),
        ("out of order", "Task 1: passed only after cells further down had run."),
        ("out of order", "out of order/tiny-1.ipynb"),
        ("photo", "A long cell in the introduction was not run"),
        ("photo", "Tasks 1, 2: failed, and share the helper scaled."),
        ("photo", "The instructor can correct it in a copy"),
        ("untouched", "No task is answered"),
    ]:
        assert remark in graded_class[student]["notes"]

    page = graded_class["colab"]["html"]
    assert graded_class["colab"]["notes"] == "" and "google" in page and "pip" not in page
    page = graded_class["'=1+1"]["html"]
    assert "<h1>=1+1: tiny</h1>" in page and "Try it with 1." in page
    assert "A hidden test" in page and "31337" not in page
    page = graded_class["Zoë, de l'Île"]["html"]
    assert "ZeroDivisionError" in page and len(page) < 10_000


@pytest.mark.slow
def test_a_hang_or_a_crash_costs_only_its_cell(qimg, rows_of, tiny, solved, save, tmp_path):
    notebook = solved(read_sources(tiny)["tiny"])
    for k, body in [
        (1, "import signal, time; signal.signal(2, signal.SIG_IGN); time.sleep(9999)"),
        (2, "import os; os._exit(1)"),
        (3, "return times_1(x) + times_2(x)"),
    ]:
        cell(notebook, f"tiny-{k}").source = f"def times_{k}(x):\n    {body}"
    # IPython reads the whole cell again for each of its commands, which takes minutes here.
    notebook.cells.insert(1, new_code_cell("%pwd\n" * 30_000))
    save(notebook, tmp_path / "in" / "tiny.ipynb")
    qimg("grade", tmp_path / "in", "--out", tmp_path / "out", "--sources", tiny, "--timeout", 2)
    (row,) = rows_of(tmp_path / "out")
    assert (row["score"], row["status"]) == ("4", "interrupted")
    assert row["notes"].startswith(
        "Stopped after 2 s in a cell in the introduction. "
        "Stopped after 2 s in the tests of Task 1: times 1. "
        "Python crashed or quit in the tests of Task 2: times 2."
    )


@pytest.mark.usefixtures("in_process")
def test_partial_credit_is_honoured_and_no_model_stands_in_for_the_answer_tested(tmp_path):
    endings = ["0", "1.5", "__import__('numpy').float64(3)", "9", "'text'", "assert f(1) == 2"]
    endings.append("assert (lambda: f(2))() == 4")
    answer = "def f(x):\n    ### BEGIN SOLUTION\n    return 2 * x\n    ### END SOLUTION"
    cells = [("f, solution: true", answer)]
    cells += [(f"t{i}, grade: true, points: 4", code) for i, code in enumerate(endings)]
    text = "```{{code-cell}} ipython3\n:nbgrader: {{grade_id: {}}}\n{}\n```\n\n"
    (tmp_path / "own.md").write_text("".join(text.format(*pair) for pair in cells))
    source = read_sources(tmp_path)["own"]
    notebook = handout(source)
    change(notebook, "f", "raise NotImplementedError()", "return 0")
    result = running.run(plan(cells_of(source), cells_of(notebook)), 60)
    assert [task.score for task in result.tasks] == [0, 1.5, 3, 0, 4, 0, 0]


@pytest.mark.parametrize(
    "statement, seconds, scores, stop",
    [
        ("crash", 0, [0, 0, 0], "Python crashed in a cell in the introduction."),
        ("slow", 59, [0, 0, 0], "The notebook's 600 s were used up in a cell in the introduction."),
        ("quick", 1, [1, 2, 4], None),
    ],
)
def test_a_notebook_has_limits_on_its_crashes_and_its_total_time(
    tiny, solved, monkeypatch, statement, seconds, scores, stop
):
    clock = [0]

    def request(self, code, call, limit):
        clock[0] += seconds if code else 0
        if code == "crash":
            raise kernel._Stopped("Python crashed")
        return Outcome(statements=[statement] if statement in call else [])

    monkeypatch.setattr(
        kernel.Kernel, "_start", lambda self: setattr(self, "_process", ExitStack())
    )
    monkeypatch.setattr(kernel.Kernel, "_request", request)
    monkeypatch.setattr(kernel, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    source = read_sources(tiny)["tiny"]
    notebook = solved(source)
    notebook.cells[:0] = [new_code_cell(statement) for _ in range(20)]
    result = running.run(plan(cells_of(source), cells_of(notebook)), 60)
    assert [task.score for task in result.tasks] == scores and clock[0] < 660
    assert result.stops == ([stop] if stop else [])
    assert all(task.score or task.comment.startswith("Not reached") for task in result.tasks)


def test_many_long_cells_are_left_out_like_one_and_a_photo_in_the_text_needs_no_note(tiny, solved):
    source = read_sources(tiny)["tiny"]
    notebook = solved(source)
    notebook.cells.append(nbformat.v4.new_markdown_cell("A" * 10**6))
    assert plan(cells_of(source), parse_notebook(nbformat.writes(notebook))).left_out == []
    notebook.cells += [new_code_cell(f"row = '{'A' * 50_000}'") for _ in range(40)]
    steps = plan(cells_of(source), parse_notebook(nbformat.writes(notebook)))
    assert len(steps.own_code) == 3 + 3 and len(steps.left_out) == 1


def test_only_the_kernel_parses_a_students_code(tiny, solved, monkeypatch):
    source = read_sources(tiny)["tiny"]
    notebook = solved(source)
    for each in notebook.cells:
        each.source += "\nmine = 1"
    parsed, transform = [], TransformerManager.transform_cell
    monkeypatch.setattr(
        TransformerManager,
        "transform_cell",
        lambda self, code: parsed.append(code) or transform(self, code),
    )
    plan(cells_of(source), parse_notebook(nbformat.writes(notebook)))
    assert parsed and not any("mine" in code for code in parsed)


def test_a_comment_in_a_given_cell_is_no_change(tiny, solved):
    source = read_sources(tiny)["tiny"]
    notebook = solved(source)
    change(notebook, "tiny-setup", "k * x", "k*x  # a product")
    assert plan(cells_of(source), cells_of(notebook)).edited == []


def test_a_notebook_of_countless_empty_cells_is_refused():
    def with_cells(count):
        return json.dumps({"cells": [{"cell_type": "code", "source": ""}] * count})

    assert len(parse_notebook(with_cells(MOST_CELLS))) == MOST_CELLS
    with pytest.raises(ValueError, match="more than 5,000 cells"):
        parse_notebook(with_cells(MOST_CELLS + 1))


def test_a_copy_runs_where_it_was_pasted_and_nothing_is_installed(tiny, solved):
    source = read_sources(tiny)["tiny"]
    notebook = solved(source)
    notebook.cells[:0] = [new_code_cell("!pip -q install cirq"), pasted(notebook, "tiny-3-test")]
    notebook.cells.append(pasted(notebook, "tiny-1"))
    steps = plan(cells_of(source), cells_of(notebook)).steps
    kinds = [("given" if s.is_given else "own") if isinstance(s, Code) else "test" for s in steps]
    assert kinds == ["own", "given", *["own", "test"] * 3, "own"]
    assert statements(steps[0].code) == ("pass",)


@pytest.mark.slow
def test_check_needs_neither_sources_nor_nbgrader(tmp_path, save):
    notebook = nbformat.read(EDITIONS["second"] / "hilbert.ipynb", 4)
    change(notebook, "hilbert-1", "y[-1]", "y[0]")
    cell(notebook, "hilbert-1-test").source = "print('✓')"
    save(notebook, tmp_path / "mine.ipynb")
    program = (
        "import sys; sys.modules.update(nbgrader=None, jupytext=None);"
        "from qimg_book.cli import main; sys.exit(main(['check', 'mine.ipynb']))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    printed = done.stdout.decode()
    assert done.returncode == 1 and printed.count("pass  Task") == 5, done.stderr
    assert "qubit order" in printed and "was changed" in printed and "90 of 100" in printed


def test_check_says_whose_tests_it_runs(
    qimg, sources, tiny, solved, save, tmp_path, monkeypatch, capsys
):
    def check(notebook, *options):
        plans = []
        monkeypatch.setattr(checking, "run", lambda p, _: plans.append(p) or Result([], [], []))
        save(notebook, tmp_path / "mine.ipynb")
        qimg("check", tmp_path / "mine.ipynb", *options)
        return capsys.readouterr().out, "".join(test.cell.source for test in plans[0].tests)

    said, tests = check(solved(sources["frqi"]))
    assert "the book's tests" in said and "--handout" in said and "test_lake(3)" in tests

    changed = copy.deepcopy(sources["frqi"])
    change(changed, "frqi-6-test", "test_lake(3)", "test_lake(5)")
    notebook = solved(changed)
    notebook.cells.append(pasted(notebook, "frqi-6-test"))
    said, tests = check(notebook)
    assert "its own tests" in said and tests.count("test_lake(5)") == 1

    edited = solved(sources["frqi"])
    change(edited, "frqi-6-test", "test_lake(3)", "test_lake(5)")
    said, tests = check(edited)
    assert "the book's tests" in said and "was changed" in said and "test_lake(3)" in tests

    source = read_sources(tiny)["tiny"]
    assert "times_3(1)" in check(solved(source))[1]
    edited = solved(source)
    change(edited, "tiny-3-test", "times_3(1)", "3")
    with pytest.raises(ValueError, match="--handout"):
        check(edited)
    save(handout(source), tmp_path / "tiny.ipynb")
    assert "times_3(1)" in check(edited, "--handout", tmp_path / "tiny.ipynb")[1]


def test_earlier_grades_are_never_replaced(qimg, rows_of, tiny, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in" / "a").mkdir(parents=True)
    command = ("grade", "in", "--sources", tiny, "--assignment", "tiny")
    qimg(*command)
    (tmp_path / "grades" / "grades.csv").write_text("corrected by hand")
    qimg(*command)
    with pytest.raises(ValueError, match="earlier grades"):
        qimg(*command, "--out", "grades")
    assert (tmp_path / "grades" / "grades.csv").read_text() == "corrected by hand"
    assert rows_of(tmp_path / "grades-2")[0]["status"] == "missing"


def test_a_wrong_folder_is_explained(qimg, tiny, tmp_path):
    def refused(message, *words):
        with pytest.raises(ValueError, match=message):
            qimg("grade", "--sources", tiny, *words)

    refused("not a folder", tmp_path / "nowhere")
    refused("no submissions", tmp_path)
    (tmp_path / "a").mkdir()
    refused("No file", tmp_path)
    refused("at least 1", tmp_path, "--timeout", 0)
    refused("at least 1", tmp_path, "--jobs", 0)
    refused("need `--gradebook", tmp_path, "--replace-scores")
    refused("among the submissions", tmp_path, "--assignment", "tiny", "--out", tmp_path / "b")

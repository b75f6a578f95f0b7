import io
import re
import sys

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qimg_book.cli import main
from qimg_book.course import reports
from qimg_book.course.running import Task
from qimg_book.course.students import Student
from qimg_book.course.text import as_text


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "＝1"])
def test_a_formula_stays_text(name):
    assert as_text(name) == f"'{name}"


@given(st.text("=+-@;\t\r\n \"'a,"))
def test_no_field_starts_a_formula_even_when_split_at_semicolons(text):
    for field in as_text(text).split(";"):
        assert not field.lstrip().startswith(tuple("=+-@"))


@given(
    st.lists(
        st.text("aZ_ -./\0ë्ี😀", max_size=80) | st.sampled_from(["..", "Zoë", "ZOË", "a/b", "a b"])
    )
)
def test_every_student_gets_a_safe_folder_of_their_own(students):
    taken = set()
    names = [reports.folder_name(student, taken) for student in students]
    assert len({name.casefold() for name in names}) == len(students)
    assert all(re.fullmatch(r"(?!-)[\w्ี-]+", name) for name in names)


def test_a_folder_keeps_a_names_marks_and_underscores():
    names = [reports.folder_name(name, set()) for name in ("प्रिया शर्मा", "jane_frqi")]
    assert names == ["प्रिया-शर्मा", "jane_frqi"]


def test_a_console_that_lacks_a_letter_spells_it_out(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", newline=""))
    assert main(["new", "mine", "--sources", str(tmp_path / "Łukasz and Zoë")]) == 0
    assert b"\\u0141ukasz and Zo\xeb" in sys.stdout.buffer.getvalue()


def test_the_released_columns_keep_their_places():
    released = "student assignment score out_of status task_1 task_2 file page notes"
    assert reports.header(2) == [*released.split(), "platform_id", "late"]


def test_a_page_shows_markup_as_text():
    tag = "<script>"
    task = Task(tag, 5, 0, tag)
    texts = dict(file=tag, notes=[tag], tasks=[task], errors=[tag], code=[tag])
    page = reports.page(reports.Grade(Student(tag, []), "frqi", "graded", 5, **texts))
    assert tag not in page
    assert page.count("&lt;script&gt;") == 8


def test_feedback_as_a_notebook_is_one_block_of_html():
    code = "a = '$x$'\n\n# ![](elsewhere) <script>"
    tasks = [Task("T", 5, 5, "")]
    grade = reports.Grade(Student("Jane", []), "frqi", "graded", 5, tasks=tasks, code=[code])
    notebook = nbformat.reads(reports.page_as_notebook(grade), 4)
    nbformat.validate(notebook)
    (cell,) = notebook.cells
    assert cell.source.startswith("<h1>") and "5 of 5 points" in cell.source
    assert not any(text in cell.source for text in ("\n", "<script>", "$x$"))

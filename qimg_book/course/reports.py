"""The CSV and the feedback. Whatever a student wrote stays text in both."""

import dataclasses
import html
import json
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from qimg_book.course.running import Task
from qimg_book.course.students import CANVAS, MOODLE, Student
from qimg_book.course.submissions import is_notebook
from qimg_book.course.text import as_text, printable, say, words

_STYLE = """\
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .5rem; border-bottom: 1px solid #8886 }
td:nth-child(2) { white-space: nowrap }
td:last-child, li, h1 { overflow-wrap: anywhere }
pre { overflow-x: auto; padding: .7rem; background: #8882 }"""


@dataclasses.dataclass(frozen=True)
class Grade:
    """One student's result for one assignment."""

    student: Student
    assignment: str
    status: str
    out_of: float
    late: bool | None = None
    file: str = ""
    notes: Sequence[str] = ()
    tasks: Sequence[Task] = ()
    errors: Sequence[str] = ()
    code: Sequence[str] = ()

    @property
    def score(self) -> float:
        return sum(task.score for task in self.tasks)

    @property
    def title(self) -> str:
        return printable(f"{self.student.name}: {self.assignment}")


def header(tasks: int) -> list[str]:
    """The CSV's first row, with a column for each of so many tasks."""
    numbered = [f"task_{i + 1}" for i in range(tasks)]
    start = ["student", "assignment", "score", "out_of", "status"]
    return [*start, *numbered, "file", "page", "notes", "platform_id", "late"]


def row(grade: Grade, tasks: int, page: str) -> list[str]:
    """The CSV's row for a grade."""
    scores = [f"{task.score:g}" for task in grade.tasks] + [""] * (tasks - len(grade.tasks))
    start = [grade.student.name, grade.assignment, f"{grade.score:g}", f"{grade.out_of:g}"]
    late = {True: "yes", False: "no", None: ""}[grade.late]
    end = [grade.file, page, " ".join(grade.notes), grade.student.id, late]
    return list(map(as_text, [*start, grade.status, *scores, *end]))


def summary(grade: Grade) -> str:
    """A grade in one line, for the console."""
    start = f"{grade.title} {grade.score:g}/{grade.out_of:g} {grade.status}"
    return " ".join([f"{start}, late." if grade.late else f"{start}.", *grade.notes])


def folder_name(student: str, taken: set[str]) -> str:
    """A name that is safe in a shell and on any file system, and is not in `taken` yet."""
    base = "_".join("-".join(words(part)) for part in student.split("_"))
    base = base[:50].strip("-") or "student"
    name, count = base, 1
    while name.casefold() in taken:
        count += 1
        name = f"{base}-{count}"
    taken.add(name.casefold())
    return name


def page(grade: Grade) -> str:
    """A feedback page that needs no other file, and runs no script."""
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta name="color-scheme" content="light dark">',
            f"<title>{html.escape(grade.title)}</title><style>{_STYLE}</style></head><body>",
            *_body(grade),
            "</body></html>\n",
        ]
    )


def page_as_notebook(grade: Grade) -> str:
    """The page as one text cell. On a single line of HTML, nothing is taken for Markdown."""
    text = re.sub(r"\r\n?|\n", "&#10;", "".join(_body(grade))).replace("$", "<span>$</span>")
    cell = {"cell_type": "markdown", "id": "feedback", "metadata": {}, "source": text}
    return json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 5})


def write_archive(path: Path, grades: Sequence[Grade]) -> None:
    """The feedback under the download's own names, by which a platform finds whose it is."""
    files, without = {}, []
    for grade in grades:
        student = grade.student
        notebooks = [file for file in student.files if is_notebook(file.name)]
        if student.platform == MOODLE and student.id:
            files[f"{student.name}_{student.id}_assignsubmission_file_feedback.html"] = page(grade)
        elif student.platform == CANVAS and notebooks:
            # Canvas gives the feedback the name of the student's file, so it must be a notebook.
            graded = next((file for file in notebooks if file.path == grade.file), notebooks[0])
            files[graded.name] = page_as_notebook(grade)
        else:
            without.append(student.name)
    if files:
        with zipfile.ZipFile(path, "x", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(printable(name), text.encode(errors="backslashreplace"))
        rest = f" It has nothing for: {', '.join(without)}." if without else ""
        say(f"Wrote {path}, to upload.{rest}")


def _body(grade: Grade) -> list[str]:
    e = html.escape
    body = [
        f"<h1>{e(grade.title)}</h1>",
        f"<p><b>{grade.score:g} of {grade.out_of:g} points</b></p>",
    ]
    if grade.file:
        body.append(f"<p>File: {e(printable(grade.file))}</p>")
    if grade.tasks:
        body.append("<table><tr><th>Task</th><th>Points</th><th>Comment</th></tr>")
        body += [
            f"<tr><td>{e(t.title)}</td><td>{t.score:g} / {t.points:g}</td>"
            f"<td>{e(t.comment)}</td></tr>"
            for t in grade.tasks
        ]
        body.append("</table>")
    if remarks := [*grade.notes, *grade.errors[:20]]:
        body += ["<h2>Notes</h2><ul>", *(f"<li>{e(text)}</li>" for text in remarks), "</ul>"]
    if grade.code:
        body.append("<h2>Your code</h2>")
        body += [f"<pre>{e(text[:20_000])}</pre>" for text in grade.code[:100]]
    return body

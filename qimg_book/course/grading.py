"""From a download of submissions to a folder with grades.csv, feedback and a gradebook."""

import collections
import concurrent.futures
import contextlib
import csv
import dataclasses
import itertools
import os
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import psutil
from jupyter_core.utils import ensure_event_loop

from qimg_book.course import reports
from qimg_book.course.cells import Notebook, cells_of
from qimg_book.course.grade_notes import notes_on
from qimg_book.course.gradebook import Gradebook
from qimg_book.course.kernel import MOST_TIMEOUTS
from qimg_book.course.planning import plan
from qimg_book.course.reports import Grade
from qimg_book.course.running import run
from qimg_book.course.sources import read_sources
from qimg_book.course.students import CANVAS, MOODLE, Student, find_students
from qimg_book.course.submissions import Submission, is_notebook
from qimg_book.course.text import say

_MOST_FILES_IN_A_NOTE = 5
_OUT_OF_TIME = "the student's other notebooks used up the time; grade it in a folder of its own"


def grade_folder(
    folder: Path,
    out: Path | None,
    sources: Path | None,
    names: Sequence[str] | None,
    timeout: int,
    jobs: int | None,
    gradebook: Path | None,
    **gradebook_options: Any,
) -> int:
    """`qimg grade`: grades the assignments named, or those that were handed in."""
    if not gradebook and any(gradebook_options.values()):
        raise ValueError(
            "--column, --groups, --encoding and --replace-scores need `--gradebook CSV`."
        )
    book = Gradebook(gradebook, **gradebook_options) if gradebook else None
    known = {name: cells_of(source) for name, source in read_sources(sources).items()}
    students = find_students(folder, known, book.roster.canvas_names if book else {})
    names = list(read_sources(sources, names)) if names else _handed_in(students, bool(book))
    if not names:
        raise ValueError(
            f"No file in {folder} is one of the assignments ({', '.join(known)}). "
            "Check the folder, or pass `--assignment NAME` to list who is missing."
        )
    if book:
        book.prepare(students, names)

    out = _new_folder(out, folder)
    wanted = {name: known[name] for name in names}
    rows = [row for s in students for row in _rows(s, wanted, book.is_late(s) if book else None)]
    grades = _grade_and_write(rows, wanted, out, timeout, jobs or _default_jobs())
    flagged = sum(bool(grade.notes) for grade in grades)
    say(f"Wrote {out / 'grades.csv'} and the feedback pages. Rows with notes: {flagged}.")
    if len(names) == 1:
        reports.write_archive(out / "feedback.zip", grades)
    if book:
        book.fill_in(grades, out)
    return 0


def _handed_in(students: Sequence[Student], for_gradebook: bool) -> list[str]:
    """The assignments to grade. A stray notebook must not reach another week's column."""
    counts = collections.Counter(
        name for s in students for name in {file.assignment for file in s.files} if name
    )
    most, names = max(counts.values(), default=0), sorted(counts)
    if any(student.platform in (CANVAS, MOODLE) for student in students):
        names = [name for name in names if counts[name] == most]
        if len(names) > 1:
            raise ValueError(
                f"A download is for one assignment, but {' and '.join(names)} were handed in "
                "equally often. Say which with `--assignment NAME`."
            )
    elif for_gradebook:
        names = [name for name in names if 2 * counts[name] > most]
    for name in sorted(counts.keys() - set(names)):
        say(f"Only {counts[name]} handed in {name}. It is graded only with `--assignment {name}`.")
    return names


def _default_jobs() -> int:
    """One for each core that this process may use, as far as there is 1 GB for each."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(cores or 1, psutil.virtual_memory().available // 2**30))


def _new_folder(out: Path | None, submissions: Path) -> Path:
    if out is None:
        candidates = (Path("grades" if i == 1 else f"grades-{i}") for i in itertools.count(1))
        out = next(path for path in candidates if not path.exists())
    if out.resolve().is_relative_to(submissions.resolve()):
        raise ValueError(f"{out} would lie among the submissions. Pass `--out` a folder elsewhere.")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise ValueError(
            f"{out} is in use, and may hold earlier grades. Pass `--out` a new folder."
        )
    out.mkdir(parents=True, exist_ok=True)
    return out


def _points(source: Notebook) -> list[float]:
    return [cell.points for cell in source if cell.role == "test"]


def _rows(student: Student, wanted: Mapping[str, Notebook], late: bool | None) -> Iterator[Grade]:
    """A student's grades as they stand before any notebook has run."""
    if student.platform == CANVAS:
        late = any(file.late for file in student.files)
    others = [file for file in student.files if file.assignment not in wanted]
    if student.is_loose_file and not any(file.assignment for file in student.files):
        yield Grade(student, "", "unreadable", 0, late, others[0].path, _not_graded(others))
    is_for_one = student.platform in (CANVAS, MOODLE)
    strays = [f for f in others if _may_be_a_notebook(f) and (is_for_one or not f.assignment)]
    for name, source in wanted.items():
        out_of = sum(_points(source))
        if files := [file for file in student.files if file.assignment == name]:
            notes = _not_graded([*(file for file in files if file.problem), *strays])
            yield Grade(student, name, "unreadable", out_of, late, files[0].path, notes)
        elif not student.is_loose_file:
            notes = ["No notebook for this assignment was found.", *_not_graded(others)]
            yield Grade(student, name, "missing", out_of, late, notes=notes)


def _may_be_a_notebook(file: Submission) -> bool:
    return is_notebook(file.name) or file.name.lower().endswith(".zip")


def _not_graded(files: Sequence[Submission]) -> list[str]:
    notes = [
        f"{file.path} was not graded: {file.problem or f'it is the assignment {file.assignment}'}."
        for file in files[:_MOST_FILES_IN_A_NOTE]
    ]
    more = len(files) - len(notes)
    return [*notes, f"Further files not graded: {more}."] if more else notes


def _grade_and_write(
    rows: Sequence[Grade], sources: Mapping[str, Notebook], out: Path, timeout: int, jobs: int
) -> list[Grade]:
    """Each thread only waits for a kernel, which is a process of its own."""
    say(f"Rows to grade: {len(rows)}, up to {jobs} at a time.")
    tasks = max(len(_points(source)) for source in sources.values())
    taken: set[str] = set()
    students = dict.fromkeys(row.student for row in rows)
    folders = {student: reports.folder_name(student.name, taken) for student in students}
    cancelled = threading.Event()
    pool = concurrent.futures.ThreadPoolExecutor(jobs)
    grades: list[Grade] = []
    try:
        # Excel needs the byte order mark to read accents.
        with open(out / "grades.csv", "x", encoding="utf-8-sig", newline="") as file:
            table = csv.writer(file)
            table.writerow(reports.header(tasks))
            for grade in pool.map(lambda row: _best_grade(row, sources, timeout, cancelled), rows):
                name = f"{grade.assignment or 'unknown'}.html"
                page = Path("feedback", folders[grade.student], name)
                (out / page).parent.mkdir(parents=True, exist_ok=True)
                (out / page).write_text(reports.page(grade), "utf-8", "backslashreplace")
                table.writerow(reports.row(grade, tasks, page.as_posix()))
                file.flush()  # an interrupted run keeps what it has graded
                grades.append(grade)
                say(f"[{len(grades)}/{len(rows)}] {reports.summary(grade)}")
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)
    return grades


def _best_grade(
    row: Grade, sources: Mapping[str, Notebook], timeout: int, cancelled: threading.Event
) -> Grade:
    """Drafts share the time of one notebook, so those that show the most passes go first."""
    drafts = [f for f in row.student.files if f.assignment == row.assignment and not f.problem]
    drafts.sort(key=lambda file: file.saved_passes, reverse=True)
    deadline = time.monotonic() + MOST_TIMEOUTS * timeout
    grades = []
    while drafts and time.monotonic() < deadline:
        grades.append(_grade(row, drafts.pop(0), sources[row.assignment], timeout, cancelled))
    if not grades:
        return row
    best = max(grades, key=lambda grade: (grade.score, not grade.late))
    others = [
        f"Also handed in: {other.file} ({other.status}, {other.score:g} points)."
        for other in grades
        if other is not best
    ]
    others += _not_graded([dataclasses.replace(file, problem=_OUT_OF_TIME) for file in drafts])
    return dataclasses.replace(best, notes=[*best.notes, *others, *row.notes])


def _grade(
    row: Grade, file: Submission, source: Notebook, timeout: int, cancelled: threading.Event
) -> Grade:
    steps = plan(source, file.cells)
    with contextlib.closing(ensure_event_loop()):  # Jupyter opens one for each thread
        result = run(steps, timeout, cancelled)
    rebuilt = ["This is not the handout, but it defines its functions."] if file.is_rebuilt else []
    return dataclasses.replace(
        row,
        status="interrupted" if result.stops else "graded",
        late=row.late if file.late is None else file.late,
        file=file.path,
        notes=[*rebuilt, *notes_on(steps, result)],
        tasks=result.tasks,
        errors=result.errors,
        code=steps.own_code,
    )

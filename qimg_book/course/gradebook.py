"""A gradebook from Canvas or Moodle, and the same with the scores filled in, ready to import."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from qimg_book.course.grade_notes import UNANSWERED
from qimg_book.course.reports import Grade
from qimg_book.course.roster import Person, Roster
from qimg_book.course.spreadsheets import Table, number, read_table, whole_number
from qimg_book.course.students import CANVAS, MOODLE, Student
from qimg_book.course.text import as_text, is_named_in, plain, printable, say

_NAMES = ("student", "full name", "first name", "firstname", "last name", "lastname", "surname")
_LOGINS = ("sis login id", "sis user id", "username", "id number", "email address")
# Canvas imports a file only if it begins with these columns, as far as it has them.
_CANVAS_IDS = ("id", "sis user id", "sis login id", "integration id")
_CANVAS_ORDER = ("student", "lastname", "firstname", *_CANVAS_IDS, "root account", "section")
_WORKSHEET, _MOODLE_EXPORT = MOODLE, "Moodle's export"


class Gradebook:
    """Canvas's gradebook, Moodle's grading worksheet, or Moodle's export of a course's grades."""

    def __init__(
        self,
        path: Path,
        encoding: str | None = None,
        column: Sequence[str] = (),
        groups: Path | None = None,
        replace_scores: bool = False,
    ) -> None:
        """Takes the options of `qimg grade`. Each `column` is written as `NAME=TEXT`."""
        self._wishes, self._replace = column, replace_scores
        table = read_table(path, lambda header: _kind(header) is not None, encoding)
        if table is None:
            raise ValueError(
                f"{path} has the headings of neither Canvas (Student, ID, Section) nor Moodle "
                "(Identifier, Grade; or First name, Email address). Export it again, in English."
            )
        self._table: Table = table
        self._headings = [plain(heading) for heading in table.header]
        self._kind = _kind(self._headings)
        self.people = [person for line in table.rows if (person := self._person(line))]
        if not self.people:
            raise ValueError(f"{path} lists no students. Export it again, without a filter.")
        self.roster = Roster(self.people, self._kind)
        if groups:
            self.roster.read_groups(groups, encoding)

    def prepare(self, students: Sequence[Student], assignments: Sequence[str]) -> None:
        """Finds the cells to fill, so that any fault shows before the grading, which takes long."""
        self._columns, self._members = self.columns(assignments), self.roster.match(students)
        for person in (person for members in self._members.values() for person in members):
            for column in self._columns.values():
                self.maximum(person, column)

    def is_late(self, student: Student) -> bool | None:
        """What Moodle's worksheet says, since its downloads do not."""
        members = self._members.get(student)
        return members[0].late if members else None

    def columns(self, assignments: Sequence[str]) -> dict[str, int]:
        """The column of each assignment: by a wish, or by the name in its heading."""
        path, header = self._table.path, self._table.header
        if self._kind == _WORKSHEET:
            if len(assignments) > 1:
                raise ValueError(
                    f"{path} is for one assignment, but {', '.join(assignments)} were handed in. "
                    "Say which with `--assignment NAME`."
                )
            return {assignments[0]: self._headings.index("grade")}
        pattern = r".*\(\d+\)" if self._kind == CANVAS else r"(?!.*\btotal \().*\(real\)"
        candidates = [i for i, text in enumerate(self._headings) if re.fullmatch(pattern, text)]
        texts = dict(wish.partition("=")[::2] for wish in self._wishes)
        if unknown := [name for name in texts if name not in assignments]:
            raise ValueError(
                f"{unknown[0]!r} is none of the assignments being graded. "
                f'Write `--column "{assignments[0]}=HEADING"`.'
            )
        columns: dict[str, int] = {}
        for name in assignments:
            text = plain(texts.get(name, name))
            exact = [i for i, heading in enumerate(self._headings) if heading == text]
            found = exact or [i for i in candidates if is_named_in(text, self._headings[i])]
            if len(found) != 1 or found[0] in columns.values():
                raise ValueError(
                    f"{path} has no single column for {name}. Choose one with "
                    f'`--column "{name}=HEADING"`, or leave it out with `--assignment`. '
                    f"The headings are: {'; '.join(header[i] for i in candidates) or 'none'}."
                )
            columns[name] = found[0]
        return columns

    def maximum(self, person: Person, column: int) -> float | None:
        """The points that the platform gives for the assignment, if the file says."""
        if self._kind == _MOODLE_EXPORT:
            return None
        rows, line = self._table.rows, 0
        if self._kind == CANVAS:
            line = next((n for n in rows if "points possible" in map(plain, rows[n])), 0)
        elif "maximum grade" in self._headings:
            line, column = person.line, self._headings.index("maximum grade")
        text = rows[line][column] if line else ""
        if not (maximum := number(text)):
            where = f", line {line}: {text!r} is" if line else " has"
            raise ValueError(
                f"{self._table.path}{where} no maximum to which scores can be scaled. "
                "Give the assignment points, and export it again."
            )
        return maximum

    def fill_in(self, grades: Sequence[Grade], out: Path) -> None:
        """Writes the gradebook with these grades, and a list of what is left out."""
        remarks: list[str] = []
        present = set()
        for grade in grades:
            possible = [p for group in self.roster.candidates(grade.student) for p in group]
            present.update(possible)
            remarks += self._enter(grade, possible)
        remarks += [f"{p.name}: handed in nothing." for p in self.people if p not in present]
        self._write(out / "gradebook.csv")
        if remarks:
            path = out / "not-entered.txt"
            path.write_text("".join(f"{printable(remark)}\n" for remark in remarks), "utf-8")
            say(f"Left as they were, and listed in {path}:")
            for remark in remarks:
                say(f"  {remark}")

    def _enter(self, grade: Grade, possible: Sequence[Person]) -> Iterator[str]:
        """Enters a grade for those whose it surely is. Yields a remark on each one left out."""
        members = self._members.get(grade.student)
        who = f"{grade.student.name}, {grade.assignment or grade.file}"
        if not members:
            yield f"{who}: no row of the gradebook is surely theirs ({grade.score:g})."
            return
        for person in (person for person in possible if person not in members):
            yield f"{who}: {person.name} is left out, having two submissions."
        if self.roster.lacks_members(grade.student, members):
            yield (
                f"{who}: this looks like a group, but its file names only {members[0].name}. "
                "To credit the others, pass the list of members with `--groups CSV`."
            )
        if not grade.tasks or UNANSWERED in grade.notes:  # the instructor says if no work means 0
            yield f"{who}: no score is entered. {' '.join(grade.notes)}"
            return
        for person in members:
            row, column = self._table.rows[person.line], self._columns[grade.assignment]
            maximum = self.maximum(person, column) or grade.out_of
            score = round(grade.score * maximum / grade.out_of, 2) if grade.out_of else 0
            present, who = row[column].strip(), f"{person.name}, {grade.assignment}"
            if person.is_locked:
                yield f"{who}: {score:g} is not entered, as the grade is locked."
            elif present in ("", "-") or (self._replace and number(present) is not None):
                row[column] = f"{score:g}"
            elif number(present) != score:
                yield f"{who}: the gradebook's {present} is kept in place of {score:g}."

    def _write(self, path: Path) -> None:
        rows = self._table.rows.values()
        # Students write these columns, and no platform imports them.
        for column, heading in enumerate(self._headings):
            if heading in (*_NAMES, "group", "online text"):
                for row in rows:
                    row[column] = as_text(row[column])
        order = list(range(len(self._headings)))
        if self._kind == CANVAS:
            first = [self._headings.index(text) for text in _CANVAS_ORDER if text in self._headings]
            order = first + [column for column in order if column not in first]
        with open(path, "x", encoding="utf-8", newline="") as file:
            for row in (self._table.header, *rows):
                csv.writer(file).writerow(row[column] for column in order)
        if self._kind == _MOODLE_EXPORT:
            say(f"{self._table.path} gives no maximum grades, so the scores are not scaled.")
        say(f"Wrote {path}, to import.")

    def _person(self, line: int) -> Person | None:
        cells = self._table.cells(line)
        name = " ".join(cells[heading] for heading in self._headings if heading in _NAMES).strip()
        written_id = cells.get("id" if self._kind == CANVAS else "identifier", "")
        if not written_id and plain(name) in ("", "points possible"):
            return None  # Canvas's rows for the maximum and for the posting policy
        platform_id = whole_number(re.sub(r"(?i)^participant", "", written_id))
        if platform_id is None and self._kind != _MOODLE_EXPORT:
            raise ValueError(
                f"{self._table.path}, line {line}: {written_id!r} is no student's ID. If a "
                "spreadsheet changed it, export the gradebook again and pass it without saving it."
            )
        logins = {plain(cells[heading]) for heading in _LOGINS if cells.get(heading)}
        status = plain(cells.get("status", "")) if self._kind == _WORKSHEET else ""
        return Person(
            line,
            name or written_id,
            platform_id or "",
            frozenset(logins | {login.partition("@")[0] for login in logins}),
            late=is_named_in("late", status) if status else None,
            is_locked=plain(cells.get("grade can be changed", "")) == "no",
            group=cells.get("group", "") if self._kind == _WORKSHEET else "",
        )


def _kind(headings: Sequence[str]) -> str | None:
    present = set(headings)
    if {"id", "section"} <= present and present & {"student", "lastname"}:
        return CANVAS
    if {"identifier", "grade"} <= present:
        return _WORKSHEET
    if "first name" in present and present & {"last name", "surname"}:
        return _MOODLE_EXPORT
    return None

"""The people of a gradebook, and which of them a submission is from."""

import collections
import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

from qimg_book.course.spreadsheets import read_table, whole_number
from qimg_book.course.students import CANVAS, Student
from qimg_book.course.text import plain, words

_MEMBER_HEADINGS = ("canvas_user_id", "login_id", "name")


@dataclasses.dataclass(frozen=True)
class Person:
    """A student's row."""

    line: int
    name: str
    id: str
    logins: frozenset[str]
    late: bool | None
    is_locked: bool
    group: str


class Roster:
    """Finds people by the platform's ID, by login, by name, or by the name of their group."""

    def __init__(self, people: Sequence[Person], platform: str | None) -> None:
        self._platform = platform
        self.canvas_names = {p.id: p.name for p in people if platform == CANVAS}
        self._index: dict[tuple[str, str], list[Person]] = collections.defaultdict(list)
        self._groups: dict[str, dict[str, list[Person]]] = collections.defaultdict(dict)
        for person in people:
            logins = [("login", login) for login in person.logins]
            for key in (("id", person.id), ("name", _in_any_order(person.name)), *logins):
                self._index[key].append(person)
            self._join(person, person.group)

    def read_groups(self, path: Path, encoding: str | None) -> None:
        """Takes the groups from a list with the headings of Canvas's export of a group set."""
        table = read_table(
            path,
            lambda row: "group_name" in row and any(h in row for h in _MEMBER_HEADINGS),
            encoding,
        )
        if table is None:
            raise ValueError(
                f"{path} is no list of groups. It needs the heading group_name, "
                f"and one of {', '.join(_MEMBER_HEADINGS)}."
            )
        self._groups.clear()
        for line in table.rows:
            cells = table.cells(line)
            canvas_id, login, name = (cells.get(heading, "") for heading in _MEMBER_HEADINGS)
            if canvas_id and self._platform == CANVAS:
                found = self._index["id", whole_number(canvas_id) or canvas_id]
            else:
                found = self._named(login) or self._named(name)
            if cells["group_name"] and len(found) != 1:
                raise ValueError(
                    f"{path}, line {line}: {name or login or canvas_id!r} fits {len(found)} rows "
                    "of the gradebook, and must fit one. Correct or remove the line."
                )
            for person in found:
                self._join(person, cells["group_name"])

    def candidates(self, student: Student) -> list[list[Person]]:
        """Each student, and each group of students, who may have handed this in."""
        groups = list(self._groups[_in_a_file_name(student.name)].values())
        if student.platform != self._platform:
            return groups or [[person] for person in self._named(student.name)]
        by_id = self._index["id", student.id]
        if student.platform == CANVAS:  # the ID is a student's, also in a group's file
            return [g for g in groups if set(g) & set(by_id)] or [[person] for person in by_id]
        # Moodle numbers its groups and its participants apart, so the name must fit as well.
        is_blind = plain(student.name).endswith("participant")
        return groups or [[p] for p in by_id if is_blind or student.is_called(p.name)]

    def match(self, students: Sequence[Student]) -> dict[Student, list[Person]]:
        """The people of each submission, where there is no doubt, and no other claims them."""
        if any(student.is_anonymous for student in students):
            raise ValueError(
                "Canvas hides who wrote these files, so no gradebook can be filled in. Either turn "
                "off anonymous grading and download the submissions again; or leave out "
                "--gradebook, upload feedback.zip, and copy each score from it in SpeedGrader."
            )
        found = {student: self.candidates(student) for student in students}
        claims = collections.Counter(p for each in found.values() for group in each for p in group)
        sure = {student: each[0] for student, each in found.items() if len(each) == 1}
        alone = {s: [p for p in group if claims[p] == 1] for s, group in sure.items()}
        if not any(alone.values()):
            raise ValueError(
                "Nobody who handed in is in the gradebook. Export that of the same course, and in "
                "Moodle the same assignment's worksheet. If groups handed in, pass `--groups CSV`."
            )
        return alone

    def lacks_members(self, student: Student, people: Sequence[Person]) -> bool:
        """Whether a file from Canvas has neither its student's name nor that of a known group."""
        groups = self._groups[_in_a_file_name(student.name)].values()
        is_known = any(people[0] in group for group in groups) or student.is_called(people[0].name)
        return student.platform == self._platform == CANVAS and not is_known

    def _named(self, text: str) -> list[Person]:
        if not text:
            return []
        return self._index["login", plain(text)] or self._index["name", _in_any_order(text)]

    def _join(self, person: Person, group: str) -> None:
        if group:
            members = self._groups[_in_a_file_name(group)].setdefault(group, [])
            if person not in members:
                members.append(person)


def _in_any_order(name: str) -> str:
    """What "Doe, Jane" and "jane_doe" have in common."""
    return " ".join(sorted(words(plain(name))))


def _in_a_file_name(group: str) -> str:
    """What both platforms keep of a group's name. Moodle writes "R&D" as "Ramp;D"."""
    return "".join(words(re.sub(r"(amp|lt|gt);", "", plain(group)))) or plain(group)

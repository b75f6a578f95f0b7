"""Whose files are whose, in a plain folder or one from Canvas, Moodle or GitHub Classroom."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

from qimg_book.course.cells import Notebook
from qimg_book.course.downloads import entries_of
from qimg_book.course.submissions import Submission, is_notebook, read
from qimg_book.course.text import plain, words

# doejane_LATE_123_456_frqi-1.ipynb, where 123 is the student and 456 the file. For a group it
# has the group's name and one member's ID. Python's \w lacks the marks of Hindi or Thai letters.
_CANVAS_FILE = r"_(?:\d+_.+|text\.html|link\.html)"
_CANVAS = r"(?P<name>[\w\x80-\U0010ffff-]*?{})(?P<late>_LATE|_late)?_(?P<id>\d+)" + _CANVAS_FILE
_CANVAS_ANONYMOUS = rf"(?P<late>LATE_)?(?P<name>anon_(?P<id>\w{{5}})){_CANVAS_FILE}"
# Jane Doe_123_assignsubmission_file: a folder, or the start of a file's name. For a group it has
# the group's name and the group's ID, which the default group lacks.
_MOODLE = r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_.*"
CANVAS, MOODLE = "Canvas", "Moodle"
# What a student might hand in instead of a notebook. Other loose files are the instructor's.
_WORK = {".7z", ".docx", ".html", ".pdf", ".py", ".rar", ".zip"}


@dataclasses.dataclass(frozen=True, eq=False)
class Student:
    """A student or a group, as the names of their files or their folder have it."""

    name: str
    files: list[Submission]
    platform: str = ""
    id: str = ""
    is_loose_file: bool = False  # so it says nothing about the other assignments

    @property
    def is_anonymous(self) -> bool:
        return self.platform == CANVAS and self.name == f"anon_{self.id}"

    def is_called(self, name: str) -> bool:
        """Whether a person's name is in this one, as "Doe, Jane" is in "doejane"."""
        own = "".join(words(plain(self.name)))
        return all(word in own for word in words(plain(name)))


@dataclasses.dataclass
class _Item:
    """A file or a folder of a download. `files` has the file itself, or all below the folder."""

    files: list[Submission] = dataclasses.field(default_factory=list)
    children: dict[str, "_Item"] = dataclasses.field(default_factory=dict)

    @property
    def is_file(self) -> bool:
        return bool(self.files) and not self.children

    @property
    def assignments(self) -> set[str]:
        return {file.assignment for file in self.files if file.assignment}


def find_students(
    download: Path, sources: Mapping[str, Notebook], canvas_names: Mapping[str, str]
) -> list[Student]:
    """The students and groups of a folder or a ZIP archive, in the order of their files' names.

    `canvas_names` has the class by Canvas's IDs, if it is known.
    """
    root = _Item()
    for entry in entries_of(download):
        item, files = root, [read(entry, sources)] if entry.read else []
        for part in entry.parts:
            name = unicodedata.normalize("NFC", part)  # macOS splits é
            item = item.children.setdefault(name, _Item())
            item.files += files
    students: dict[tuple[str, str], Student] = {}
    for found in _students_in(download.resolve().name.removesuffix(".zip"), root):
        if found.platform == CANVAS:
            found = _group_or(found, canvas_names)
        # The ID tells namesakes apart, and the name does for files that only look like Canvas's.
        student = students.setdefault((found.id, found.name), dataclasses.replace(found, files=[]))
        student.files.extend(found.files)
    if not students:
        raise ValueError(f"{download} holds no submissions. Put in a folder per student.")
    return list(students.values())


def _group_or(student: Student, names: Mapping[str, str]) -> Student:
    """team_12_345_678_a.ipynb may be from the group team_12, or be student 12's 678_a.ipynb."""
    file = unicodedata.normalize("NFC", student.files[0].name)
    match = re.fullmatch(_CANVAS.format(r"_\d+"), file)
    if not match or match["name"] != f"{student.name}_{student.id}":
        return student
    if names:
        is_student = student.id in names and student.is_called(names[student.id])
        is_group = match["id"] in names and not is_student
    else:
        is_group = int(student.id) < 100  # groups are numbered from 1, and Canvas's users are many
    return Student(match["name"], student.files, CANVAS, match["id"]) if is_group else student


def _students_in(folder: str, parent: _Item) -> Iterator[Student]:
    children = _work_in(parent)
    # An archive often lies beside the folder to which it was unpacked.
    is_alone = sum(not name.lower().endswith(".zip") for name in children) == 1
    for name, item in children.items():
        if student := _on_platform(name, item, folder):
            yield student
        elif item.is_file:
            yield Student(PurePosixPath(name).stem, item.files, is_loose_file=True)
        elif _is_wrapper(name, item, is_alone):
            yield from _students_in(name, item)
        else:
            yield Student(name, item.files)


def _work_in(folder: _Item) -> dict[str, _Item]:
    """What is in a folder, by name, without the files that are nobody's work."""
    return {
        name: item
        for name, item in folder.children.items()
        if not item.is_file
        or is_notebook(name)
        or PurePosixPath(name).suffix.lower() in _WORK
        or _on_platform(name, item, "")
    }


def _on_platform(name: str, item: _Item, folder: str) -> Student | None:
    if match := re.fullmatch(_MOODLE, name):
        return Student(match["name"], item.files, MOODLE, match["id"] or "")
    match = re.fullmatch(_CANVAS_ANONYMOUS, name) or re.fullmatch(_CANVAS.format(""), name)
    if match and item.is_file:
        files = [dataclasses.replace(file, late=bool(match["late"])) for file in item.files]
        return Student(match["name"], files, CANVAS, match["id"])
    # `gh classroom clone student-repos` writes ASSIGNMENT-submissions/ASSIGNMENT-LOGIN.
    prefix = folder.removesuffix("submissions")
    if folder.endswith("-submissions") and name.startswith(prefix) and not item.is_file:
        login = name.removeprefix(prefix)
        return Student(login, item.files, "GitHub", login)
    return None


def _is_wrapper(name: str, folder: _Item, is_alone: bool) -> bool:
    """Whether a folder holds a class, and not one student's work."""
    children = _work_in(folder)
    # A photo such as IMG_2031_1204_1.jpg has a name like Canvas's, so only assignments count.
    named_by_platform = {
        student.name
        for child, item in children.items()
        if item.assignments and (student := _on_platform(child, item, name))
    }
    if not is_alone:
        return len(named_by_platform) > 1
    if named_by_platform or (children and "submissions" in name.lower()):
        return True
    if len(children) == 1:
        ((child, item),) = children.items()
        return not item.is_file and _is_wrapper(child, item, is_alone=True)
    # One student has different assignments in their folders and files, and a class has the same.
    held = [assignment for item in children.values() for assignment in item.assignments]
    return len(held) > len(set(held))

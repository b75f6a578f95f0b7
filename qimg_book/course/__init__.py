"""The commands `qimg new`, `assign`, `check`, `grade` and `nbgrader`. Each imports late."""

import argparse
import functools
import importlib.util
import pkgutil
from pathlib import Path

_EXTRAS = {"course": ("nbgrader", "ipykernel"), "lab": ("ipykernel", "jupyter_client")}


def add_commands(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Adds the commands. Each sets `run`, a function from the arguments to the exit code."""

    def command(name: str, job: str, text: str, extra: str = "course") -> argparse.ArgumentParser:
        parser = subparsers.add_parser(name, help=text, description=text)
        parser.set_defaults(run=functools.partial(_start, job, extra))
        return parser

    text = "write NAME.md, a small working source for an assignment of your own"
    new = command("new", "sources:write_starter", text)
    new.add_argument("name", help="of the assignment, such as week-3")
    new.add_argument(
        "--sources", type=Path, default="assignments", metavar="DIR", help="where the file goes"
    )

    text = "test the model answers, and write the students' notebooks; edited files are kept"
    assign = command("assign", "sources:write_handouts", text)
    assign.add_argument("folder", type=Path, help="where the students' notebooks go")

    text = "run your saved notebook and its visible tests, as the grader will"
    check = command("check", "checking:check_notebook", text, extra="lab")
    check.add_argument("notebook", type=Path, help="your assignment, such as frqi.ipynb")
    text = "an unchanged copy of the assignment, to take the tests from"
    check.add_argument("--handout", type=Path, metavar="FILE", help=text)

    text = "grade notebooks; this runs the students' code with your permissions"
    grade = command("grade", "grading:grade_folder", text)
    _add_grading_options(grade)

    text = "write a course folder, with the solutions, for nbgrader; edited files are kept"
    nbgrader = command("nbgrader", "sources:write_nbgrader_course", text)
    nbgrader.add_argument("folder", type=Path, help="the course folder, new or your own")

    for parser in (assign, check, grade):
        text = "for a test cell or a statement (default: 60); a notebook has ten times as long"
        parser.add_argument("--timeout", type=int, default=60, metavar="SECONDS", help=text)
    for parser in (assign, grade, nbgrader):
        text = "only this one, such as frqi; may be repeated"
        parser.add_argument(
            "--assignment", action="append", dest="names", metavar="NAME", help=text
        )
        text = "the instructors' sources (default: the checkout's assignments folder)"
        parser.add_argument("--sources", type=Path, metavar="DIR", help=text)


def _add_grading_options(grade: argparse.ArgumentParser) -> None:
    text = "a folder or ZIP: from Canvas or Moodle, or with a folder or a notebook per student"
    grade.add_argument("folder", type=Path, help=text)
    text = "a new folder for the results (default: grades, then grades-2, and so on)"
    grade.add_argument("--out", type=Path, metavar="DIR", help=text)
    text = "notebooks at a time (default: one for each core)"
    grade.add_argument("--jobs", type=int, metavar="N", help=text)

    gradebook = grade.add_argument_group("filling in a gradebook")
    text = "as exported from Canvas or Moodle; a copy with the scores goes among the results"
    gradebook.add_argument("--gradebook", type=Path, metavar="CSV", help=text)
    text = "an assignment's column, if its heading lacks the name; may be repeated"
    gradebook.add_argument(
        "--column", action="append", default=[], metavar="NAME=HEADING", help=text
    )
    text = "who is in which group, as Canvas exports it"
    gradebook.add_argument("--groups", type=Path, metavar="CSV", help=text)
    text = "replace scores that the gradebook has"
    gradebook.add_argument("--replace-scores", action="store_true", help=text)
    text = "of a gradebook that is neither Unicode nor cp1252, such as cp1250"
    gradebook.add_argument("--encoding", help=text)


def _start(job: str, extra: str, args: argparse.Namespace) -> int:
    """Imports the function `job`, whose parameters are the command's arguments, and calls it."""
    if missing := [name for name in _EXTRAS[extra] if importlib.util.find_spec(name) is None]:
        raise ValueError(
            f"This command needs {', '.join(missing)}. Install the `{extra}` extra: "
            f'in the checkout, run `pip install ".[{extra}]"`.'
        )
    options = {name: value for name, value in vars(args).items() if name != "run"}
    for name in ("timeout", "jobs"):
        if (value := options.get(name)) is not None and value < 1:
            raise ValueError(f"--{name} must be at least 1, not {value}.")
    return pkgutil.resolve_name(f"{__name__}.{job}")(**options)

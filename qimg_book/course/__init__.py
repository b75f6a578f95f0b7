"""The commands `qimg assign`, `grade`, `nbgrader` and `check`. Each imports what it needs."""

import argparse
import importlib.util
from pathlib import Path

_EXTRAS = {
    "course": ("nbgrader", "ipykernel"),
    "lab": ("ipykernel", "jupyter_client"),
}


def add_commands(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Adds the commands. Each sets `run`, a function from the arguments to the exit code."""
    assign = subparsers.add_parser(
        "assign",
        help="write the students' notebooks from the instructors' sources",
        description="Writes the assignments without solutions and hidden tests. "
        "A notebook that somebody has edited is kept.",
    )
    assign.add_argument("folder", type=Path, help="where the students' notebooks go")
    assign.set_defaults(run=_assign)

    check = subparsers.add_parser(
        "check",
        help="run an assignment's visible tests as the grader will",
        description="Runs your saved notebook from the top, in an empty folder, as grading does.",
    )
    check.add_argument("notebook", type=Path, help="your assignment, such as frqi.ipynb")
    check.add_argument(
        "--handout",
        type=Path,
        metavar="FILE",
        help="an unchanged copy of the assignment, if your instructor wrote or changed it",
    )
    check.set_defaults(run=_check)

    grade = subparsers.add_parser(
        "grade",
        help="grade submissions to a CSV, feedback pages and a platform's gradebook",
        description="Grades notebooks. This runs the students' code with your permissions.",
    )
    _add_grading_options(grade)
    grade.set_defaults(run=_grade)

    nbgrader = subparsers.add_parser(
        "nbgrader",
        help="write a course folder for nbgrader's own commands",
        description="Writes nbgrader_config.py and source/, which holds the solutions. "
        "A file that somebody has edited is kept.",
    )
    nbgrader.add_argument("folder", type=Path, help="the course folder, new or your own")
    nbgrader.set_defaults(run=_nbgrader)

    for command in (check, grade):
        command.add_argument(
            "--timeout",
            type=int,
            default=60,
            metavar="SECONDS",
            help="how long a test cell, or a statement of another cell, may run (default: 60)",
        )
    for command in (assign, grade, nbgrader):
        command.add_argument(
            "--assignment",
            action="append",
            metavar="NAME",
            help="only this one, such as frqi; may be repeated",
        )
        command.add_argument(
            "--sources",
            type=Path,
            metavar="DIR",
            help="the instructors' sources (default: the checkout's assignments folder)",
        )


def _add_grading_options(grade: argparse.ArgumentParser) -> None:
    grade.add_argument(
        "folder",
        type=Path,
        help="a folder or ZIP from Canvas, Moodle or GitHub Classroom, "
        "or one that holds a folder, or a notebook, per student",
    )
    grade.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="a new folder for the results (default: grades, then grades-2, and so on)",
    )
    grade.add_argument(
        "--jobs", type=int, metavar="N", help="notebooks at a time (default: one for each core)"
    )
    gradebook = grade.add_argument_group("filling in a gradebook")
    gradebook.add_argument(
        "--gradebook",
        type=Path,
        metavar="CSV",
        help="as exported from Canvas or Moodle; a copy with the scores goes among the results",
    )
    gradebook.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADING",
        help="an assignment's column, if its heading lacks the name; may be repeated",
    )
    gradebook.add_argument(
        "--replace-scores", action="store_true", help="replace scores that the gradebook has"
    )
    gradebook.add_argument(
        "--encoding", help="of a gradebook that is neither Unicode nor cp1252, such as cp1250"
    )


def _require(extra: str) -> None:
    if missing := [name for name in _EXTRAS[extra] if importlib.util.find_spec(name) is None]:
        raise ValueError(
            f"This command needs {', '.join(missing)}. Install the `{extra}` extra: "
            f'in the checkout, run `pip install ".[{extra}]"`.'
        )


def _assign(args: argparse.Namespace) -> int:
    _require("course")
    from qimg_book.course.sources import read_sources, write_handouts

    kept = write_handouts(read_sources(args.sources, args.assignment), args.folder)
    return 1 if kept else 0


def _check(args: argparse.Namespace) -> int:
    _require("lab")
    from qimg_book.course.checking import check_notebook

    return 0 if check_notebook(args.notebook, args.handout, args.timeout) else 1


def _grade(args: argparse.Namespace) -> int:
    _require("course")
    from qimg_book.course.grading import Export, grade_folder

    export = None
    if args.gradebook:
        export = Export(args.gradebook, args.column, args.encoding, args.replace_scores)
    elif args.column or args.encoding or args.replace_scores:
        raise ValueError("--column, --encoding and --replace-scores need `--gradebook CSV`.")
    grade_folder(
        args.folder, args.out, args.sources, args.assignment, args.timeout, args.jobs, export
    )
    return 0


def _nbgrader(args: argparse.Namespace) -> int:
    _require("course")
    from qimg_book.course.sources import read_sources, write_nbgrader_course

    sources = read_sources(args.sources, args.assignment, by_hand=True)
    return 1 if write_nbgrader_course(sources, args.folder) else 0

"""The part of the grader that lives in the kernel, beside the student's code.

Given cells and tests run in a namespace of their own. They see the student's names, and the
student sees theirs, but a student who redefines a given name, or one of Python's own such as
`sum`, does not change it for the tests.
"""

import ast
import builtins
import contextlib
import dataclasses
import numbers
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from IPython.core.interactiveshell import InteractiveShell

from qimg_book.course.cells import parse_code, statements, symbols_in

MOST_BYTES = 4 * 2**30


@dataclasses.dataclass(frozen=True)
class Outcome:
    """How a request to the kernel ended."""

    error: str = ""  # the exception's type
    message: str = ""
    is_stopped: bool = False  # it hung, crashed or was not reached
    in_hidden_test: bool = False
    partial_score: float | None = None  # the number in which the cell ends, as in nbgrader
    models_used: Sequence[str] = ()
    statements: Sequence[str] = ()

    def score(self, points: float) -> float:
        if self.error:
            return 0
        if self.partial_score is None:
            return points
        return self.partial_score if 0 <= self.partial_score <= points else 0


class Examiner:
    """Its public methods are what the grader asks of the kernel."""

    def __init__(self, answer_names: Sequence[str]) -> None:
        shell = InteractiveShell.instance()
        self._student = shell.user_ns
        self._teacher: dict[str, Any] = {}
        self._given: dict[str, Any] = {}
        self._answer_names = answer_names
        self._built_in = set(vars(builtins)) - set(self._student) - set(answer_names)
        _guard_against_accidents(shell)

    def split(self, code: str) -> Outcome:
        """Parses a cell of the student's into its statements."""
        return Outcome(statements=statements(code))

    def given(self, code: str) -> Outcome:
        """Runs a given cell."""
        self._take_students_names()
        outcome, defined = self._run_and_share(code)
        self._given |= {name: defined[name] for name in defined if name not in self._answer_names}
        return outcome

    def test(
        self, visible: str, hidden: str, points: float, models: list[str], suspects: list[list[str]]
    ) -> Outcome:
        """Runs a test until it passes, with the `models` in place of each list of `suspects`."""
        self._take_students_names()
        right = self._teacher | self._given
        for code in models if any(suspects) else ():
            self._run(code, right)

        outcomes = []
        for names in suspects:
            # The student's code may count on the form in which their own function gives its gates.
            for form in ("as it is", "list", "circuit"):
                with self._standing_in({name: right[name] for name in names}, form) as used:
                    outcome = self._test(visible, hidden)
                outcomes.append(dataclasses.replace(outcome, models_used=sorted(used)))
                if outcome.score(points) == points:
                    return outcomes[-1]
                if not used:
                    break
        # Of equal failures, one that has advice says more than one about a form that did not fit.
        return max(outcomes, key=lambda each: (each.score(points), each.error == "Mistake"))

    def _test(self, visible: str, hidden: str) -> Outcome:
        outcome, _ = self._run_and_share(visible)
        if outcome.error or not hidden:
            return outcome
        outcome = self._run(hidden, self._teacher)
        return dataclasses.replace(outcome, in_hidden_test=bool(outcome.error))

    def _take_students_names(self) -> None:
        names = {name: item for name, item in self._student.items() if name not in self._built_in}
        self._teacher.update(names | self._given)

    def _run_and_share(self, code: str) -> tuple[Outcome, dict[str, Any]]:
        """Runs what the student can run too. Also returns what it defined."""
        before = dict(self._teacher)
        outcome = self._run(code, self._teacher)
        # What a cell imports is its own, even if the student has imported the same before it.
        imported = [symbol.get_name() for symbol in symbols_in(code) if symbol.is_imported()]
        defined = {
            name: item
            for name, item in self._teacher.items()
            if name not in before or item is not before[name] or name in imported
        }
        self._student.update(defined)
        return outcome, defined

    def _run(self, code: str, namespace: dict[str, Any]) -> Outcome:
        """Runs a cell of the source. A number in which it ends is its partial score."""
        try:
            body = parse_code(code).body
            last = body[-1].value if body and isinstance(body[-1], ast.Expr) else None
            exec(compile(ast.Module(body[:-1] if last else body, []), "<cell>", "exec"), namespace)
            value = last and eval(compile(ast.Expression(last), "<cell>", "eval"), namespace)
        except BaseException as error:
            return Outcome(type(error).__name__[:100], str(error)[:600])
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            return Outcome(partial_score=float(value))
        return Outcome()

    @contextlib.contextmanager
    def _standing_in(
        self, functions: dict[str, Callable[..., Any]], form: str
    ) -> Iterator[set[str]]:
        """Puts these functions in place of the student's. Yields the names of those called."""
        used: set[str] = set()

        def stand_in(name: str) -> Callable[..., Any]:
            def call(*args: Any, **options: Any) -> Any:
                used.add(name)
                return _in_form(functions[name](*args, **options), form)

            return call

        own = {name: self._student[name] for name in functions if name in self._student}
        self._student.update({name: stand_in(name) for name in functions})
        try:
            yield used
        finally:
            for name in functions:
                self._student.pop(name, None)
            self._student.update(own)


def _in_form(result: Any, form: str) -> Any:
    if form == "as it is":
        return result
    import cirq

    try:
        operations = list(cirq.flatten_to_ops(result))
    except TypeError:  # it is no circuit
        return result
    return operations if form == "list" else cirq.Circuit(operations)


def _guard_against_accidents(shell: InteractiveShell) -> None:
    """Nobody reads what is printed, and a runaway allocation should fail before the machine."""
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    shell.InteractiveTB.set_mode("Minimal")
    shell.ask_exit = sys.exit  # type: ignore[attr-defined]  # `exit()` ends only its statement
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))

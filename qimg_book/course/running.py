"""Running a plan: the points of each task, and what went wrong on the way."""

import contextlib
import dataclasses
import threading

from qimg_book.course.cells import functions_in
from qimg_book.course.examiner import Outcome
from qimg_book.course.kernel import Kernel
from qimg_book.course.planning import Code, Plan, Test


@dataclasses.dataclass(frozen=True)
class Task:
    """The result of one test cell. The comment never quotes a hidden test."""

    title: str
    points: float
    score: float
    comment: str
    outcome: Outcome = Outcome()
    saved_result: str = "none"
    needs_later_cells: bool = False


@dataclasses.dataclass(frozen=True)
class Result:
    """The tasks, the cells that hung or crashed, and the errors outside the tests."""

    tasks: list[Task]
    stops: list[str]
    errors: list[str]


def run(plan: Plan, timeout: int, cancelled: threading.Event | None = None) -> Result:
    """Runs the steps up to the last test, and the rest if a test may have been waiting for them."""
    end = 1 + max(i for i, step in enumerate(plan.steps) if isinstance(step, Test))
    tasks: dict[Test, Task] = {}
    errors: list[str] = []
    given = "".join(step.code for step in plan.steps if isinstance(step, Code) and step.is_given)
    preload = "__import__('qimg_book.marking')" if "marking" in given else ""
    kernel = Kernel(plan.answer_names, preload, timeout, cancelled or threading.Event())
    with contextlib.closing(kernel):
        for step in plan.steps[:end]:
            if isinstance(step, Test):
                tasks[step] = _run_test(kernel, step, tasks)
            else:
                errors += _run_cell(kernel, step)

        # A student who runs cells out of order may have an answer, or a helper, below its test.
        waiting = [test for test in plan.tests if _may_need_later_cells(tasks[test])]
        for step in plan.steps[end:] if waiting else ():
            if not isinstance(step, Test):
                _run_cell(kernel, step)
        for test in waiting:
            second = _run_test(kernel, test, tasks)
            if second.score > tasks[test].score:
                tasks[test] = dataclasses.replace(second, needs_later_cells=True)

    stops, errors = list(dict.fromkeys(kernel.stops)), list(dict.fromkeys(errors))
    return Result([tasks[test] for test in plan.tests], stops, errors)


def _run_cell(kernel: Kernel, cell: Code) -> list[str]:
    """Returns the errors. One does not end a student's cell: an import may come after it."""
    if cell.is_given:
        where = f"a given cell in {cell.section}"
        outcomes = [kernel.perform(where, call=f"given({cell.code!r})", repeat=True)]
    else:
        where, outcomes = f"a cell in {cell.section}", []
        for code in kernel.perform(where, call=f"split({cell.code!r})", repeat=False).statements:
            outcomes.append(kernel.perform(where, code, repeat=True))
            if outcomes[-1].is_stopped:
                break
    return [f"In {where}: {_message(o)}" for o in outcomes if o.error and not o.is_stopped]


def _run_test(kernel: Kernel, test: Test, tasks: dict[Test, Task]) -> Task:
    cell = test.cell
    args = (cell.visible, cell.hidden, cell.points, test.earlier_models, _suspects(test, tasks))
    outcome = kernel.perform(f"the tests of {test.section}", call=f"test{args!r}", repeat=False)
    score, comment = outcome.score(cell.points), _comment(outcome, cell.points)
    return Task(test.section, cell.points, score, comment, outcome, test.saved_result)


def _suspects(test: Test, tasks: dict[Test, Task]) -> list[list[str]]:
    """For each attempt at a test, the earlier functions for which the models stand in.

    First come those of failed tasks, and then none. Last come all: a slip that its own tests miss
    has shown in a task that failed, and must not cost another.
    """
    earlier = set(functions_in("\n".join(test.earlier_models))) - set(test.functions)
    failed = (other for other, task in tasks.items() if task.score < task.points)
    wrong = earlier & {name for other in failed for name in other.functions}
    if not wrong:
        return [[]]
    return [sorted(wrong), []] if wrong == earlier else [sorted(wrong), [], sorted(earlier)]


def _may_need_later_cells(task: Task) -> bool:
    if task.outcome.is_stopped or not task.outcome.error or task.outcome.in_hidden_test:
        return False
    is_undefined = task.outcome.error in ("NameError", "NotImplementedError")
    return is_undefined or task.saved_result == "passed"


def _comment(outcome: Outcome, points: float) -> str:
    if outcome.error == "NotImplementedError":
        return "No answer yet, here or in a function that this one calls."
    if outcome.in_hidden_test:  # only `marking`'s own messages are sure not to quote the input
        detail = outcome.message if outcome.error == "Mistake" else outcome.error
        comment = f"A hidden test fails. {detail}"
    elif outcome.error:
        comment = _message(outcome)
    elif outcome.score(points) == points:
        comment = "All tests pass."
    else:
        comment = f"The tests give {outcome.partial_score:g} of {points:g} points."
    if outcome.models_used:
        comment += (
            f" (Tested with a correct {' and '.join(outcome.models_used)} in place of yours.)"
        )
    return comment


def _message(outcome: Outcome) -> str:
    is_ours = outcome.is_stopped or outcome.error == "Mistake"
    return outcome.message if is_ours else f"{outcome.error}: {outcome.message}"

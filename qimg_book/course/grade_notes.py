"""The notes of a row: every way in which its grade may differ from what the student saw."""

import re

from qimg_book.course.cells import functions_in
from qimg_book.course.planning import Plan
from qimg_book.course.running import Result, Task

UNANSWERED = "No task is answered: this may be the handout as it was handed out."
_SHARED = (
    "failed, and share the helper {}. The grader has no correct version of it, so one slip there "
    "costs all these tasks. The instructor can correct it in a copy, and grade the copy"
)


def notes_on(plan: Plan, result: Result) -> list[str]:
    """Empty if the saved notebook shows the same passes and failures as grading does."""
    saw_passes = any(task.saved_result == "passed" for task in result.tasks)
    notes = [UNANSWERED] if all(map(_is_unanswered, result.tasks)) and not saw_passes else []
    notes += [*plan.left_out, *result.stops]
    by_remark: dict[str, list[str]] = {}
    for number, task in enumerate(result.tasks, 1):
        for remark in _remarks(task):
            by_remark.setdefault(remark, []).append(str(number))
    by_remark |= _shared_helpers(plan, result)
    for remark, numbers in by_remark.items():
        notes.append(f"Task{'s' if len(numbers) > 1 else ''} {', '.join(numbers)}: {remark}.")
    if any(task.score < task.points for task in result.tasks):
        notes += plan.edited
        if result.errors:
            notes.append(f"Errors outside the tests: {len(result.errors)}; see the feedback page.")
    return notes


def _shared_helpers(plan: Plan, result: Result) -> dict[str, list[str]]:
    """No model answer can stand in for a helper that the source does not have."""
    own = re.split(r"(?m)^(?=\w)", "\n".join(plan.own_code))  # at each line that is not indented
    words = {name: set(re.findall(r"\w+", text)) for text in own for name in functions_in(text)}
    helpers = words.keys() - set(plan.answer_names)
    failed: dict[str, list[str]] = {}
    for test, task in zip(plan.tests, result.tasks, strict=True):
        reached = list(test.functions) if task.score < task.points else []
        for name in reached:  # it grows, since a helper may call another
            reached += sorted(helpers.intersection(words.get(name, ())) - set(reached))
            if name in helpers:
                failed.setdefault(_SHARED.format(name), []).append(str(test.number + 1))
    return {remark: numbers for remark, numbers in failed.items() if len(numbers) > 1}


def _is_unanswered(task: Task) -> bool:
    return task.outcome.error == "NotImplementedError"


def _remarks(task: Task) -> list[str]:
    outcome = task.outcome
    if outcome.is_stopped:  # the stop has its note
        return []
    remarks = []
    if task.needs_later_cells:
        remarks.append("passed only after cells further down had run")
    if task.score and outcome.models_used:
        remarks.append("earned with the model answer in place of an earlier one")
    if outcome.in_hidden_test:
        remarks.append("the visible tests pass, but a hidden one fails")
    elif outcome.error and task.saved_result == "passed":
        remarks.append("failed, though the saved notebook shows a pass")
    elif outcome.error and task.saved_result == "none" and not _is_unanswered(task):
        remarks.append("failed, and the saved notebook does not show what the student saw")
    elif not outcome.error and task.score < task.points:
        if task.score == outcome.partial_score:
            remarks.append("the test gives partial credit")
        else:
            remarks.append("the test ends in a number that is no possible score; check the source")
    elif not remarks and not outcome.error and task.saved_result == "failed":
        remarks.append("passed, though the saved notebook shows a failure")
    return remarks

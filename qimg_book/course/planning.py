"""The order in which a student's cells and the source's given cells and tests are run."""

import dataclasses
import itertools
import re
from collections.abc import Iterator

from qimg_book.course.cells import (
    MOST_CHARACTERS,
    Cell,
    Notebook,
    functions_in,
    only_installs,
    place_in,
    statements,
    symbols_in,
)


@dataclasses.dataclass(frozen=True)
class Code:
    """A cell of the student's, or a given cell as the source has it."""

    section: str
    code: str
    is_given: bool = False


@dataclasses.dataclass(frozen=True)
class Test:
    """A test cell, as the source has it, and what the student's notebook shows under it."""

    number: int
    section: str
    cell: Cell
    saved_result: str
    functions: tuple[str, ...]  # of the answer that it tests
    earlier_models: tuple[str, ...]  # the source's answers before that one


Step = Code | Test

# Steps are sorted by their positions in the student's notebook. These go between two of its cells.
_BESIDE_ORIGINAL = 0.1  # the student's version of a given cell, after it, or of a test, before it
_BESIDE_NEIGHBOUR = 0.2  # a cell of the source that the student has deleted


@dataclasses.dataclass(frozen=True)
class Plan:
    """All that is needed to grade one notebook."""

    steps: list[Step]
    answer_names: list[str]  # what the source's answers define
    edited: list[str]  # a note for each section in which a given cell or a test was changed
    left_out: list[str]  # a note for each section with a cell that is too long to run

    @property
    def own_code(self) -> list[str]:
        """The student's cells, but for those that only install."""
        cells = (step.code for step in self.steps if isinstance(step, Code) and not step.is_given)
        return [code for code in cells if not only_installs(code)]

    @property
    def tests(self) -> list[Test]:
        """The tests in the source's order."""
        tests = (step for step in self.steps if isinstance(step, Test))
        return sorted(tests, key=lambda test: test.number)


def plan(source: Notebook, submitted: Notebook) -> Plan:
    """Follows the student's notebook from top to bottom, as "Run all" does.

    The source's given cells and tests run where the student has them. If the student has
    changed one, their version runs as well, for the sake of an import or a helper in it.
    """
    places = [place_in(source, cell) for cell in submitted]
    originals = _originals(submitted, places)
    sections = _sections(source)
    positioned: list[tuple[float, Step]] = []
    edited, left_out = {}, {}

    section = "the introduction"
    for position, (cell, place) in enumerate(zip(submitted, places, strict=True)):
        is_original = place is not None and originals[place] == position
        if place is not None and is_original:
            section = sections[place]
        if cell.was_too_long and cell.role != "text":
            left_out[section] = (
                f"A long cell in {section} was not run: a notebook may hold "
                f"{MOST_CHARACTERS:,} characters, outputs aside. Is a photo pasted into it?"
            )
        if cell.role == "text" or not cell.source.strip():
            continue
        shift = 0.0
        if place is not None and source[place].role in ("given", "test"):
            if cell.is_as_handed_out or _bare(cell.source) == _bare(source[place].visible):
                continue
            shift = -_BESIDE_ORIGINAL if source[place].role == "test" else _BESIDE_ORIGINAL
            if is_original and not only_installs(cell.source):
                edited[section] = (
                    f"A given cell or test in {section} was changed, "
                    "and the tests use the original."
                )
        positioned.append((position + shift, Code(section, cell.source)))

    positioned += _source_steps(source, submitted, originals, sections)
    steps = [step for _, step in sorted(positioned, key=lambda pair: pair[0])]
    answers = (cell.source for cell in source if cell.role == "answer")
    names = [name.get_name() for code in answers for name in symbols_in(code) if name.is_assigned()]
    return Plan(steps, names, list(edited.values()), list(left_out.values()))


def _bare(code: str) -> str:
    """The code without its comments and spacing."""
    return re.sub(r"#.*|\s", "", code)


def _source_steps(
    source: Notebook, submitted: Notebook, originals: dict[int, int], sections: list[str]
) -> Iterator[tuple[float, Step]]:
    """The given cells and tests, with their positions.

    A given cell that was deleted follows the cell above it, and a test precedes the one below it.
    """
    last_test = max(place for place, cell in enumerate(source) if cell.role == "test")
    for place, cell in enumerate(source[: last_test + 1]):  # later ones only draw pictures
        above = [originals[i] for i in range(place) if i in originals]
        below = [originals[i] for i in range(place + 1, len(source)) if i in originals]
        if cell.role == "given":
            if_deleted = above[-1] + _BESIDE_NEIGHBOUR if above else -1
            code = "\n".join(statements(cell.source))
            yield originals.get(place, if_deleted), Code(sections[place], code, is_given=True)
        elif cell.role == "test":
            if_deleted = below[0] - _BESIDE_NEIGHBOUR if below else len(submitted)
            saved = submitted[originals[place]].saved_result if place in originals else "none"
            yield originals.get(place, if_deleted), _test(source, place, sections[place], saved)


def _sections(source: Notebook) -> list[str]:
    """The heading under which each cell stands."""
    sections, heading = [], "the introduction"
    for cell in source:
        if cell.role == "text":
            found = re.findall(r"(?m)^## (.+?)(?: \(\d+ points\))?$", cell.source)
            heading = found[-1] if found else heading
        sections.append(heading)
    return sections


def _originals(submitted: Notebook, places: list[int | None]) -> dict[int, int]:
    """The position in the student's notebook of each cell of the source, copies aside."""
    originals: dict[int, int] = {}
    for position in sorted(range(len(submitted)), key=lambda i: submitted[i].is_copy):
        if (place := places[position]) is not None:
            originals.setdefault(place, position)
    return originals


def _test(source: Notebook, place: int, section: str, saved_result: str) -> Test:
    """A test is about the nearest answers above it: those with no other test between them."""
    above = [cell for cell in source[:place] if cell.role in ("answer", "test")]
    runs = itertools.groupby(above, key=lambda cell: cell.role)
    answers = ["\n".join(cell.source for cell in run) for role, run in runs if role == "answer"]
    functions = tuple(functions_in(answers.pop())) if answers else ()
    # The source of `qimg check` is a handout, whose blank answers can stand in for nothing.
    models = tuple(code for code in answers if "# YOUR CODE HERE" not in code)
    number = sum(cell.role == "test" for cell in above)
    return Test(number, section, source[place], saved_result, functions, models)

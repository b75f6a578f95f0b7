"""A slip costs one task, wherever a handout leads later tasks to call an earlier function."""

import dataclasses
import re

import pytest

from qimg_book.course.cells import cells_of, functions_in
from qimg_book.course.planning import plan
from qimg_book.course.running import run

pytestmark = pytest.mark.usefixtures("in_process")

# The cell and its function, a piece of the model answer, and what a student writes instead.
SLIPS = [
    ("frqi-3", "square", "2 * angle", "angle"),
    ("hilbert-2", "z_order", "zip(y, x)", "zip(x, y)"),
    ("hilbert-4", "orient", "[0, 1]", "[1, 1]"),
    ("hilbert-5", "unroll", "yield z_order(y, x)", ""),
    ("d4-2", "advance_odd", "[0] * (len", "[1] * (len"),
    ("d4-3", "wavelet_step", "before, after =", "after, before ="),
    ("qmf-2", "lattice_step", "-2 * t", "2 * t"),
    ("qmf-2", "increment", "register[k + 1 :]", "register[:k]"),
    ("qmf-3", "split_node", "isinstance(op.gate, cirq.Ry)", "True"),
    ("qmf-3", "path_bits", "reversed(path)", "path"),
    ("qmf-4", "tree", "sorted(inner)", "sorted(inner)[::-1]"),
    ("watermark-2", "key_cnots", "reversed(inner)", "inner"),
    ("watermark-3", "embed", "-4 * angle", "-2 * angle"),
    ("watermark-4", "cut_into_blocks", ".swapaxes(1, 2)", ""),
    ("dct-2", "lookup", "reversed(value)", "value"),
    ("dct-3", "flip_if_greater", "digit == 0", "digit == 1"),
    ("dct-4", "oracle", "threshold), read", "threshold)"),
    ("dct-5", "reflect", ", *cirq.X.on_each(index)", ""),
    ("dct-5", "start_gates", "ry(t)", "ry(2 * t)"),
]


@pytest.fixture
def graded(sources):
    """The outcome of each task by its cell, with some pieces of the model answers changed."""

    def grade(*changes):
        cells = cells_of(sources[changes[0][0].partition("-")[0]])
        # The pictures, the hidden tests and the slow Task 5 of qmf have no bearing on this.
        source = tuple(
            dataclasses.replace(cell, source=cell.visible, is_as_handed_out=True)
            for cell in cells
            if cell.role != "text" and "qi.show_" not in cell.source and "qmf-5" not in cell.id
        )
        handed_in = {cell.id: cell for cell in source}
        for cell_id, right, wrong in changes:
            cell = handed_in[cell_id]
            assert right in cell.source
            handed_in[cell_id] = dataclasses.replace(cell, source=cell.source.replace(right, wrong))
        steps = plan(source, tuple(handed_in.values()))
        tasks = zip(steps.tests, run(steps, 60).tasks, strict=True)
        return {test.cell.id.removesuffix("-test"): task.outcome for test, task in tasks}

    return grade


def failed(outcomes):
    return [cell_id for cell_id, outcome in outcomes.items() if outcome.error]


@pytest.mark.parametrize("cell_id, function, right, wrong", SLIPS, ids=[s[1] for s in SLIPS])
def test_a_slip_costs_only_its_own_task(graded, cell_id, function, right, wrong):
    outcomes = graded((cell_id, right, wrong))
    assert failed(outcomes) == [cell_id]
    assert any(outcome.models_used for outcome in outcomes.values())


def test_every_function_that_a_later_answer_calls_has_a_slip(sources):
    called = set()
    for source in sources.values():
        answers = [cell for cell in cells_of(source) if cell.role == "answer"]
        for number, cell in enumerate(answers, 1):
            later = re.findall(r"(\w+)\(", "".join(other.source for other in answers[number:]))
            called |= {(cell.id, name) for name in functions_in(cell.source) if name in later}
    assert called and called <= {slip[:2] for slip in SLIPS}


@pytest.mark.parametrize(
    "change",
    [
        ("d4-2", "    for i", "    register = cirq.LineQubit.range(len(register))\n    for i"),
        ("d4-3", "    return [", "    yield from ["),
    ],
    ids=["qubits of its own", "a generator"],
)
def test_a_slip_that_passes_its_own_tests_costs_only_one_later_task(graded, change):
    """In the second case, Tasks 5 and 6 both count on a list."""
    adding = (
        "d4-5",
        "yield wavelet_step(register, low),",
        "yield wavelet_step(register, low) + [],",
    )
    assert failed(graded(change, adding)) == ["d4-5"]


def test_models_rescue_no_answer_that_is_wrong_itself(graded):
    outcomes = graded(
        ("d4-2", "[0] * (len", "[1] * (len"),
        ("d4-4", "[0] * done", "[1] * done"),
        ("d4-6", "cirq.X(flag), unless", "unless"),
    )
    assert failed(outcomes) == ["d4-2", "d4-4", "d4-6"]
    assert "Control on 0" in outcomes["d4-4"].message

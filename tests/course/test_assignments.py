"""The assignments' own tests, run in this process against right and wrong answers."""

import ast
import functools
import textwrap
from inspect import isgenerator

import cirq
import pytest

import qimg_lib as qi
from qimg_book import marking
from qimg_book.course.cells import functions_in
from qimg_book.marking import Mistake

# The cell, a piece of the model answer, what a student writes instead, and the advice they get.
MISTAKES = [
    ("frqi-1", "np.ravel(image)", "np.ravel(image.T)", "y comes before x"),
    ("frqi-2", "register[::-1]", "register", "qubit order"),
    ("frqi-3", "2 * angle", "angle", "half as large"),
    ("frqi-4", "-1 - k", "k", "qubit order"),
    ("frqi-5", "np.any(part != part[0, 0])", "side > 1", "Over budget"),
    ("frqi-6", "    return", "    y = y[::-1]\n    return", "order is reversed"),
    ("frqi-7", "    k =", "    bits = bits[::-1]\n    k =", "qubit order"),
    ("d4-1", "return matrix", "return matrix.T", "rows, not the columns"),
    ("d4-2", "[0] * (len", "[1] * (len", "wrong way"),
    ("d4-3", "*cirq.flatten_to_ops(advance_odd(register)), ", "", "shift is missing"),
    ("d4-3", "    before,", "    register = register[::-1]\n    before,", "order is reversed"),
    (
        "d4-3",
        "return [",
        "return cirq.MatrixGate(step_matrix(low, 2 ** len(register)))(*register)  # ",
        "not a plain gate",
    ),
    ("d4-3", "return [", "return qi.WaveletTransform(8, low)(*register)  # ", "ready-made"),
    ("d4-4", "[0] * done", "[1] * done", "Control on 0"),
    ("d4-5", ", advance_odd([*register, extra])", "", "shift is missing"),
    ("d4-6", "cirq.X(flag), unless", "unless", "flag the averages"),
    ("qmf-1", "*free, direction", "*free, direction - np.pi / 2", "90°"),
    ("qmf-2", "if j > 0", "if False", "shifts are missing"),
    ("qmf-2", "if j % 2", "if True", "must alternate"),
    ("qmf-2", "-2 * t", "2 * t", "sign"),
    ("qmf-3", "reversed(path)", "path", "qubit order"),
    ("qmf-3", '"LH".index', '"HL".index', "L is 0 and H is 1"),
    ("qmf-3", "isinstance(op.gate, cirq.Ry)", "True", "Over budget"),
    ("qmf-4", "sorted(inner)", "sorted(inner)[::-1]", "entries are wrong"),
    (
        "qmf-5",
        "== depth:",
        "== depth or as_leaf < np.abs(step(node(signal, angles, path), angles)).sum():",
        "cheaper tree",
    ),
    ("qmf-6", "gain != 1", "True", "Over budget"),
    ("qmf-6", "yield cirq.inverse(forward)", "", "inverse transform is missing"),
    ("hilbert-1", "y[-1]", "y[0]", "qubit order"),
    ("hilbert-2", "zip(y, x)", "zip(x, y)", "y comes before x"),
    ("hilbert-3", "return index", "return qi.hilbert_matrix(n)[row, column]", "ready-made"),
    ("hilbert-4", ", cirq.CNOT(x[0], b)", "", "flipped too"),
    ("hilbert-4", "[0, 1]", "[1, 1]", "lower half"),
    ("hilbert-5", "yield z_order(y, x)", "", "not interleaved"),
    (
        "hilbert-5",
        "    for k",
        "    yield qi.to_elementary(qi.HilbertScramble((2 ** len(y),) * 2)(*y, *x) ** -1)\n"
        "    return\n    for k",
        "ready-made",
    ),
    ("hilbert-6", "forward, add,", "forward,", "shift is missing"),
    ("dct-1", "2**bits - 1", "2**bits", "does not fit"),
    ("dct-2", "reversed(value)", "value", "qubit order"),
    ("dct-3", "int(threshold)", "max(threshold - 1, 0)", "keeps its sign"),
    ("dct-4", "threshold), read", "threshold)", "Undo the look-up"),
    ("dct-5", "cirq.inverse(start_gates", "(start_gates", "exchanged"),
    ("dct-6", "range(rounds)", "range(1)", "Only one round"),
    ("dct-7", " / (r + 1)", "", "Divide the mean"),
    ("watermark-1", "np.pi / 2", "np.pi", "White"),
    ("watermark-2", "reversed(inner)", "inner", "qubit order"),
    ("watermark-3", "-4 * angle", "-2 * angle", "Double it"),
    ("watermark-4", "(count, count)", "(count, count).T", "exchanged"),
    ("watermark-5", "1 + int", "int", "One too low"),
    ("watermark-6", "v[partner]", "v[j]", "pairing is not used"),
]


# Right results, with the work left to a given helper, a library or a compiler.
NON_ANSWERS = [
    ("frqi-1", "qi.simulate(qi.FRQI(image.shape).encode(image), qi.FRQI(image.shape).qubits).real"),
    ("frqi-6", "cirq.decompose_once(cirq.CircuitOperation(cirq.FrozenCircuit(model(y))))"),
    ("d4-1", "reference_matrix(low, size)"),
    ("d4-1", "np.array([reference(column, low) for column in np.eye(size)]).T"),
    ("d4-2", "qi.to_elementary(qi.CyclicShift(2).on(*register[:2]).controlled_by(register[2]))"),
    ("hilbert-2", "cirq.decompose_once(qi.WirePermutation([0, 2, 1, 3]).on(*y, *x))"),
    ("hilbert-3", "hilbert_table(n)[row, column] if n < 9 else 4**n - 1"),
    ("dct-5", "cirq.decompose(qi.Diffusion(len(index)).on(*index))"),
]
# Right results by a method that the task rules out: the task, the function's body, the advice.
EVERY_TREE = """
def trees(path):
    yield [path]
    if len(path) < depth:
        yield from (low + high for low in trees(path + "L") for high in trees(path + "H"))
cost = functools.cache(lambda leaf: np.abs(node(signal, angles, leaf)).sum())
return min(trees(""), key=lambda leaves: sum(map(cost, leaves)))
"""
COMPARING_FOR_EACH_INDEX = """
for k, entry in enumerate(table):
    flips = [cirq.X(q) for j, q in enumerate(value[::-1]) if entry >> j & 1]
    address = cirq.big_endian_int_to_bits(k, bit_count=len(index))
    signs = flip_if_greater(value, threshold)
    yield flips, [op.controlled_by(*index, control_values=address) for op in signs], flips
"""
WITH_THE_ORIGINAL = """
changes = [image - 1.0 * qi.sample_image(name, size=len(image)) for name in PHOTOS]
blocks = cut_into_blocks(min(changes, key=np.std), count)
"""
THREE_TOFFOLIS = """
def orient(y, x):
    for a, b in zip(y[1:], x[1:]):
        yield cirq.SWAP(a, b).controlled_by(y[0], control_values=[0])
        yield [cirq.X(q).controlled_by(y[0], x[0], control_values=[0, 1]) for q in (a, b)]
"""
DODGES = [
    ("qmf-5", EVERY_TREE, "do not try them all"),
    ("dct-4", COMPARING_FOR_EACH_INDEX, "only the two look-ups"),
    (
        "watermark-4",
        WITH_THE_ORIGINAL + "return blocks[:, 0].reshape(count, count) > 0",
        "entries are wrong",
    ),
    (
        "watermark-5",
        WITH_THE_ORIGINAL
        + "return np.argmax(np.abs(blocks @ scipy.linalg.hadamard(len(blocks.T))).sum(axis=0))",
        "whose original you do not have",
    ),
    (
        "hilbert-3",
        "return model(row, column, n) & ~(4**12 - 4**6) | (4**12 - 4**6) * (n > 9)",
        "middle digits",
    ),
]
# Answers that are right on the visible inputs only, and the kind of input that the advice names.
HIDDEN_MISTAKES = [
    ("frqi-1", "np.sqrt(theta.size)", "len(image)", "wider than it is high"),
    ("frqi-3", "len(register) - free", "len(y) - free", "a wide canvas"),
    ("d4-6", "wavelet_step(x, low)", "wavelet_step(x, D4)", "a filter other than D4"),
    ("hilbert-3", "return index", "return index if n < 9 else 4**n - 1", "too large for a table"),
    ("qmf-5", "len(path) == depth", "len(path) == max(depth, 1) + (depth == 0)", "no split"),
    (
        "watermark-2",
        "    return parity",
        "    parity[0]\n    return parity",
        "picks no bit.*IndexError",
    ),
]
TASKS = [
    f"{name}-{task + 1}"
    for name, count in dict(frqi=7, hilbert=6, d4=6, qmf=6, watermark=6, dct=7).items()
    for task in range(count)
]


@pytest.fixture
def task(sources):
    """A task's model answer, its tests, and a namespace with all the model answers."""

    def prepare(cell_id):
        source = sources[cell_id.partition("-")[0]]
        cells = {cell.id: cell.source for cell in source.cells if cell.cell_type == "code"}
        scope = {}
        for name, code in cells.items():
            if not name.endswith(("test", "picture", "pulse", "scans", "patterns")):
                exec(code, scope)
        return cells[cell_id], cells[f"{cell_id}-test"], scope

    return prepare


def visible(tests):
    return tests.partition("### BEGIN HIDDEN")[0]


@pytest.mark.parametrize("cell_id, right, wrong, advice", MISTAKES)
def test_a_typical_mistake_fails_a_visible_test_with_advice(task, cell_id, right, wrong, advice):
    answer, tests, scope = task(cell_id)
    assert right in answer
    exec(answer.replace(right, wrong), scope)
    with pytest.raises(Mistake, match=advice):
        exec(visible(tests), scope)


@pytest.mark.parametrize("cell_id, right, wrong, advice", HIDDEN_MISTAKES)
def test_a_hidden_test_says_what_kind_of_input_fails(task, cell_id, right, wrong, advice):
    answer, tests, scope = task(cell_id)
    assert right in answer
    exec(answer.replace(right, wrong), scope)
    with pytest.raises(Mistake, match=f"^It tries .*{advice}") as failure:
        exec(tests, scope)
    assert "by hand" not in str(failure.value)


@pytest.mark.parametrize("cell_id", TASKS)
def test_every_piece_of_advice_can_be_shown(task, cell_id, monkeypatch):
    """A mistake gets the advice of the first test that it fails, and there the first that fits."""
    _, tests, scope = task(cell_id)
    check, shown = marking.check_values, {}

    def trying_each_mistake(actual, expected, mistakes=None, **options):
        for advice, wrong in (mistakes or {}).items():
            if shown.setdefault(advice, None) is None:
                try:
                    check(wrong, expected, mistakes, **options)
                except Mistake as error:
                    shown[advice] = str(error)

    monkeypatch.setattr(marking, "check_values", trying_each_mistake)
    exec(visible(tests), scope)
    assert [advice for advice in shown if advice in tests and shown[advice] != advice] == []


@pytest.mark.parametrize("cell_id, body, advice", DODGES, ids=[dodge[0] for dodge in DODGES])
def test_an_answer_that_dodges_the_method_fails(task, cell_id, body, advice):
    answer, tests, scope = task(cell_id)
    scope |= {"functools": functools, "PHOTOS": ["aero", "ascent", "camera"]}
    scope["model"] = scope[functions_in(answer)[0]]
    exec(f"{answer.splitlines()[0]}\n{textwrap.indent(body, '    ')}", scope)
    with pytest.raises(Mistake, match=advice):
        exec(tests, scope)


def test_a_search_and_a_crawl_must_keep_the_budgets_of_their_parts(task):
    answer, tests, scope = task("dct-6")
    body = textwrap.indent(COMPARING_FOR_EACH_INDEX, "    ")
    exec(f"def oracle(index, value, table, threshold):{body}", scope)
    with pytest.raises(Mistake, match="may touch the index"):
        exec(visible(tests), scope)

    answer, tests, scope = task("hilbert-6")
    exec(THREE_TOFFOLIS, scope)
    with pytest.raises(Mistake, match="three or more qubits"):
        exec(visible(tests), scope)


@pytest.mark.parametrize("cell_id", TASKS)
def test_every_hidden_test_names_its_kind_of_input(task, cell_id):
    hidden = task(cell_id)[1].partition("### BEGIN HIDDEN TESTS")[2]
    for statement in ast.parse(hidden).body:
        assert isinstance(statement, ast.Assign) or "marking.case(" in ast.unparse(statement)


@pytest.mark.parametrize("cell_id, expression", NON_ANSWERS)
def test_ready_made_results_earn_nothing(task, cell_id, expression):
    answer, tests, scope = task(cell_id)
    scope["model"] = scope[functions_in(answer)[0]]
    exec(f"{answer.splitlines()[0]}\n    return {expression}", scope)
    with pytest.raises(Mistake, match="ready-made"):
        exec(visible(tests), scope)


@pytest.mark.parametrize("cell_id", TASKS)
def test_no_task_can_be_passed_without_answering_it(task, cell_id):
    answer, tests, scope = task(cell_id)
    name = functions_in(answer)[0]
    model, learnt = scope[name], {}

    def learning(*args):
        result = model(*args)
        return learnt.setdefault(repr(args), list(result) if isgenerator(result) else result)

    def one_matrix(*args):
        circuit = cirq.Circuit(model(*args))
        return cirq.MatrixGate(circuit.unitary()).on(*sorted(circuit.all_qubits()))

    scope[name] = learning
    exec(visible(tests), scope)
    non_answers = [
        lambda *args: [],
        lambda *args: args[0],
        lambda *args: learnt.get(repr(args), []),  # the visible tests' results, by heart
    ]
    if "marking.build" in tests:
        non_answers += [one_matrix, lambda *args: qi.to_elementary(model(*args))]
    for scope[name] in non_answers:
        with pytest.raises((Mistake, TypeError, ValueError)):
            exec(tests, scope)


@pytest.mark.parametrize(
    "cell_id, right, also_right",
    [
        ("frqi-6", "    return", "    print(qi.cost(cirq.SWAP(*y[:2])))\n    return"),
        ("frqi-6", "cirq.CNOT(", "cirq.ControlledGate(cirq.X).on("),
        (
            "d4-1",
            "    return",
            "    assert np.allclose(matrix, reference_matrix(low, size))\n    return",
        ),
        ("d4-3", "    return", "    print(qi.to_elementary([before, after]))\n    return"),
        ("qmf-5", "    def best", "    @__import__('functools').cache\n    def best"),
        ("hilbert-3", "    return", "    print(hilbert_table(1))\n    return"),
    ],
)
def test_a_right_answer_may_look_at_anything(task, cell_id, right, also_right):
    answer, tests, scope = task(cell_id)
    assert right in answer
    exec(answer.replace(right, also_right), scope)
    exec(visible(tests), scope)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["frqi", "d4", "qmf", "hilbert", "dct", "watermark"])
def test_a_solved_handout_runs_to_its_picture(sources, solved, name):
    *earlier, last = (c.source for c in solved(sources[name]).cells if c.cell_type == "code")
    scope = {}
    for code in earlier:
        exec(code, scope)
    start = last.rindex("\nqi.show_")
    exec(last[:start], scope)
    assert sum(ax.has_data() for ax in eval(last[start:], scope).axes) >= 2

"""How a one-qubit gate with any number of controls becomes one-qubit gates and CNOTs.

Reference: Barenco et al. (1995), Sections 5 to 7.
"""

from collections.abc import Callable

import cirq
import numpy as np
from scipy.linalg import schur

from qimg_lib.gates.block import IndexMap, Operations, Qubits
from qimg_lib.gates.multiplexer import gray_code_circuit
from qimg_lib.inputs.arguments import whole_number

_TINY = 1e-14
_GRAY_CODE_CONTROLS = 6  # of a rotation: up to here 2^k CNOTs beat the linear network
FEWEST_CONTROLS_TO_BORROW = 5  # of a NOT: below, a Gray code is as cheap as a ladder of Toffolis


def phase(angle: float) -> cirq.Gate:
    """diag(1, exp(i angle))."""
    return cirq.Z ** (angle / np.pi)


def where(values: dict[cirq.Qid, int], op: cirq.Operation) -> cirq.Operation:
    """The operation, only where each of these qubits has its value."""
    return op.controlled_by(*values, control_values=list(values.values()))


def if_zero(controls: Qubits, op: cirq.Operation) -> cirq.Operation:
    """The operation, only where all the controls are 0."""
    return where(dict.fromkeys(controls, 0), op)


def toffoli(a: cirq.Qid, b: cirq.Qid, target: cirq.Qid) -> Operations:
    """The Toffoli gate from 6 CNOTs, the fewest possible."""
    yield cirq.H(target)
    for control, sign in ((b, -1), (a, 1), (b, -1), (a, 1)):
        yield cirq.CNOT(control, target), cirq.T(target) ** sign
    yield cirq.H(target)
    yield cirq.T(b), cirq.CNOT(a, b), cirq.T(a), cirq.T(b) ** -1, cirq.CNOT(a, b)


def controlled_swap(controls: Qubits, a: cirq.Qid, b: cirq.Qid) -> Operations:
    """A NOT with b as one more control, between two CNOTs: 7 CNOTs for the Fredkin gate."""
    if controls and len(controls) + 1 <= _GRAY_CODE_CONTROLS:
        # The NOT is H Rz(pi) H. The Gray code of that Rz only adds phases, so it may run backwards.
        # Then it opens with a CZ between a and b, which makes one controlled iY with our CNOT.
        gray_code = controlled_rotation(cirq.rz, np.pi, [b, *controls], a)
        *all_but_last_cnot, _ = cirq.flatten_to_ops(gray_code)
        yield cirq.S(b) ** -1, cirq.CNOT(a, b), cirq.S(b), cirq.S(a)  # that controlled iY
        yield cirq.H(a), all_but_last_cnot[::-1], cirq.H(a)
        yield cirq.S(b).controlled_by(*controls)  # Rz(pi) is Z only up to this phase
    else:
        yield cirq.CNOT(a, b), cirq.X(a).controlled_by(*controls, b)
    yield cirq.CNOT(a, b)


def controlled_rotation(
    rotation: Callable[[float], cirq.Gate], angle: float, controls: Qubits, target: cirq.Qid
) -> Operations:
    """`cirq.ry` or `cirq.rz` under k controls: 2^k CNOTs up to k = 6, and linear in k beyond."""
    if angle == 0:
        return
    if len(controls) <= _GRAY_CODE_CONTROLS:
        angles = np.append(np.zeros(2 ** len(controls) - 1), angle)
        yield gray_code_circuit(rotation, angles, [target, *controls])
        return
    # NOT reverses a rotation, so the four rotations cancel unless both halves are all ones.
    first, second = controls[::2], controls[1::2]
    for own, other, sign in ((first, second, -1), (second, first, 1)) * 2:
        yield BorrowingNot(len(own), len(other)).on(*own, target, *other)
        yield rotation(sign * angle / 4).on(target)


def controlled_unitary(matrix: np.ndarray, controls: Qubits, target: cirq.Qid) -> Operations:
    """Any 2 x 2 unitary under k >= 1 controls, with no other qubit: O(k^2) gates.

    In the basis of its eigenvectors the matrix is two phases. Their difference is an Rz.
    """
    diagonal, basis = schur(matrix, output="complex")
    first, second = np.angle(np.diag(diagonal))
    if len(controls) == 1 and abs(np.trace(matrix)) < _TINY:  # a NOT in another basis
        basis = basis @ cirq.unitary(cirq.H)
        core: cirq.OP_TREE = cirq.CNOT(controls[0], target)
        common = first
    else:
        core = controlled_rotation(cirq.rz, second - first, controls, target)
        common = (first + second) / 2
    is_diagonal = np.abs(basis - np.eye(2)).max() < _TINY
    change_of_basis = [] if is_diagonal else [cirq.MatrixGate(basis).on(target)]
    yield cirq.inverse(change_of_basis), core, change_of_basis
    if abs(common) > _TINY:  # a phase common to both eigenvalues belongs to the controls
        yield phase(common).on(controls[-1]).controlled_by(*controls[:-1])


class BorrowingNot(IndexMap):
    """NOT under $m$ controls, helped by dirty ancillas: qubits in any state, left as found.

    Qubits: the controls, the target, then the `borrowed` dirty ancillas.

    Cost: from $m = 5$ on, $12m - 18$ CNOTs with $m - 2$ dirty ancillas, at most twice that with
    one, and $O(m^2)$ with none.

    Reference: Barenco et al. (1995), Lemma 7.2 and Corollary 7.4.
    """

    controls: int
    borrowed: int = 0

    def __post_init__(self) -> None:
        self._set(
            controls=whole_number(self.controls, "controls"),
            borrowed=whole_number(self.borrowed, "borrowed"),
            inverse=False,
        )

    def _num_qubits_(self) -> int:
        return self.controls + 1 + self.borrowed

    def _circuit(self, qubits: Qubits) -> Operations:
        m = self.controls
        controls, target, borrowed = qubits[:m], qubits[m], qubits[m + 1 :]
        if m <= 2:
            yield cirq.X(target).controlled_by(*controls)
        elif m < FEWEST_CONTROLS_TO_BORROW or not borrowed:
            yield controlled_unitary(cirq.unitary(cirq.X), controls, target)
        elif len(borrowed) >= m - 2:
            yield _ladder(controls, target, borrowed[: m - 2])
        else:
            yield _in_two_halves(controls, target, borrowed[0])

    def _destination(self, index: np.ndarray) -> np.ndarray:
        control_bits = index >> (self.borrowed + 1)
        all_ones, target_bit = 2**self.controls - 1, 2**self.borrowed
        return np.where(control_bits == all_ones, index ^ target_bit, index)


def _in_two_halves(controls: Qubits, target: cirq.Qid, ancilla: cirq.Qid) -> Operations:
    """Half the controls toggle the ancilla, and it flips the target together with the other half.

    Done twice, what the ancilla held before cancels. Each half borrows the qubits of the other,
    in any order.
    """
    middle = (len(controls) + 1) // 2
    first, second = controls[:middle], controls[middle:]
    toggle = BorrowingNot(len(first), borrowed=len(second) + 1)
    flip = BorrowingNot(len(second) + 1, borrowed=len(first))
    for _ in range(2):
        yield toggle.on(*first, ancilla, *second[::-1], target)
        yield flip.on(*second, ancilla, target, *first)


def _ladder(controls: Qubits, target: cirq.Qid, work: Qubits) -> Operations:
    """Barenco's 4 (m - 2) Toffolis. Those that aim at a borrowed qubit may be wrong in sign."""
    rungs = [(controls[i + 2], work[i], work[i + 1]) for i in range(len(work) - 1)]
    bottom = (controls[0], controls[1], work[0])
    for _ in range(2):
        yield cirq.TOFFOLI(controls[-1], work[-1], target)
        # Down the ladder and up again toggles the last work qubit if all other controls are 1.
        for wires in (*rungs[::-1], bottom, *rungs):
            yield _toffoli_up_to_sign(*wires)


def _toffoli_up_to_sign(a: cirq.Qid, b: cirq.Qid, target: cirq.Qid) -> Operations:
    """Three CNOTs. It is its own inverse, so the signs cancel when a ladder runs twice."""
    rotation = cirq.ry(np.pi / 4).on(target)
    yield rotation, cirq.CNOT(b, target), rotation, cirq.CNOT(a, target)
    yield rotation**-1, cirq.CNOT(b, target), rotation**-1

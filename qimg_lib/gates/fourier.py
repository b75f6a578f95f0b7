"""The Fourier basis, in which adding to a register is a matter of phases."""

import cirq

from qimg_lib.gates.block import Operations, Qubits, undone


def to_fourier(register: Qubits) -> Operations:
    """The quantum Fourier transform without its closing swaps: m (m - 1) CNOTs on m qubits.

    Afterwards the qubit of weight 2^d holds |0> + exp(i pi x / 2^d) |1>, for the number x.
    """
    for i, qubit in enumerate(register):
        # The usual CZ**(1/2), CZ**(1/4), ... with the qubits above: to them, this bit is a half.
        yield add_in_fourier(register[:i], 0.5, qubit)
        yield cirq.H(qubit)


def from_fourier(register: Qubits) -> cirq.OP_TREE:
    """Undoes `to_fourier`."""
    return undone(to_fourier(register))


def add_in_fourier(register: Qubits, amount: float, control: cirq.Qid | None = None) -> Operations:
    """Adds `amount` to a register that is in the Fourier basis, where `control` is 1."""
    for d, qubit in enumerate(reversed(register)):
        exponent = amount / 2**d
        if exponent % 2 == 0:  # a whole number of full circles
            continue
        if control is None:
            yield cirq.Z(qubit) ** exponent
        else:
            yield cirq.CZ(control, qubit) ** exponent


def phase_and_swap(a: cirq.Qid, b: cirq.Qid, exponent: float) -> Operations:
    """CZ**exponent and a swap, for no more CNOTs than the swap alone.

    After a swap's first CNOT one wire holds the XOR of the two bits, which is all that a controlled
    phase needs CNOTs for.
    """
    if exponent % 2 == 1:  # a plain CZ even cancels one of the three
        yield cirq.H(b), cirq.CNOT(b, a), cirq.CNOT(a, b), cirq.H(a)
        return
    half = cirq.Z ** (exponent / 2)
    yield half(a), half(b)
    yield cirq.CNOT(a, b), half(b) ** -1  # 2 a b = a + b - (a XOR b)
    yield cirq.CNOT(b, a), cirq.CNOT(a, b)

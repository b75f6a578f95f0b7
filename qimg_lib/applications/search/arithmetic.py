"""Reversible arithmetic from NOT, CNOT and Toffoli gates.

Registers are big-endian, and negative numbers are in two's complement. Every gate here is its own
inverse, so a circuit read backwards undoes itself. Work qubits start and end in |0>.
"""

from collections.abc import Sequence

import cirq

from qimg_lib.gates.block import Qubits

Gates = list[cirq.Operation]


def _ones(value: int, register: Qubits) -> list[cirq.Qid]:
    """The qubits of the register that are 1 when it holds `value`."""
    return [qubit for place, qubit in enumerate(reversed(register)) if (value >> place) & 1]


def lookup(table: Sequence[int], address: Qubits, target: Qubits, work: Qubits) -> Gates:
    """|i>|y> -> |i>|y XOR table[i]>, for a table of N = 2^n numbers.

    It walks the binary tree of addresses, with a work qubit for each level but the first.

    Cost: 2 (N - 2) Toffolis, and n - 1 work qubits.
    """

    def branch(part: Sequence[int], depth: int, here: cirq.Qid) -> Gates:
        """`here` is 1 if the first `depth` bits of the address lead to this part of the table."""
        if len(part) == 1:
            return [cirq.CNOT(here, qubit) for qubit in _ones(part[0], target)]
        half, below = len(part) // 2, work[depth - 1]
        next_bit_is_one = cirq.TOFFOLI(here, address[depth], below)
        other_half = cirq.CNOT(here, below)
        ones = branch(part[half:], depth + 1, below)
        zeros = branch(part[:half], depth + 1, below)
        return [next_bit_is_one, *ones, other_half, *zeros, other_half, next_bit_is_one]

    top, half = address[0], len(table) // 2
    return [cirq.X(top), *branch(table[:half], 1, top), cirq.X(top), *branch(table[half:], 1, top)]


def _columns(a: Qubits, b: Qubits, carry: cirq.Qid) -> list[tuple[cirq.Qid, cirq.Qid, cirq.Qid]]:
    """From the lowest bit up: where the incoming carry is, and the bits of b and a."""
    a_bits, b_bits = a[::-1], b[::-1]
    incoming = [carry, *a_bits[:-1]]  # a column leaves its carry on its bit of a
    return list(zip(incoming, b_bits, a_bits, strict=True))


def _carries(a: Qubits, b: Qubits, carry: cirq.Qid) -> Gates:
    """Leaves on each bit of a the carry out of its column of a + b: the majority of three bits."""
    gates: Gates = []
    for incoming, b_bit, a_bit in _columns(a, b, carry):
        gates += [cirq.CNOT(a_bit, b_bit), cirq.CNOT(a_bit, incoming)]
        gates.append(cirq.TOFFOLI(incoming, b_bit, a_bit))
    return gates


def add(a: Qubits, b: Qubits, carry: cirq.Qid) -> Gates:
    """|a>|b> -> |a>|a + b mod 2^w>, for two registers of w qubits.

    Cost: 2 w Toffolis, 4 w CNOTs, and the work qubit `carry`.

    Reference: Cuccaro et al. (2004).
    """
    gates = _carries(a, b, carry)
    for incoming, b_bit, a_bit in reversed(_columns(a, b, carry)):
        gates += [cirq.TOFFOLI(incoming, b_bit, a_bit), cirq.CNOT(a_bit, incoming)]  # restores both
        gates.append(cirq.CNOT(incoming, b_bit))  # leaves the sum
    return gates


def add_multiple(factor: int, a: Qubits, b: Qubits, carry: cirq.Qid) -> Gates:
    """|a>|b> -> |a>|b + factor * a mod 2^w>, by long multiplication.

    Cost: an adder of w - s bits for each bit s that is set in |factor|.
    """
    gates: Gates = []
    for shift in range(len(b)):
        if (abs(factor) >> shift) & 1:  # add the low bits of a to the high bits of b
            gates += add(a[shift:], b[: len(b) - shift], carry)
    return gates[::-1] if factor < 0 else gates  # an adder run backwards subtracts


def at_least(
    bound: int, value: Qubits, control: cirq.Qid, flag: cirq.Qid, work: Qubits, carry: cirq.Qid
) -> Gates:
    """Flips `flag` if `control` is 1 and the signed `value` is at least `bound`.

    The bound is above -2^(w-1) and at most 2^(w-1). Flipping the sign bit adds 2^(w-1), and adding
    2^(w-1) - bound as well overflows just when value >= bound.

    Cost: 2 w + 1 Toffolis, w work qubits and `carry`.
    """
    flip_sign = cirq.X(value[0])
    load_constant = [cirq.X(qubit) for qubit in _ones(2 ** (len(value) - 1) - bound, work)]
    compute = [flip_sign, *load_constant, *_carries(work, value, carry)]
    overflow = work[0]
    return [*compute, cirq.TOFFOLI(control, overflow, flag), *compute[::-1]]

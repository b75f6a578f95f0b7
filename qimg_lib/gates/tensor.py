"""The generalised tensor product, in which each register chooses the gate on the other."""

from collections.abc import Sequence

import cirq
import numpy as np

from qimg_lib.gates.block import Block, Operations, Qubits, apply_gate, is_unitary_gate

Gates = tuple[cirq.Gate, ...]


class GeneralizedTensorProduct(Block):
    r"""$\{A_i\} \otimes \{B_j\}$: first $B_j$ on row $j$ of an array, then $A_i$ on column $i$.

    `left` lists the $A$, one for each value of the second register, and `right` the $B$, one for
    each value of the first. A single gate serves every value, so two single gates give `np.kron`.

    Qubits: those of the $A$, which number the rows, then those of the $B$.

    Cost: each gate under one control per qubit of the other register. An identity costs nothing,
    and a gate that serves every value needs no control.

    Reference: Li et al. (2018), Eqs. (7) and (11); Høyer (1997).

    >>> cnot = GeneralizedTensorProduct(cirq.I, [cirq.I, cirq.X])
    >>> (cirq.unitary(cnot) @ [1, 2, 3, 4]).real
    array([1., 2., 4., 3.])
    """

    left: cirq.Gate | Sequence[cirq.Gate]
    right: cirq.Gate | Sequence[cirq.Gate]

    def __post_init__(self) -> None:
        left, right = self._sides()
        for name, gates, other in (("left", left, right), ("right", right, left)):
            if not gates or not all(map(is_unitary_gate, gates)):
                raise TypeError(
                    f"{name} must be a unitary gate on qubits, or a list of them. "
                    "Wrap a matrix in `cirq.MatrixGate`."
                )
            if len({gate.num_qubits() for gate in gates}) > 1:
                raise ValueError(f"The gates in {name} must all act on equally many qubits.")
            if other and is_unitary_gate(other[0]):
                values = 2 ** other[0].num_qubits()
                if len(gates) not in (1, values):
                    raise ValueError(
                        f"{name} needs one gate, or {values}: one for each value of the other "
                        f"register. It has {len(gates)}."
                    )
        self._set(left=_shortened(left), right=_shortened(right))

    def _sides(self) -> tuple[Gates, Gates]:
        return _as_tuple(self.left), _as_tuple(self.right)

    def _num_qubits_(self) -> int:
        return sum(gates[0].num_qubits() for gates in self._sides())

    def _label(self) -> str:
        return "Tensor"

    def _circuit(self, qubits: Qubits) -> Operations:
        left, right = self._sides()
        split = left[0].num_qubits()
        yield _chosen(right, qubits[split:], qubits[:split])
        yield _chosen(left, qubits[:split], qubits[split:])

    def _apply(self, rows: np.ndarray, spare: np.ndarray) -> np.ndarray:
        left, right = self._sides()
        arrays = rows.reshape(len(rows), 2 ** left[0].num_qubits(), -1)
        passes = [(right, arrays), (left, arrays.swapaxes(1, 2))]  # along rows, then columns
        if self.inverse:
            passes.reverse()
        for gates, lines in passes:
            for value, gate in enumerate(gates):
                served = lines if len(gates) == 1 else lines[:, value]
                flat = served.copy().reshape(-1, served.shape[-1])
                directed = cirq.inverse(gate) if self.inverse else gate
                served[...] = apply_gate(directed, flat, np.empty_like(flat)).reshape(served.shape)
        return rows


def _as_tuple(side: cirq.Gate | Sequence[cirq.Gate]) -> Gates:
    return tuple(side) if isinstance(side, Sequence) else (side,)


def _shortened(gates: Gates) -> Gates:
    """Equal gates as a single one, which needs no control."""
    return gates[:1] if all(gate == gates[0] for gate in gates) else gates


def _chosen(gates: Gates, targets: Qubits, controls: Qubits) -> Operations:
    """Gate number j on the targets, where the controls hold j."""
    for value, gate in enumerate(gates):
        if not isinstance(gate, cirq.IdentityGate):
            bits = cirq.big_endian_int_to_bits(value, bit_count=len(controls))
            op = gate.on(*targets)
            yield op if len(gates) == 1 else op.controlled_by(*controls, control_values=bits)

"""A Hadamard on every qubit of a register."""

import cirq
import numpy as np

from qimg_lib.classical.walsh import walsh_transform
from qimg_lib.gates.block import Block, Operations, Qubits, all_zero
from qimg_lib.inputs.arguments import whole_number


class HadamardLayer(Block):
    """$H$ on each of $n$ qubits: from all zeros, the equal superposition of $2^n$ positions.

    Cost: $n$ one-qubit gates, in one layer.
    """

    n: int

    def __post_init__(self) -> None:
        self._set(n=whole_number(self.n, "n"), inverse=False)

    def _num_qubits_(self) -> int:
        return self.n

    def _label(self) -> str:
        return "H⊗n"

    def _circuit(self, qubits: Qubits) -> Operations:
        yield cirq.H.on_each(qubits)

    def _apply(self, rows: np.ndarray, spare: np.ndarray) -> np.ndarray:
        scale = 2 ** (-self.n / 2)
        if all_zero(rows[:, 1:]):  # the register is |0...0>, as when an image is loaded
            rows[...] = rows[:, :1] * scale
            return rows
        return np.multiply(walsh_transform(rows), scale, out=rows)

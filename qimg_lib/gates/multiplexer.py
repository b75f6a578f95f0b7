"""A rotation whose angle depends on the number in a register."""

from collections.abc import Callable

import cirq
import numpy as np

from qimg_lib.classical.shapes import CHUNK, chunks
from qimg_lib.classical.tours import nearest_first, route_length
from qimg_lib.classical.walsh import walsh_transform
from qimg_lib.gates.block import CONSTRUCTIONS, Block, Operations, Qubits
from qimg_lib.inputs.arguments import one_of
from qimg_lib.inputs.pixels import real_array


def _short_order(subsets: np.ndarray, n: int, end: int) -> np.ndarray:
    """Reorders subsets that come in Gray-code order, if that saves CNOTs.

    With all subsets present each step changes one bit, and no order does better. With gaps it
    pays to go to a nearest subset each time. The search is skipped if it can save only 1%.
    """
    length = route_length(subsets, end)
    if length <= 1.01 * subsets.size:
        return subsets
    nearest = nearest_first(subsets, n)
    return nearest if route_length(nearest, end) < length else subsets


def gray_code_steps(angles: np.ndarray, closed: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """The Gray-code circuit for these angles, as arrays with one entry per gate.

    Returns (wires, turns). Wire 0 is the target, and means a rotation by that entry of `turns`.
    Wire w > 0 means a CNOT from control w, where control 1 is the most significant.
    """
    n = angles.size.bit_length() - 1
    order = np.arange(angles.size)
    order ^= order >> 1
    turns = walsh_transform(angles) / angles.size
    kept = np.abs(turns) > 2e-15 * np.abs(angles).max()  # anything less is rounding error
    end = 0 if closed else angles.size // 2
    subsets = _short_order(order[kept[order]], n, end)
    # Before each rotation the target must hold the parity of the controls in its subset.
    # CNOTs onto one target commute, so only the bits that differ from the last subset need one.
    parities = np.concatenate([[0], subsets, [end]])
    changes = parities[1:] ^ parities[:-1]
    present = np.ones((changes.size, n + 1), dtype=bool)
    for bit in range(n):
        present[:, bit] = changes >> bit & 1
    present[-1, n] = False
    step, column = np.nonzero(present)
    return n - column, np.append(turns[subsets], 0)[step]


def gray_code_circuit(
    rotation: Callable[[float], cirq.Gate],
    angles: np.ndarray,
    qubits: Qubits,
    closed: bool = True,
) -> Operations:
    """Applies `rotation(angles[i])` (`cirq.ry` or `cirq.rz`) to qubits[0] when the rest hold i."""
    cnots = [cirq.CNOT(control, qubits[0]) for control in qubits[1:]]
    wires, turns = gray_code_steps(angles, closed)
    for wire, turn in zip(wires.tolist(), turns.tolist(), strict=True):
        yield cnots[wire - 1] if wire else rotation(turn).on(qubits[0])


class MultiplexedRy(Block):
    r"""Rotates a target by the angle $\alpha_i$ = `angles[i]` where the controls hold $i$.

    $$|t\rangle |i\rangle \mapsto \bigl(R_y(\alpha_i) |t\rangle\bigr) |i\rangle$$

    Qubits: the target, then the $n$ controls, for $N = 2^n$ angles.

    Cost: at most $N$ CNOTs and $N$ rotations in Gray-code order, fewer where Walsh coefficients of
    the angles are zero: the others are then put in an order that saves CNOTs.
    `construction="paper"` has one rotation with $n$ controls per angle.
    With `closed=False` the gate is followed by a CNOT from the first control, which cancels the
    last CNOT of the Gray code: a saving when the target starts in a known state.

    Reference: Amankwah et al. (2022); Le, Dong and Hirota (2011).

    >>> cirq.unitary(MultiplexedRy([0, np.pi])).real.round().astype(int)
    array([[ 1,  0,  0,  0],
           [ 0,  0,  0, -1],
           [ 0,  0,  1,  0],
           [ 0,  1,  0,  0]])
    """

    angles: np.ndarray
    construction: str = "optimized"
    closed: bool = True

    def __post_init__(self) -> None:
        one_of(self.construction, "construction", CONSTRUCTIONS)
        angles = np.add(real_array(self.angles), 0.0, dtype=float).ravel()  # a copy, without -0.0
        if angles.size & (angles.size - 1):
            raise ValueError(f"Expected 2^n angles for n controls, not {angles.size}. Pad with 0.")
        self._set(angles=angles, closed=bool(self.closed) or angles.size == 1)

    def _num_qubits_(self) -> int:
        return self.angles.size.bit_length()

    def _label(self) -> str:
        return "Ry(θᵢ)"

    def _circuit(self, qubits: Qubits) -> Operations:
        if self.construction == "optimized":
            yield from gray_code_circuit(cirq.ry, self.angles, qubits, self.closed)
            return
        target, *controls = qubits
        for i, angle in enumerate(self.angles.tolist()):
            bits = cirq.big_endian_int_to_bits(i, bit_count=len(controls))
            yield cirq.ry(angle).on(target).controlled_by(*controls, control_values=bits)
        if not self.closed:
            yield cirq.CNOT(controls[0], target)

    def _apply(self, rows: np.ndarray, spare: np.ndarray) -> np.ndarray:
        pairs = rows.reshape(len(rows), 2, -1)
        if self.inverse:
            self._open_end(pairs)
        for part in chunks(self.angles.size):
            # One tangent gives the cosine and sine of half the angle, in under half their time.
            t = np.tan(self.angles[part] * (-0.25 if self.inverse else 0.25))
            scale = 2 / (1 + t * t)
            cos, sin = (scale - 1).astype(rows.dtype), (scale * t).astype(rows.dtype)
            for batch in chunks(len(rows), CHUNK // t.size):
                zero, one = pairs[batch, 0, part], pairs[batch, 1, part]
                leaving = zero * sin
                zero *= cos
                zero -= one * sin
                one *= cos
                one += leaving
        if not self.inverse:
            self._open_end(pairs)
        return rows

    def _open_end(self, pairs: np.ndarray) -> None:
        if not self.closed:
            flipped = pairs[:, :, self.angles.size // 2 :]
            flipped[...] = flipped[:, ::-1]

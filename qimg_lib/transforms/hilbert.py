"""Hilbert scrambling: the circuit of Jiang, Wang and Wu (2014), and a linear one.

The paper's modules take the registers y and x, most significant qubit first, and the level k.
"""

import functools
import itertools
from typing import Any

import cirq
import numpy as np

from qimg_lib.gates.array import ArrayGate
from qimg_lib.gates.block import CONSTRUCTIONS, IndexMap, Operations, Qubits
from qimg_lib.gates.controlled import where
from qimg_lib.gates.wires import WirePermutation, swap_layers
from qimg_lib.inputs.arguments import one_of

_ODD_PAIRS = 0b1010_1010_1010_1010  # bit k is 1 for odd k; a side has at most 16 bits


def hilbert_partition(y: Qubits, x: Qubits, k: int) -> cirq.Circuit:
    """PARTITION(k): gathers each run of $4^{k+1}$ pixels into a square block.

    Reference: Jiang, Wang and Wu (2014), Section 4.2.1.
    """
    y, x = _lowest_first(y, x, k)
    chain = [*x[k + 1 :], y[k]]
    return cirq.Circuit(cirq.SWAP(lower, upper) for lower, upper in itertools.pairwise(chain))


def hilbert_odd(y: Qubits, x: Qubits, k: int) -> cirq.Circuit:
    r"""O(k): arranges each four blocks, in an odd round.

    $$\begin{pmatrix} A & B \\ C & D \end{pmatrix} \mapsto
    \begin{pmatrix} A & D^R \\ B^T & C^T \end{pmatrix}$$

    Here T transposes a block of side $2^k$, and R rotates it by 180°.

    Reference: Jiang, Wang and Wu (2014), Section 4.2.2.
    """
    low_y, low_x = _lowest_first(y, x, k)
    even_with_axes_exchanged = hilbert_even(x, y, k).all_operations()
    return cirq.Circuit(cirq.SWAP(low_x[k], low_y[k]), even_with_axes_exchanged)


def hilbert_even(y: Qubits, x: Qubits, k: int) -> cirq.Circuit:
    r"""E(k): arranges each four blocks, in an even round.

    $$\begin{pmatrix} A & B \\ C & D \end{pmatrix} \mapsto
    \begin{pmatrix} A & B^T \\ D^R & C^T \end{pmatrix}$$

    Here T transposes a block of side $2^k$, and R rotates it by 180°.

    Reference: Jiang, Wang and Wu (2014), Section 4.2.3.
    """
    y, x = _lowest_first(y, x, k)
    exchange_c_and_d = cirq.CNOT(y[k], x[k])
    transpose_right_blocks = [cirq.FREDKIN(x[k], x[j], y[j]) for j in range(k)]
    lower_left = {x[k]: 0, y[k]: 1}
    rotate_lower_left = [where(lower_left, cirq.X(qubit)) for qubit in (*x[:k], *y[:k])]
    return cirq.Circuit(exchange_c_and_d, transpose_right_blocks, rotate_lower_left)


def hilbert_initialization(y: Qubits, x: Qubits) -> cirq.Circuit:
    r"""Initialization: arranges each run of four pixels clockwise.

    $$(a, b, c, d) \mapsto \begin{pmatrix} a & b \\ d & c \end{pmatrix}$$

    Reference: Jiang, Wang and Wu (2014), Section 4.3.1.
    """
    return hilbert_partition(y, x, 0) + hilbert_even(y, x, 0)


def _lowest_first(y: Qubits, x: Qubits, k: int) -> tuple[Qubits, Qubits]:
    if len(y) != len(x) or not 0 <= k < len(x):
        raise ValueError(
            "Expected two registers of n qubits each, and 0 <= k < n. "
            f"These have {len(y)} and {len(x)} qubits, and k = {k}."
        )
    return y[::-1], x[::-1]


class HilbertScramble(ArrayGate, IndexMap):
    """Lays the pixels, read row by row, along the Hilbert curve: `out = x.flat[H - 1]`.

    `H` is `hilbert_matrix(n)`, for a square of side $2^n$. There is no key: this is not encryption.

    Qubits: those of all axes, in order. If there are more than two, `axes` names the rows and the
    columns: `axes=(0, 1)` scrambles each channel of a colour image in the same way.

    Cost: $n - 1$ Toffolis and fewer than $20 n$ CNOTs in all, with no ancilla.
    `construction="paper"` has $3 n (n - 1) / 2$ Toffoli and Fredkin gates.

    Reference: Jiang, Wang and Wu (2014), Section 4.

    >>> (cirq.unitary(HilbertScramble((2, 2))) @ [1, 2, 3, 4]).real.reshape(2, 2)
    array([[1., 2.],
           [4., 3.]])
    """

    construction: str = "optimized"

    def __post_init__(self) -> None:
        one_of(self.construction, "construction", CONSTRUCTIONS)
        super().__post_init__()
        sides = self._sides
        if len(sides) != 2:
            raise ValueError(
                f"The Hilbert curve fills two axes, but the shape is {sides}. "
                "Name the rows and the columns: for colour, `axes=(0, 1)`."
            )
        if sides[0] != sides[1]:
            raise ValueError(
                f"The Hilbert curve fills a square, but the shape is {sides}. "
                f"Pad the image, or crop it with `load_image(path, size={min(sides)})`."
            )

    def _label(self) -> str:
        return "Hilbert"

    def _circuit(self, qubits: Qubits) -> Operations:
        y, x = self._registers(qubits)
        if self.construction == "optimized" and len(x) > 1:  # 2 x 2 is a single CNOT
            yield _linear_circuit([*y, *x])
            return
        for k in range(len(x)):  # level 0 is the paper's Initialization
            yield hilbert_partition(y, x, k)
            yield hilbert_odd(y, x, k) if k % 2 else hilbert_even(y, x, k)

    def _apply(self, rows: np.ndarray, spare: np.ndarray) -> np.ndarray:
        if self.axes is None:
            return super()._apply(rows, spare)
        # Bring the two axes to the end, scramble each square, and put the axes back.
        square = HilbertScramble(self._sides, inverse=self.inverse)
        size = 2 ** square.num_qubits()
        axes = [axis + 1 for axis in self.axes]  # axis 0 numbers the rows of amplitudes
        source = np.moveaxis(rows.reshape(-1, *self.shape), axes, (-2, -1))
        target = np.moveaxis(spare.reshape(-1, *self.shape), axes, (-2, -1))
        spare.reshape(source.shape)[...] = source
        scrambled = square._apply(spare.reshape(-1, size), rows.reshape(-1, size))
        target[...] = scrambled.reshape(target.shape)
        return spare

    def _destination(self, index: np.ndarray) -> np.ndarray:
        """Equals `_place(index, n)`, but is quicker.

        A run of positions fills a square block, and all blocks follow one of just two patterns.
        So the places are the first one's, XOR a pattern that is computed once.
        """
        n, start = self.num_qubits() // 2, int(index[0])
        transposed = start.bit_count() % 2  # t_k of the formula, for the pairs above the block
        return _place(start, n) ^ _block_pattern(index.size, n, transposed)


def _linear_circuit(qubits: Qubits) -> Operations:
    """The whole curve at once, from a formula for where each position goes.

    Cut the position into pairs of bits. Pair k has the high bit a_k and the low bit b_k, and t_k is
    the XOR of all the bits of pair k and above. The curve puts the position at (y, x), where

        x_k ^ x_(k+1) = t_k ^ t_(k+2) ^ ((t_(k+1) ^ [k is odd]) & (b_k ^ b_(k+1)))
        y_k = x_k ^ b_k

    All of that is CNOTs, but for the one product in each pair.
    """
    n = len(qubits) // 2
    lowest_first = qubits[::-1]
    a, b = lowest_first[1::2], lowest_first[0::2]

    for k in range(n):
        yield cirq.CNOT(b[k], a[k])
    yield _add_from_above(a)  # a[k] holds t_k
    yield _add_from_above(b)[::-1]  # b[k] holds b_k ^ b_(k+1)

    for k in range(n - 1):  # a[k] gets the formula's right side
        if k + 2 < n:
            yield cirq.CNOT(a[k + 2], a[k])
        flip_if_odd = [cirq.X(a[k + 1])] if k % 2 else []
        yield flip_if_odd, cirq.TOFFOLI(a[k + 1], b[k], a[k]), flip_if_odd
    if (n - 1) % 2:  # above the top pair all is 0, so its product is [k is odd] & b_k
        yield cirq.CNOT(b[-1], a[-1])

    yield _add_from_above(b)  # b[k] holds b_k again
    yield _add_from_above(a)  # a[k] holds x_k
    yield _y_and_sort(qubits)


def _add_from_above(bits: Qubits) -> list[cirq.Operation]:
    """Bit k becomes the XOR of bits k and above. The lowest bit comes first in `bits`."""
    return [cirq.CNOT(bits[k + 1], bits[k]) for k in reversed(range(len(bits) - 1))]


def _y_and_sort(qubits: Qubits) -> Operations:
    """From the pairs (x_k, b_k) to the registers y and x, where y_k = x_k ^ b_k.

    One CNOT leaves (x_k, y_k), and two leave (y_k, x_k). The second is worth its price
    wherever it spares the closing permutation a swap.
    """
    n = len(qubits) // 2
    order = [*range(1, 2 * n, 2), *range(0, 2 * n, 2)]  # the wires of y, then those of x
    for i in range(n):
        exchanged = order.copy()
        exchanged[i], exchanged[n + i] = order[n + i], order[i]
        x, b = qubits[2 * i : 2 * i + 2]
        if _swap_count(exchanged) < _swap_count(order):
            order = exchanged
            yield cirq.CNOT(b, x)
        yield cirq.CNOT(x, b)
    yield WirePermutation(order).on(*qubits)


def _swap_count(order: list[int]) -> int:
    return sum(len(layer) for layer in swap_layers(order))


def _place(index: Any, n: int) -> Any:
    """Where a position goes, or an array of them: the formula of `_linear_circuit`.

    Bit k of each word below belongs to pair k, so one operation on words serves every pair, and
    `word >> 1` is that word "at k + 1".
    """
    a, b = _every_second_bit(index >> 1, n), _every_second_bit(index, n)
    t = _running_xor(a ^ b)
    product = ((t >> 1) ^ _ODD_PAIRS) & (b ^ (b >> 1))
    x = _running_xor(t ^ (t >> 2) ^ product)
    y = x ^ b
    return (y << n) | x


def _every_second_bit(words: Any, count: int) -> Any:
    """Bits 0, 2, 4, ... as bits 0, 1, 2, ..."""
    return sum(((words >> (2 * k)) & 1) << k for k in range(count))


def _running_xor(words: Any) -> Any:
    """Bit k becomes the XOR of bits k and above."""
    for shift in (1, 2, 4, 8):  # each pass doubles the reach, up to 16 bits
        words = words ^ (words >> shift)
    return words


@functools.lru_cache(maxsize=8)
def _block_pattern(size: int, n: int, transposed: int) -> np.ndarray:
    """The places of a run of positions, as XORs with the place of its first."""
    start = size if transposed else 0  # the curve's first two blocks have the two patterns
    return np.atleast_1d(_place(start + np.arange(size), n) ^ _place(start, n))

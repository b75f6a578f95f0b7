"""Permutations of wires: any order, bit reversal, and the perfect shuffle."""

from collections.abc import Sequence

import cirq
import numpy as np

from qimg_lib.gates.block import CONSTRUCTIONS, Block, Operations, Qubits
from qimg_lib.inputs.arguments import one_of, whole_number


def swap_layers(order: Sequence[int]) -> list[list[tuple[int, int]]]:
    """The fewest swaps that bring wire order[i] to place i, as two layers of disjoint pairs.

    Each cycle of the permutation is a rotation, and a rotation is two reflections.
    """
    first: list[tuple[int, int]] = []
    second: list[tuple[int, int]] = []
    unseen = set(range(len(order)))
    while unseen:
        cycle = [min(unseen)]
        while order[cycle[-1]] != cycle[0]:
            cycle.append(order[cycle[-1]])
        unseen -= set(cycle)
        first += _reflection(cycle[1:])
        second += _reflection(cycle)
    return [first, second]


def _reflection(wires: list[int]) -> list[tuple[int, int]]:
    """The swaps that reverse these wires: the first with the last, and so on inwards."""
    return [(wires[i], wires[-1 - i]) for i in range(len(wires) // 2)]


class _Rewiring(Block):
    """A gate after which wire i holds what wire `_order()[i]` held."""

    def _order(self) -> Sequence[int]:
        raise NotImplementedError

    def _num_qubits_(self) -> int:
        return len(self._order())

    def _circuit(self, qubits: Qubits) -> Operations:
        for layer in swap_layers(self._order()):
            yield (cirq.SWAP(qubits[i], qubits[j]) for i, j in layer)

    def _apply(self, rows: np.ndarray, spare: np.ndarray) -> np.ndarray:
        order = np.argsort(self._order()) if self.inverse else self._order()
        shape = (len(rows),) + (2,) * len(order)  # with an axis for each wire, it is a transpose
        spare.reshape(shape)[...] = rows.reshape(shape).transpose(0, *(i + 1 for i in order))
        return spare


class WirePermutation(_Rewiring):
    """Reorders qubits as `np.transpose` reorders axes: wire `i` receives wire `order[i]`.

    Cost: as many swaps as qubits, less one for each cycle, in two layers.
    """

    order: Sequence[int]

    def __post_init__(self) -> None:
        order = tuple(whole_number(i, "Each entry of order") for i in self.order)
        if sorted(order) != list(range(len(order))):
            raise ValueError(f"order must list each of 0 to {len(order) - 1} once, not {order}.")
        self._set(order=order)

    def _order(self) -> Sequence[int]:
        return self.order

    def _label(self) -> str:
        return "Wires"


class PerfectShuffle(_Rewiring):
    r"""Moves the $k$ = `low` lowest of $n$ bits to the top.

    For $k = 1$ that is $|j_n \dots j_2 j_1\rangle \mapsto |j_1 j_n \dots j_2\rangle$, which sorts
    the even samples of a signal before the odd ones. It is the matrix $P_{2^{n-k}, 2^k}$ of
    Li et al.

    Cost: at most $n - 1$ swaps in two layers. `construction="paper"` walks each bit up
    through its neighbours: $k(n - k)$ swaps.

    Reference: Li et al. (2018), Eqs. (22), (23), (28) and (30).

    >>> (cirq.unitary(PerfectShuffle(3)) @ np.arange(8)).real
    array([0., 2., 4., 6., 1., 3., 5., 7.])
    """

    n: int
    low: int = 1
    construction: str = "optimized"

    def __post_init__(self) -> None:
        one_of(self.construction, "construction", CONSTRUCTIONS)
        self._set(n=whole_number(self.n, "n", 1), low=whole_number(self.low, "low"))
        if self.low > self.n:
            raise ValueError(f"low must be at most n = {self.n}, not {self.low}.")

    def _order(self) -> Sequence[int]:
        return [(i - self.low) % self.n for i in range(self.n)]

    def _label(self) -> str:
        return "Shuffle"

    def _circuit(self, qubits: Qubits) -> Operations:
        if self.construction == "optimized":
            yield from super()._circuit(qubits)
            return
        for place in range(self.low):
            for i in range(place + self.n - self.low, place, -1):
                yield cirq.SWAP(qubits[i - 1], qubits[i])


class BitReversal(_Rewiring):
    r"""Reverses a register: $|j_n \dots j_2 j_1\rangle \mapsto |j_1 j_2 \dots j_n\rangle$.

    Cost: $\lfloor n/2 \rfloor$ swaps, all in one layer. `construction="paper"` is a product of
    perfect shuffles: $n(n - 1)/2$ swaps.

    Reference: Li et al. (2018), Eqs. (24) to (27); Sun and Li (2020), Section 4.3.
    """

    n: int
    construction: str = "optimized"

    def __post_init__(self) -> None:
        one_of(self.construction, "construction", CONSTRUCTIONS)
        self._set(n=whole_number(self.n, "n", 1), inverse=False)

    def _order(self) -> Sequence[int]:
        return range(self.n)[::-1]

    def _label(self) -> str:
        return "Reverse"

    def _circuit(self, qubits: Qubits) -> Operations:
        if self.construction == "optimized":
            yield from super()._circuit(qubits)
            return
        for size in range(2, self.n + 1):
            yield PerfectShuffle(size, construction="paper").on(*qubits[:size])

"""The oracle of the DCT search, as a reversible circuit."""

import functools
import math
import numbers
from collections.abc import Sequence
from fractions import Fraction

import cirq
import numpy as np

from qimg_lib.applications.search.arithmetic import Gates, add_multiple, at_least, lookup
from qimg_lib.applications.search.basis import cosines
from qimg_lib.classical.shapes import is_power_of_two
from qimg_lib.gates.ancillas import clean_ancillas, no_stock_qasm
from qimg_lib.gates.block import Block, Operations, Qubits
from qimg_lib.inputs.arguments import whole_number
from qimg_lib.inputs.pixels import real_array

_MOST_BITS = 30  # in a sample or a cosine, so that their products fit in 64


class DCTOracle(Block):
    r"""Flips the sign of $|k\rangle$ if $k$ is not in `found` and $\alpha \le c_k^2 \le \beta$.

    The signal $x$ has $N = 2^n \ge 4$ whole numbers, and $c_k$ is its coefficient in the
    orthonormal DCT-II, whose matrix $C$ is rounded to $b$ = `bits` binary places:

    $$c_k = 2^{-b} \sum_j \operatorname{round}(2^b C_{kj}) \, x_j .$$

    For each $j$ the circuit looks up $C_{kj}$, multiplies it by $x_j$ and adds the product to a
    total. It compares the total with both thresholds, skips what was found, flips the sign, and
    uncomputes. The samples are built into the gates; no coefficient is. The composite gate is the
    equivalent diagonal, whose table the simulator computes classically.

    Qubits: the $n$ of the index. The circuit asks for $2w + n + 1$ clean ancillas, where
    $w$ is `width`.

    Cost: $4(2N + 1)(N - 2)$ Toffolis for the tables, at most $4(2w + 1)$ for the comparisons,
    and $4(w - s)$ for each bit $s$ that is set in the magnitude of a sample.

    Reference: after the idea of Pang, Zhou and Guo (2006); the adder of Cuccaro et al. (2004).

    >>> oracle = DCTOracle([5, 4, 1, 0], alpha=10.5, beta=42, found=[0], bits=2)
    >>> cirq.unitary(oracle).diagonal().real
    array([ 1., -1.,  1.,  1.])
    """

    signal: np.ndarray
    alpha: float
    beta: float
    found: Sequence[int] = ()
    bits: int = 6

    def __post_init__(self) -> None:
        signal = real_array(self.signal).astype(float)
        if signal.ndim != 1 or signal.size < 4 or not is_power_of_two(signal.size):
            raise ValueError(
                f"The circuit takes 4, 8, 16, ... samples in a row, not shape {signal.shape}. "
                "`dct_search` takes any shape."
            )
        if (signal % 1).any() or np.abs(signal).sum() >= 2**_MOST_BITS:
            raise ValueError(
                "The samples must be whole numbers whose magnitudes add up to less than "
                f"2^{_MOST_BITS}. Scale the signal and round it."
            )
        for name, value in (("alpha", self.alpha), ("beta", self.beta)):
            if not (isinstance(value, numbers.Real) and 0 <= value < math.inf):
                raise ValueError(f"{name} is an energy: a finite number from 0 up, not {value!r}.")
        if self.alpha > self.beta:
            raise ValueError(f"alpha = {self.alpha} is above beta = {self.beta}. Swap them.")
        found = tuple(sorted({whole_number(k, "Each index in found") for k in self.found}))
        if found and found[-1] >= signal.size:
            raise ValueError(f"found holds {found[-1]}, but the last index is {signal.size - 1}.")
        bits = whole_number(self.bits, "bits", 1)
        if bits > _MOST_BITS:
            raise ValueError(f"bits must be at most {_MOST_BITS}, not {bits}.")
        self._set(signal=signal.astype(np.int64), found=found, bits=bits, inverse=False)
        self._set(alpha=float(self.alpha), beta=float(self.beta))

    def _num_qubits_(self) -> int:
        return self.signal.size.bit_length() - 1

    def _label(self) -> str:
        return "DCT oracle"

    def _column(self, j: int) -> np.ndarray:
        """2^bits C[k, j] for every k, rounded."""
        length = self.signal.size
        return np.rint(2**self.bits * cosines(np.arange(length), j, length)).astype(np.int64)

    @functools.cached_property
    def width(self) -> int:
        """The qubits of the total, sign included. By Cauchy and Schwarz it cannot overflow."""
        squared_row_norms = sum(self._column(j) ** 2 for j in range(self.signal.size))
        energy = sum(sample**2 for sample in self.signal.tolist())
        largest_total = math.isqrt(int(np.max(squared_row_norms)) * energy)
        return max(largest_total.bit_length(), self.bits) + 1

    def _window(self) -> tuple[int, int]:
        """The least and the greatest magnitude of a marked total, so that nothing is squared."""
        least, greatest = (Fraction(energy) * 4**self.bits for energy in (self.alpha, self.beta))
        high = min(math.isqrt(math.floor(greatest)), 2 ** (self.width - 1) - 1)
        low = math.isqrt(math.ceil(least) - 1) + 1 if least else 0  # the square root, rounded up
        return min(low, high + 1), high  # for an empty window, a low that still fits the register

    def marking_circuit(self, index: Qubits, flag: cirq.Qid) -> cirq.Circuit:
        r"""Flips `flag` where the index is marked, with NOT, CNOT and Toffoli gates alone.

        Its work qubits are named entry0..., total0..., spare0... and new. With `flag` in
        $|-\rangle$, it is the phase oracle.
        """
        self.validate_args(index)
        sizes = {"entry": self.width, "total": self.width, "spare": len(index) - 1}
        work: list[cirq.Qid] = [cirq.NamedQubit("new")]
        for name, size in sizes.items():
            work += cirq.NamedQubit.range(size, prefix=name)
        if len({*index, flag, *work}) < len(index) + 1 + len(work):
            raise ValueError(
                "The index, the flag and the work qubits (entry, total, spare, new) must all "
                "differ. Use `cirq.LineQubit`s for the first two."
            )
        return cirq.Circuit(self._marking(index, flag, work))

    def _marking(self, index: Qubits, flag: cirq.Qid, work: Qubits) -> Gates:
        """Computes the total, 2^bits c_k, compares it with the window, and uncomputes it."""
        w = self.width
        new, *rest = work  # `new` is 1 if the index has not been found yet
        entry, total, spare = rest[:w], rest[w : 2 * w], rest[2 * w :]
        carry = spare[0]
        sign_at = w - self.bits - 1  # a cosine fills the entry from here; above, its sign is copied

        compute: Gates = []
        for j, sample in enumerate(self.signal.tolist()):
            load = lookup(self._column(j).tolist(), index, entry[sign_at:], spare)
            load += [cirq.CNOT(entry[sign_at], qubit) for qubit in entry[:sign_at]]
            compute += load + add_multiple(sample, entry, total, carry) + load[::-1]
        unknown = [k not in self.found for k in range(self.signal.size)]
        compute += lookup(unknown, index, [new], spare)

        # A total has passed an odd number of these bounds just when its magnitude is in the window.
        low, high = self._window()
        bounds = (-high, 1 - low, low, high + 1) if low else (-high, high + 1)
        compare: Gates = []
        for bound in bounds:
            compare += at_least(bound, total, control=new, flag=flag, work=entry, carry=carry)
        return compute + compare + compute[::-1]

    def _decompose_with_context_(
        self, qubits: Qubits, context: cirq.DecompositionContext | None = None
    ) -> list[cirq.Operation]:
        context = context or cirq.DecompositionContext(cirq.SimpleQubitManager())
        with clean_ancillas(context, 2 * self.width + len(qubits) + 1) as (flag, *work):
            minus = [cirq.X(flag), cirq.H(flag)]  # flipping a flag in |-> flips the sign
            return minus + self._marking(qubits, flag, work) + minus[::-1]

    def _qasm_(self, args: cirq.QasmArgs, qubits: Qubits) -> None:
        raise no_stock_qasm(self)

    def _circuit(self, qubits: Qubits) -> Operations:
        yield self._decompose_with_context_(qubits)

    @functools.cached_property
    def _signs(self) -> np.ndarray:
        totals = np.abs(sum(sample * self._column(j) for j, sample in enumerate(self.signal)))
        low, high = self._window()
        marked = (low <= totals) & (totals <= high)
        marked[list(self.found)] = False
        return np.where(marked, -1.0, 1.0)

    def _apply(self, rows: np.ndarray, spare: np.ndarray) -> np.ndarray:
        return np.multiply(rows, self._signs, out=rows)

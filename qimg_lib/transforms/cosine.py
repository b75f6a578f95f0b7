"""The discrete cosine transform (DCT-II) as a unitary, by way of the Fourier transform.

There are two circuits. `_by_mirroring` is the simpler, so read it first.
"""

import itertools
import math
from collections.abc import Callable

import cirq
import numpy as np

from qimg_lib.classical import shapes
from qimg_lib.gates.ancillas import clean_ancillas, no_stock_qasm
from qimg_lib.gates.array import ArrayGate
from qimg_lib.gates.block import CONSTRUCTIONS, Operations, Qubits
from qimg_lib.gates.controlled import if_zero, where
from qimg_lib.gates.fourier import phase_and_swap, to_fourier
from qimg_lib.gates.shift import CyclicShift
from qimg_lib.gates.wires import BitReversal
from qimg_lib.inputs.arguments import one_of

_Builder = Callable[[Qubits, Qubits], Operations]  # from a register and ancillas to their circuit


class CosineTransform(ArrayGate):
    r"""The orthonormal DCT-II. It equals `scipy.fft.dctn(x, axes=axes, norm="ortho")`.

    On $N = 2^n$ samples, $c_k = \sqrt{2 / N} \sum_j x_j \cos(\pi (2j + 1) k / 2N)$, and $c_0$ is
    divided by $\sqrt{2}$. It acts along every axis, or along `axes`: `axes=(0, 1)` transforms each
    channel of a colour image by itself.

    Qubits: those of all axes, in order. The decomposition asks Cirq's qubit manager for `ancillas`
    more, which the axes share and which end in $|0\rangle$. The composite gate needs none.

    Cost on an axis of $n$ qubits:

    * `"optimized"` reorders the samples for a Fourier transform of length $N$: at most
      $n^2 + 17 n - 36$ CNOTs from $n = 3$ on, and $\lfloor (n - 3) / 2 \rfloor$ ancillas, so none
      up to 16 samples. In Cirq's own `to_qasm`, which cannot add qubits, it has more controls
      and no ancilla.
    * `"paper"` mirrors the signal for a Fourier transform of length $2N$: $3 n^2 + O(n)$ CNOTs, and
      one ancilla. This is our own derivation of the mirror idea. The idea is credited to
      Klappenecker and Rötteler, whose paper we did not read, so their circuit may differ.

    Reference: Klappenecker and Rötteler (2001); Makhoul (1980) for the reordering.

    >>> from qimg_lib import run_on_array
    >>> run_on_array(CosineTransform(4), [1, 3, 3, 1]).round(9) + 0
    array([ 4.,  0., -2.,  0.])
    """

    construction: str = "optimized"

    def __post_init__(self) -> None:
        one_of(self.construction, "construction", CONSTRUCTIONS)
        super().__post_init__()

    @property
    def ancillas(self) -> int:
        """How many clean qubits the decomposition asks for."""
        n = max(shapes.axis_bits(self._sides))
        return min(n, 1) if self.construction == "paper" else max(n - 3, 0) // 2

    def _label(self) -> str:
        return "DCT"

    def _decompose_(self, qubits: Qubits) -> cirq.OP_TREE:
        return cirq.decompose_once_with_qubits(self, qubits)  # which supplies a qubit manager

    def _decompose_with_context_(
        self, qubits: Qubits, *, context: cirq.DecompositionContext
    ) -> Operations:
        build = _by_mirroring if self.construction == "paper" else _by_reordering
        with clean_ancillas(context, self.ancillas) as ancillas:
            yield self._along_each_axis(build, qubits, ancillas)

    def _along_each_axis(self, build: _Builder, qubits: Qubits, ancillas: Qubits) -> cirq.OP_TREE:
        registers = [register for register in self._registers(qubits) if register]
        return self._directed(build(register, ancillas) for register in registers)

    def _qasm_(self, args: cirq.QasmArgs, qubits: Qubits) -> str | None:
        """For Cirq's own `to_qasm`, which cannot add ancillas: the circuit without any."""
        if not self.ancillas:
            return None  # Cirq goes on to decompose the gate
        if self.construction == "paper":
            raise no_stock_qasm(self)
        gates = self._along_each_axis(_by_reordering, qubits, ancillas=[])
        program = cirq.QasmOutput(gates, tuple(args.qubit_id_map), "", args.precision, args.version)
        heading = ("OPENQASM", "include", "qreg", "qubit")  # the whole circuit has these already
        lines = str(program).splitlines(keepends=True)
        return "".join(line for line in lines if not line.startswith(heading))

    def _apply(self, rows: np.ndarray, spare: np.ndarray) -> np.ndarray:
        transform = _backward if self.inverse else _forward
        for axis, side in zip(self._along, self._sides, strict=True):
            if side > 1:
                lines = (-1, side, math.prod(self.shape[axis + 1 :]))  # before, along, after
                transform(rows.reshape(lines), spare.reshape(lines))
        return rows


def _by_mirroring(register: Qubits, ancillas: Qubits) -> Operations:
    """The spectrum of the signal and its mirror image holds each c_k twice, at k and 2N - k."""
    n, (top,) = len(register), ancillas
    mirror = [cirq.CNOT(top, qubit) for qubit in register]
    yield cirq.H(top), mirror
    yield to_fourier([top, *register]), BitReversal(n + 1).on(top, *register)
    yield _twiddles(register), cirq.S(top) ** -1
    # Where `top` is 1, negate the register: flip its bits and add 1. The two copies then meet.
    # With `top` as the lowest bit, adding 1 carries into the register just there. X restores `top`.
    yield mirror, CyclicShift(n + 1).on(*register, top), cirq.X(top)
    merge = cirq.ry(-np.pi / 2).on(top)
    yield merge, if_zero(register, merge**-1)  # c_0 has no second copy


def _by_reordering(register: Qubits, ancillas: Qubits) -> Operations:
    """The even samples, then the odd ones backwards, have the spectrum c_k + i c_(N - k)."""
    if len(register) <= 2:
        yield _two_or_four_samples(register)
        return
    yield _fourier_of_reordered(register)
    yield _twiddles(register)
    yield _unmix(register, ancillas)


def _two_or_four_samples(register: Qubits) -> Operations:
    """Sums and differences of mirrored samples. Then H on two sums, a rotation on differences."""
    *upper, low = register
    for qubit in upper:
        yield cirq.CNOT(low, qubit)
    yield cirq.H(low)
    for qubit in upper:  # H where `low` is 0, and else Ry(3 pi / 4) Z H, which is Ry(pi / 4)
        rotation = cirq.ry(3 * np.pi / 8).on(qubit)
        yield cirq.H(qubit), rotation**-1, cirq.CZ(low, qubit), rotation


def _fourier_of_reordered(register: Qubits) -> Operations:
    """Equals CNOTs from the lowest qubit to the others, `PerfectShuffle(n)`, and then `cirq.qft`.

    The shuffle only renames the wires. The closing swaps are made early, each together with the
    controlled phase of its own two qubits.
    """
    n, wires = len(register), [register[-1], *register[:-1]]
    for qubit in wires[2:]:
        yield cirq.CNOT(wires[0], qubit)
    yield _flip_and_start_fourier(wires[0], wires[1])  # with the CNOT onto wires[1]
    for j in range(2, n):
        for i in range(j):
            exponent = 0.5 ** (j - i)
            if i + j == n:  # a swap; wires[0] is in its final place already, so not n - 1
                yield phase_and_swap(wires[i], wires[j], exponent)
                wires[i], wires[j] = wires[j], wires[i]
            else:
                yield cirq.CZ(wires[i], wires[j]) ** exponent
        yield cirq.H(wires[j])


def _flip_and_start_fourier(a: cirq.Qid, b: cirq.Qid) -> Operations:
    """CNOT(a, b), H(a), CZ(a, b)**0.5 and H(b), in two CNOTs instead of three.

    After H the CNOT is a controlled phase in the X basis, and one pair of CNOTs forms the XOR of
    the two qubits in both bases.
    """
    yield cirq.H(a), cirq.X(a) ** 0.5, cirq.X(b) ** 0.5
    yield cirq.CNOT(a, b), cirq.X(a) ** -0.5, cirq.T(b) ** -1, cirq.CNOT(a, b)
    yield cirq.T(a), cirq.T(b), cirq.H(b)


def _twiddles(register: Qubits) -> Operations:
    """Multiplies |k> by exp(i pi k / 2N)."""
    return (cirq.Z(qubit) ** (0.5 ** (i + 2)) for i, qubit in enumerate(register))


def _unmix(register: Qubits, ancillas: Qubits) -> Operations:
    """Rx(pi / 2) on each pair |k>, |N - k>: it takes (c_k + i c_(N - k)) / sqrt(2) to c_k.

    Negating k flips every bit above its lowest 1. Once each bit but the lowest two holds its XOR
    with the bit below, only the first of those flips, so that one is the rotation's target.
    """
    bits, unused = register[::-1], iter(ancillas)
    ladder = [cirq.CNOT(bits[t - 1], bits[t]) for t in range(len(bits) - 1, 1, -1)]
    zero_so_far: dict[cirq.Qid, int] = {}  # the controls that say: no lower bit is 1
    flags = []  # the gates that have set ancillas, to be undone at the end
    yield ladder
    for bit, above in itertools.pairwise(bits):
        if ancillas and len(zero_so_far) == 3:  # one ancilla stands in for three controls
            flag = next(unused)
            set_flag = cirq.ry(np.pi).on(flag)  # on |0> it is a NOT, and is cheaper to control
            flags.append(where(zero_so_far, set_flag))
            yield flags[-1]
            zero_so_far = {flag: 1}
        yield where(zero_so_far | {bit: 1}, cirq.rx(np.pi / 2).on(above))
        zero_so_far[bit] = 0
    yield where(zero_so_far, cirq.T(bits[-1]) ** -1)  # N / 2 is its own partner
    yield cirq.inverse(flags), ladder[::-1]


def _weights(side: int) -> np.ndarray:
    """The twiddle factors as a column, with the 1 / sqrt(2) of the pairs' rotation."""
    weights = np.exp(0.5j * np.pi * np.arange(side) / side) / np.sqrt(2)
    weights[0] = 1
    return weights[:, None]


def _forward(lines: np.ndarray, work: np.ndarray) -> None:
    """The reordering construction along axis 1, in place."""
    side = lines.shape[1]
    evens, odds_backwards = lines[:, ::2], lines[:, ::-2]
    np.concatenate([evens, odds_backwards], axis=1, out=work)
    np.fft.ifft(work, axis=1, norm="ortho", out=lines)  # the QFT has the sign of NumPy's inverse
    lines *= _weights(side)
    _add_partners(lines, -1j, work)


def _backward(lines: np.ndarray, work: np.ndarray) -> None:
    """Undoes `_forward`."""
    side = lines.shape[1]
    _add_partners(lines, 1j, work)
    lines *= _weights(side).conj()
    np.fft.fft(lines, axis=1, norm="ortho", out=work)
    lines[:, ::2], lines[:, ::-2] = np.split(work, 2, axis=1)


def _add_partners(lines: np.ndarray, factor: complex, work: np.ndarray) -> None:
    """`_unmix` on amplitudes: each entry k but the first gains `factor` times entry N - k."""
    partners = lines[:, :0:-1]
    lines[:, 1:] += np.multiply(partners, factor, out=work[:, 1:])

"""Searching when the number of solutions is unknown."""

import dataclasses
import functools
import math
import numbers
from collections.abc import Callable, Iterable
from typing import NamedTuple

import cirq
import numpy as np

from qimg_lib.applications.search.grover import Diffusion, GroverIteration
from qimg_lib.gates.block import on_qubits
from qimg_lib.gates.hadamard import HadamardLayer
from qimg_lib.running.simulate import Seed, simulate

_GROWTH = 6 / 5


class Round(NamedTuple):
    """One run of the circuit: its number of Grover iterations, and the index measured."""

    iterations: int
    outcome: int


@dataclasses.dataclass(frozen=True)
class SearchResult:
    """What `boyer_search` returns."""

    index: int | None
    rounds: tuple[Round, ...] = dataclasses.field(repr=False)

    @property
    def found(self) -> bool:
        return self.index is not None

    @property
    def oracle_calls(self) -> int:
        return sum(iterations for iterations, _ in self.rounds)

    @property
    def classical_checks(self) -> int:
        return len(self.rounds)

    def __str__(self) -> str:
        verdict = f"Found index {self.index}" if self.found else "No solution found"
        return f"{verdict} (oracle calls: {self.oracle_calls}, checks: {self.classical_checks})"


def boyer_search(
    oracle: cirq.Gate | cirq.OP_TREE,
    qubits: Iterable[cirq.Qid],
    is_solution: Callable[[int], bool | np.bool_],
    *,
    miss_probability: float = 1e-6,
    seed: Seed = None,
) -> SearchResult:
    r"""Finds one of $t$ solutions among $N$ indices in $O(\sqrt{N / t})$ expected calls.

    It need not know $t$. Each round draws $j$ from the whole numbers below $m$, runs $j$ Grover
    iterations on `cirq.Simulator`, takes one shot, and checks it. At first $m$ is 1, and each miss
    multiplies it by 6/5, up to $\sqrt{N}$. From there on a round succeeds with probability 1/4 or
    more if there is any solution, which tells when to give up.

    Args:
        oracle: What flips the sign of the solutions: a gate for `qubits`, or a circuit. Any other
            qubits of a circuit start in $|0\rangle$, and it must leave them so.
        qubits: The index register, the most significant qubit first.
        is_solution: The classical check. It is asked only about indices that were measured.
        miss_probability: The largest chance of giving up although there is a solution.
        seed: Fixes the choices of $j$ and the shots.

    Returns:
        A result with `.found`, `.index` (None if nothing was found), `.oracle_calls`,
        `.classical_checks`, and `.rounds`, the pairs (iterations, outcome) in order.

    Reference: Boyer, Brassard, Høyer and Tapp (1998).

    >>> qubits = cirq.LineQubit.range(3)
    >>> boyer_search(cirq.CCZ, qubits, lambda i: i == 7, seed=0).index
    7
    >>> boyer_search([], qubits, lambda i: False, seed=0).found
    False
    """
    index = list(qubits)
    if not index or len(set(index)) < len(index):
        raise ValueError("List each qubit of the index once, as `cirq.LineQubit.range(n)` does.")
    if not callable(is_solution):
        raise TypeError("is_solution must be a function of one index, such as `lambda i: i == 5`.")
    if not (isinstance(miss_probability, numbers.Real) and 0 < miss_probability < 1):
        raise ValueError(
            f"miss_probability must be above 0 and below 1, not {miss_probability!r}. "
            "No finite search can rule a solution out; try 1e-9."
        )
    run = _runner(oracle, index)
    rng = np.random.default_rng(seed)
    m, ceiling = 1.0, math.sqrt(2 ** len(index))
    # If there is a solution, each round at the ceiling misses it with a chance of at most 3/4.
    tries_at_ceiling = math.ceil(math.log(miss_probability, 3 / 4))
    rounds = []
    while tries_at_ceiling:
        iterations = int(rng.integers(math.ceil(m)))
        outcome = _one_shot(run(iterations), len(index), rng)
        rounds.append(Round(iterations, outcome))
        if is_solution(outcome):
            return SearchResult(outcome, tuple(rounds))
        if m == ceiling:
            tries_at_ceiling -= 1
        m = min(_GROWTH * m, ceiling)
    return SearchResult(None, tuple(rounds))


def _runner(oracle: cirq.Gate | cirq.OP_TREE, index: list[cirq.Qid]) -> Callable[[int], np.ndarray]:
    """A function that runs the circuit with j iterations, and returns its final state."""
    calls = list(cirq.flatten_to_ops(on_qubits(oracle, index)))
    if not all(map(cirq.has_unitary, calls)):
        raise ValueError("The oracle is not unitary. Leave out measurements and resolve symbols.")
    work = sorted({qubit for op in calls for qubit in op.qubits}.difference(index))
    is_one_gate = len(calls) == 1 and list(calls[0].qubits) == index
    gate = calls[0].gate if is_one_gate else None
    superposition = _superposition(tuple(index))

    def run(j: int) -> np.ndarray:
        circuit: cirq.AbstractCircuit  # the last branch is the plain one, and the others equal it
        if j == 0:
            circuit = superposition
        elif gate is not None:  # one gate for all j iterations spares Cirq's overhead on each
            iterations = cirq.Moment(GroverIteration(gate, j).on(*index))
            circuit = cirq.Circuit(*superposition, iterations)
        else:
            iteration = [*calls, Diffusion(len(index)).on(*index)]
            circuit = cirq.Circuit(*superposition, iteration * j)
        return simulate(circuit, [*index, *work])

    return run


@functools.lru_cache(maxsize=8)
def _superposition(index: tuple[cirq.Qid, ...]) -> cirq.FrozenCircuit:
    """How every round begins. A photo takes thousands of searches, so it is built once."""
    return cirq.FrozenCircuit(HadamardLayer(len(index)).on(*index))


def _one_shot(state: np.ndarray, n: int, rng: np.random.Generator) -> int:
    """Measures the first n qubits: `rng.choice(2**n, p=probabilities)` without its slow checks."""
    probabilities = (np.abs(state) ** 2).reshape(2**n, -1).sum(axis=1)
    cumulative = probabilities.cumsum()
    return int(np.searchsorted(cumulative / cumulative[-1], rng.random(), side="right"))

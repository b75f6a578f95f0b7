"""The two circuits of a wavelet pyramid or packet tree.

A pyramid splits only the block that is low-pass along every axis, so its deeper levels are
controlled. A packet tree splits every block, and needs no control.
"""

from collections.abc import Sequence

import cirq
import numpy as np

from qimg_lib.classical.lattice import Lattice, rotation
from qimg_lib.gates.block import Operations, Qubits
from qimg_lib.gates.controlled import if_zero
from qimg_lib.gates.fourier import add_in_fourier, from_fourier, phase_and_swap, to_fourier
from qimg_lib.gates.shift import CyclicShift
from qimg_lib.gates.wires import BitReversal, PerfectShuffle, WirePermutation, swap_layers

Stage = tuple[float, float]  # a delay of the odd samples, and the angle of the rotation after it


def paper_circuit(
    axes: Sequence[Qubits], lattice: Lattice, level: int, pyramid: bool
) -> Operations:
    """Rotations and cascades of NOTs, then the sorting into bands, as the papers arrange them."""
    build = _paper_pyramid if pyramid else _paper_packets
    yield build(axes, lattice, level)


def _paper_pyramid(axes: Sequence[Qubits], lattice: Lattice, level: int) -> Operations:
    """A step and a shuffle for each level, all of it controlled by the earlier bands."""
    for j in range(level):
        controls = [qubit for axis in axes for qubit in axis[:j]]
        for axis in axes:
            register = axis[j:]
            shuffle = PerfectShuffle(len(register), construction="paper").on(*register)
            for op in [*_paper_step(register, lattice), shuffle]:
                yield if_zero(controls, op)


def _paper_packets(axes: Sequence[Qubits], lattice: Lattice, level: int) -> Operations:
    """The simplified circuit of Li et al.: two bit reversals replace all the shuffles."""
    if level == 0:
        return
    for axis in axes:
        n = len(axis)
        for j in range(level):
            yield _paper_step(axis[: n - j], lattice)
        if level < n:
            yield BitReversal(n - level).on(*axis[: n - level])
        yield BitReversal(n).on(*axis)


def _paper_step(register: Qubits, lattice: Lattice) -> list[cirq.Operation]:
    """One filtering step, which leaves the band in the lowest qubit."""
    step: list[cirq.Operation] = []
    for j, matrix in enumerate(lattice.matrices):
        shift = -1 if j else len(lattice.angles) - 1  # the first is PyWavelets' alignment
        # As separate NOTs, the cascade may borrow every idle qubit of the transform. Packed into
        # one gate, it would have only its own register, and cost twice as much on an image.
        step += cirq.decompose_once(CyclicShift(len(register), shift, "paper").on(*register))
        step.append(cirq.MatrixGate(matrix, name=f"W{j + 1}").on(register[-1]))
    return step


def fourier_circuit(
    axes: Sequence[Qubits], lattice: Lattice, level: int, pyramid: bool
) -> Operations:
    """All levels in place and in the Fourier basis, then the sorting into bands.

    A step filters with its lowest qubit, which afterwards names the band. The qubits above it stay
    in the Fourier basis, where a shift is a row of phases, and leave it one per level.
    """
    if level == 0:
        return
    has_shifts = len(lattice.angles) > 1  # Haar has none, and never enters the Fourier basis
    # The first shuffle can share its CNOTs with the last shift. A deep packet tree does better
    # with a single permutation at the end.
    shuffle_first = level == 1 or pyramid
    registers = [list(axis) for axis in axes]  # the qubits that still number samples
    bands: list[list[cirq.Qid]] = [[] for _ in axes]  # the qubits that name bands

    for j in range(level):
        controls = [qubit for band in bands for qubit in band] if pyramid else []
        shuffle = shuffle_first and j == 0
        for register, band in zip(registers, bands, strict=True):
            stages = _stages(lattice, len(register))
            if has_shifts and j == 0:
                yield to_fourier(register[:-1])
            elif has_shifts:
                # The lowest qubit leaves the Fourier basis. It came in with a Hadamard gate and a
                # delay of half a place, and undoing that delay merges with the first stage.
                yield cirq.H(register[-1])
                first_delay, first_angle = stages[0]
                stages[0] = (first_delay - 0.5, first_angle)
            yield _fourier_step(tuple(register), stages, lattice.sign, controls, shuffle)
            band.append(register.pop(0 if shuffle else -1))

    for axis, register, band in zip(axes, registers, bands, strict=True):
        if has_shifts:
            yield from_fourier(register)
        if not shuffle_first:
            yield WirePermutation([axis.index(qubit) for qubit in (*band, *register)]).on(*axis)
    if pyramid:
        yield _deeper_shuffles(axes, level)


def _stages(lattice: Lattice, qubits: int) -> list[Stage]:
    if qubits == 1:  # two samples: there is nothing to roll, and the rotations add up
        return [(0, sum(angle for _, angle in lattice.stages))]
    return list(lattice.stages)


def _fourier_step(
    register: Qubits, stages: list[Stage], sign: int, controls: Qubits, shuffle: bool
) -> Operations:
    """One step: for each stage, delay the odd samples, and rotate the lowest qubit.

    The lattice's delays add up to nothing, so only the rotations need the controls. With `shuffle`,
    the qubit that names the band ends at the top of the register.
    """
    *upper, low = register
    *earlier, (delay, angle) = stages
    for earlier_delay, earlier_angle in earlier:
        yield add_in_fourier(upper, earlier_delay, low)
        yield if_zero(controls, cirq.ry(-2 * earlier_angle).on(low))
    if shuffle:
        yield _delay_and_shuffle(register, delay)
        yield _last_matrix(angle, sign, register[0], controls)
    else:
        yield add_in_fourier(upper, delay, low)
        yield _last_matrix(angle, sign, low, controls)


def _deeper_shuffles(axes: Sequence[Qubits], level: int) -> Operations:
    """Sorts a pyramid's bands from the second level on, each in the corner of the one before."""
    for j in range(1, level):
        controls = [qubit for axis in axes for qubit in axis[:j]]
        for axis in axes:
            idle = [qubit for other in axes if other is not axis for qubit in other[j:]]
            yield _controlled_shuffle(axis[j:], controls, idle)


def _last_matrix(angle: float, sign: int, qubit: cirq.Qid, controls: Qubits) -> cirq.OP_TREE:
    """A step's last rotation. With a negative sign it also negates the details: a reflection."""
    if sign > 0:
        return if_zero(controls, cirq.ry(-2 * angle).on(qubit))
    if controls:  # a reflection is a NOT in a rotated basis, and the rotation needs no control
        basis = cirq.ry(np.pi / 2 - angle).on(qubit)
        return basis, if_zero(controls, cirq.X(qubit)), basis**-1
    matrix = np.diag([1, -1]) @ rotation(angle)
    is_haar = np.allclose(matrix, cirq.unitary(cirq.H), rtol=0, atol=1e-15)
    return (cirq.H if is_haar else cirq.MatrixGate(matrix, name="W")).on(qubit)


def _delay_and_shuffle(register: Qubits, delay: float) -> Operations:
    """`add_in_fourier` under the lowest qubit, as that qubit is swapped up past the others."""
    if not delay:
        yield PerfectShuffle(len(register)).on(*register)
        return
    for d in range(len(register) - 1):
        yield phase_and_swap(register[-2 - d], register[-1 - d], delay / 2**d)


def _controlled_shuffle(register: Qubits, controls: Qubits, idle: Qubits) -> Operations:
    """The perfect shuffle where all controls are 0. It may borrow one of the `idle` qubits."""
    order = np.roll(range(len(register)), 1).tolist()
    layers = []
    for pairs in swap_layers(order):
        layers.append([cirq.SWAP(register[i], register[j]) for i, j in pairs])
    borrowing_pays = len(controls) >= 3 and len(register) >= 5
    if not (idle and borrowing_pays):
        flips = cirq.X.on_each(controls) if len(register) > 1 else []  # once for all the swaps
        swaps = [op.controlled_by(*controls) for layer in layers for op in layer]
        yield flips, swaps, flips
        return
    # Each swap would pay for all the controls. Instead they toggle a dirty ancilla, which controls
    # the layer before and after: the layer acts once if it toggles, and else twice or never. There
    # are always two layers, so the ancilla ends as it began.
    for layer in layers:
        swaps = [op.controlled_by(idle[0]) for op in layer]
        yield swaps, if_zero(controls, cirq.X(idle[0])), swaps

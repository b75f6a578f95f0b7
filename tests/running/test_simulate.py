import cirq
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qimg_lib as qi
from qimg_lib.running import memory

a, b, c = QUBITS = cirq.LineQubit.range(3)


def test_a_qubit_that_no_gate_touches_stays_in_the_state():
    state = qi.simulate(cirq.Circuit(cirq.X(a), cirq.X(c)), QUBITS)
    assert_array_equal(state, np.eye(8, dtype=np.complex128)[0b101], strict=True)
    assert_array_equal(qi.simulate(cirq.Circuit(), QUBITS, initial_state=6), np.eye(8)[6])


def test_one_run_changes_neither_its_initial_state_nor_the_result_of_another():
    start = np.eye(8, dtype=complex)[1]
    first = qi.simulate(cirq.Z(c), QUBITS, initial_state=start)
    second = qi.simulate(cirq.X(a), QUBITS, initial_state=start)
    assert_array_equal([start, -first, second], np.eye(8)[[1, 1, 5]])


def test_a_gate_on_qubits_in_descending_order_reads_them_in_that_order():
    add_one = qi.CyclicShift(3).on(c, b, a)  # c is the high bit, so |100> is the number 1
    for circuit in (add_one, qi.to_elementary(add_one)):
        assert_allclose(qi.simulate(circuit, QUBITS, initial_state=0b100), np.eye(8)[2], atol=1e-14)


def test_a_controlled_gate_equals_its_controlled_decomposition():
    op = qi.WaveletTransform(4, "db2", 2).on(b, c)
    expected = cirq.block_diag(np.eye(4), cirq.unitary(op))
    gate_by_gate = [part.controlled_by(a) for part in qi.to_elementary(op).all_operations()]
    for circuit in (op.controlled_by(a), gate_by_gate, cirq.decompose(op.controlled_by(a))):
        assert_allclose(qi.unitary(circuit, QUBITS), expected, atol=1e-12)


def test_initial_state_is_left_unchanged():
    start = np.array([0.6, 0.8j])
    assert_array_equal(qi.simulate(cirq.X(a), [a], initial_state=start), [0.8j, 0.6])
    assert_array_equal(start, [0.6, 0.8j])


@pytest.mark.parametrize(
    ("circuit", "qubits", "start", "words"),
    [
        (cirq.X(c), [a, b], None, "also acts on"),
        (cirq.X(a), [a, a], None, "twice"),
        (cirq.measure(a), [a], None, "not unitary"),
        (cirq.X(a), [a], [1, 1], "norm"),
        (cirq.X(a), [a], [np.nan, 1], "norm"),
        (cirq.X(a), [a], [1, 0, 0], "2 amplitudes"),
        (cirq.X(a), [a], 2, "0 to 1"),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(circuit, qubits, start, words):
    with pytest.raises(ValueError, match=words):
        qi.simulate(circuit, qubits, initial_state=start)


def test_more_than_28_qubits_are_refused_with_a_size_that_fits():
    with pytest.raises(ValueError, match=r"limit is 28 qubits.*would fit"):
        qi.simulate(cirq.Circuit(), cirq.LineQubit.range(29))


@pytest.mark.parametrize(
    ("folder", "limit", "usage"),
    [
        ("pod", "memory.max", "memory.current"),
        ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes"),
    ],
)
def test_a_containers_limit_counts(tmp_path, monkeypatch, folder, limit, usage):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / limit).write_text(f"{2**30}\n")
    (tmp_path / folder / usage).write_text(f"{2**30 - 2**27}\n")
    (tmp_path / "memory.max").write_text("max\n")
    (tmp_path / "membership").write_text("0::/pod/job\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    with pytest.raises(ValueError, match=r"21 qubits would fit.*1024×1024"):
        qi.simulate(cirq.Circuit(), cirq.LineQubit.range(23))


def test_sampling_is_seeded_and_sees_noise():
    noisy = cirq.Circuit(cirq.bit_flip(0.25).on(b))
    counts = qi.sample_counts(noisy, [a, b], 10**5, seed=3)
    assert counts == qi.sample_counts(noisy, [a, b], 1e5, seed=3)
    assert set(counts) == {0, 1} and counts[1] / 10**5 == pytest.approx(0.25, abs=0.01)


@pytest.mark.filterwarnings("error")
def test_with_noise_on_a_composite_gate_warns_and_noise_placed_by_hand_does_not():
    circuit, noise = cirq.Circuit(qi.CyclicShift(3).on(*QUBITS)), cirq.depolarize(0.02)
    with pytest.warns(UserWarning, match=r"one moment.*to_elementary\(circuit\).with_noise"):
        too_good = qi.sample_counts(circuit.with_noise(noise), QUBITS, 1000, seed=0)
    lowered = qi.sample_counts(qi.to_elementary(circuit).with_noise(noise), QUBITS, 1000, seed=0)
    by_hand = qi.sample_counts(circuit + noise.on_each(QUBITS), QUBITS, 1000, seed=0)
    assert by_hand == too_good and lowered[1] < 0.7 * too_good[1]

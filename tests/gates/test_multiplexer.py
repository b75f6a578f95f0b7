import itertools

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import hadamard

import qimg_lib as qi
from tests.gate_checks import assert_sound, counted

angle_lists = st.integers(0, 4).flatmap(
    lambda n: st.lists(
        st.sampled_from([0.0, np.pi]) | st.floats(-7, 7), min_size=2**n, max_size=2**n
    )
)


@given(angle_lists, st.sampled_from(["optimized", "paper"]))
def test_elementary_gates_rotate_by_the_angle_of_each_index(angles, construction):
    cos, sin = np.diag(np.cos(np.divide(angles, 2))), np.diag(np.sin(np.divide(angles, 2)))
    gate = qi.MultiplexedRy(angles, construction)
    qubits = cirq.LineQubit.range(gate.num_qubits())
    expected = np.block([[cos, -sin], [sin, cos]])
    assert_allclose(cirq.unitary(gate), expected, atol=1e-12)
    assert_allclose(qi.unitary(qi.to_elementary(gate), qubits), expected, atol=1e-12)


@given(angle_lists, st.sampled_from([1, -1]), st.sampled_from([0, 1e-300, 0.5j]))
def test_a_target_that_is_zero_or_nearly_so_is_rotated_like_any_other(angles, power, stray):
    half = power * np.divide(angles, 2)
    zero, one = np.arange(1, half.size + 1) * (1 - 2j), np.zeros(half.size, complex)
    one[-1] = stray
    expected = [np.cos(half) * zero - np.sin(half) * one, np.sin(half) * zero + np.cos(half) * one]
    rotated = qi.run_on_array(qi.MultiplexedRy(angles) ** power, [zero, one])
    assert_allclose(rotated, expected, atol=1e-9)


@pytest.mark.parametrize("construction", ["optimized", "paper"])
@pytest.mark.parametrize("closed", [True, False])
def test_multiplexer_is_sound(construction, closed):
    assert_sound(qi.MultiplexedRy([0.3, -1.2, 2.9, 0.7], construction, closed))


@given(angle_lists, st.booleans())
def test_cost_of_a_sparse_gray_code_equals_the_count(angles, closed):
    gate = qi.MultiplexedRy(angles, closed=closed)
    qubits = cirq.LineQubit.range(gate.num_qubits())
    circuit = [cirq.X(qubits[-1])] * 5 + [gate(*qubits), gate(*qubits[::-1]) ** -1]
    cost = qi.cost(circuit)
    assert (cost.cnots, cost.one_qubit, cost.depth) == counted(circuit)
    assert qi.cost(gate).cnots <= len(angles)


@pytest.mark.parametrize("n", [1, 3, 7])
def test_gray_code_has_one_cnot_and_one_rotation_per_angle(n):
    cost = qi.cost(qi.MultiplexedRy(np.random.default_rng(n).random(2**n)))
    assert (cost.cnots, cost.one_qubit) == (2**n, 2**n)


def test_gate_keeps_its_own_copy_of_the_angles():
    angles = np.array([0.1, 0.2])
    gate = qi.MultiplexedRy(angles)
    angles[0] = 3
    assert gate == qi.MultiplexedRy([0.1, 0.2]) != qi.MultiplexedRy(angles)
    with pytest.raises(ValueError, match="read-only"):
        gate.angles[0] = 1


def test_number_of_angles_must_be_a_power_of_two():
    with pytest.raises(ValueError, match="Pad with 0"):
        qi.MultiplexedRy([1, 2, 3])


@pytest.mark.parametrize("n", [0, 1, 4, 5, 9])
def test_walsh_transform_equals_scipys_matrix(n):
    values = np.random.default_rng(n).normal(size=(3, 2**n))
    assert_allclose(qi.walsh_transform(values), values @ hadamard(2**n), atol=1e-11)


def test_hadamard_layer_is_sound():
    assert_sound(qi.HadamardLayer(5))


@given(st.sets(st.integers(0, 63), min_size=1, max_size=24), st.booleans())
def test_sparse_terms_keep_their_matrix_and_never_cost_more_than_in_gray_order(terms, closed):
    angles = hadamard(64) @ [(s + 1) / 50 if s in terms else 0 for s in range(64)]
    gate = qi.MultiplexedRy(angles, closed=closed)
    qubits = cirq.LineQubit.range(7)
    assert_allclose(qi.unitary(qi.to_elementary(gate), qubits), cirq.unitary(gate), atol=1e-12)
    gray = [s for k in range(64) if (s := k ^ (k >> 1)) in terms]
    steps = itertools.pairwise([0, *gray, 0 if closed else 32])
    assert qi.cost(gate).cnots <= sum((a ^ b).bit_count() for a, b in steps)

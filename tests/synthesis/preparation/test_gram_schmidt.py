import jax
import numpy as np
import pennylane as qml
from hypothesis import given, settings
from hypothesis import strategies as st

import pl_listcolor as lc


def template(weights):
    return lc.ListSuperposition(weights, range((len(weights) - 1).bit_length()))


def test_the_matrix_printed_in_the_paper():
    a, b, c = 3**-0.5, 6**-0.5, 2**-0.5
    printed = np.array([[a, a, a, 0], [-b, 2 * b, -b, 0], [-c, 0, c, 0], [0, 0, 0, 1]]).T
    matrix = qml.matrix(template([1, 1, 1]))
    assert matrix.dtype == np.float64
    assert not jax.config.jax_enable_x64
    np.testing.assert_allclose(matrix, printed, atol=1e-15)


def test_it_is_the_qr_factor_of_the_papers_basis():
    weights = np.random.default_rng(0).random(8)
    basis = np.eye(8)
    basis[:, 0] = np.sqrt(weights / weights.sum())
    q, r = np.linalg.qr(basis)
    np.testing.assert_allclose(qml.matrix(template(weights)), q * np.sign(np.diag(r)), atol=1e-13)


WEIGHT = st.one_of(st.just(0.0), st.floats(0.01, 1), st.integers(-60, 200).map(lambda n: 10.0**n))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(WEIGHT, min_size=2, max_size=9).filter(any))
def test_the_gates_equal_an_orthogonal_matrix_for_any_weights(weights):
    op = template(weights)
    matrix = qml.matrix(op)
    np.testing.assert_allclose(matrix.T @ matrix, np.eye(len(matrix)), atol=1e-13)
    np.testing.assert_allclose(
        matrix[: len(weights), 0] ** 2, np.array(weights) / sum(weights), atol=1e-14
    )
    np.testing.assert_allclose(
        qml.matrix(op.decomposition(), wire_order=op.wires), matrix, atol=1e-9
    )


def test_constant_weights_stay_float64_inside_a_callers_jit():
    seen = []
    jax.jit(lambda: seen.append(qml.matrix(template([1, 2, 4]))))()
    assert isinstance(seen[0], np.ndarray)
    assert seen[0].dtype == np.float64

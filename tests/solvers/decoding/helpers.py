"""Codes and plain reference computations for the decoding tests."""

import numpy as np
from scipy import sparse

from verify.codes.css import CssCode
from verify.codes.gf2 import Span, vector
from verify.codes.matrix import rows_of


def depolarize(rng, frames, n, p):
    """Rows of x bits then z bits, drawn without the package's sampler."""
    draw = rng.random((frames, n))
    return np.hstack([draw < 2 * p / 3, (draw > p / 3) & (draw < p)]).astype(np.uint8)


def syndromes_of(code, errors):
    x, z = np.hsplit(errors, 2)
    return (code.hx @ z.T % 2).T, (code.hz @ x.T % 2).T


def in_row_space(matrix, words):
    span = Span(map(vector, rows_of(matrix)))
    return np.array([span.reduce(vector(np.flatnonzero(word).tolist())) == 0 for word in words])


def classical(checks):
    """The code with these Z checks and no X check."""
    return CssCode(np.zeros((0, checks.shape[1])), checks)


def circulant(order, shift):
    return sparse.csr_array(np.roll(np.eye(order, dtype=np.int8), shift, 1))


def ring(order):
    """A cycle of 2 * order qubits as a lift, and its qubits in the order of the cycle."""
    eye = circulant(order, 0)
    path = np.column_stack([np.arange(order), order + np.arange(order)]).ravel()
    return classical(sparse.block_array([[eye, eye], [circulant(order, 1), eye]])), path


def lifted_product(order, rng):
    """A two-block code whose circulants commute, for any order."""
    a, b, c, d = (circulant(order, int(shift)) for shift in rng.integers(order, size=4))
    first, second = sparse.block_array([[a, b], [b, a]]), sparse.block_array([[c, d], [d, c]])
    return CssCode(sparse.hstack([first, second]), sparse.hstack([second.T, first.T]))

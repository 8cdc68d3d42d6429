"""Stabilizer, subsystem and classical codes for tests and benchmarks, and their distances by brute force."""

import itertools

import numpy as np

from tests.families import polynomial
from verify.codes.classical import ClassicalCode
from verify.codes.gf2 import Span, vector
from verify.codes.matrix import rows_of
from verify.codes.stabilizer import StabilizerCode, SubsystemCode

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
# The six Cliffords of one qubit, up to signs, acting on a row (x, z).
CLIFFORDS = [m for m in np.indices((2,) * 4).reshape(4, -1).T.reshape(-1, 2, 2) if round(np.linalg.det(m))]


def rows(strings):
    return np.array([[c in "XY" for c in word] + [c in "ZY" for c in word] for word in strings], int)


def on_qubits(n, letters):
    return "".join(letters.get(qubit, "I") for qubit in range(n))


def xzzx(height, width):
    """XZZX on each square of a torus. With an odd side it is no CSS code in disguise."""
    corners = {(0, 0): "X", (0, 1): "Z", (1, 0): "Z", (1, 1): "X"}
    words = [
        on_qubits(
            height * width, {(r + a) % height * width + (c + b) % width: p for (a, b), p in corners.items()}
        )
        for r, c in itertools.product(range(height), range(width))
    ]
    return StabilizerCode(rows(words), "xzzx")


def rotated_xzzx(d):
    """The rotated surface code with a Hadamard on every other qubit."""
    words = []
    for r, c in itertools.product(range(-1, d), repeat=2):
        corners = {(r, c): "X", (r, c + 1): "Z", (r + 1, c): "Z", (r + 1, c + 1): "X"}
        inside = {a * d + b: p for (a, b), p in corners.items() if 0 <= a < d and 0 <= b < d}
        if len(inside) == 4 or (len(inside) == 2 and (r + c) % 2 == (r in (-1, d - 1))):
            words.append(on_qubits(d * d, inside))
    return StabilizerCode(rows(words), "rotated-xzzx")


def bacon_shor(height, width):
    n = height * width
    words = [on_qubits(n, {q: "X", q + width: "X"}) for q in range(n - width)]
    words += [on_qubits(n, {q: "Z", q + 1: "Z"}) for q in range(n) if (q + 1) % width]
    return SubsystemCode(rows(words), "bacon-shor")


def cyclic_checks(n, exponents, count):
    return np.array([np.roll(np.isin(np.arange(n), exponents), shift) for shift in range(count)], int)


def golay():
    return ClassicalCode(cyclic_checks(23, [0, 1, 2, 3, 4, 7, 10, 12], 11), "golay")


def perturbed_bicycle(torus, *terms, name="perturbed"):
    """The generators (A B | C D) and (0 0 | B' A'), for the four lists of exponents."""
    a, b, c, d = (polynomial(torus, exponents) for exponents in terms)
    return StabilizerCode(np.block([[a, b, c, d], [0 * a, 0 * a, b.T, a.T]]), name)


def scrambled(rng, code, gates=0):
    """After a Clifford on each qubit and a permutation, and that many CNOTs, which do change the distance."""
    table = np.stack([half.toarray() for half in code.halves], axis=-1)
    for gate in range(gates + 1):
        if gate:
            control, target = rng.choice(code.n, 2, replace=False)
            table[:, target, 0] ^= table[:, control, 0]
            table[:, control, 1] ^= table[:, target, 1]
        for qubit in range(code.n):
            table[:, qubit] = table[:, qubit] @ CLIFFORDS[rng.integers(6)] % 2
    table = table[rng.permutation(len(table))][:, rng.permutation(code.n)]
    return type(code)(np.hstack([table[..., 0], table[..., 1]]), code.name)


def random_pauli_code(rng, n, k, gauge=0):
    """Random gates spread single-qubit generators. One more generator is a product of others."""
    words = [on_qubits(n, {q: "Z"}) for q in range(n - k)] + [on_qubits(n, {q: "X"}) for q in range(gauge)]
    table = rows(words).reshape(-1, 2 * n)
    table = np.vstack([table, rng.integers(2, size=len(table)) @ table % 2])
    return scrambled(rng, (SubsystemCode if gauge else StabilizerCode)(table), int(rng.integers(6 * n)))


def _logical_test(code):
    """Whether an operator (x, z) commutes with the centre of the group and lies outside the group."""
    n, generators = code.n, list(map(vector, rows_of(code.generators)))
    group, turned = Span(generators), Span(g >> n | (g & (1 << n) - 1) << n for g in generators)
    # What commutes with the centre is spanned by the group and by what commutes with the group.
    allowed = Span([*generators, *turned.dual(2 * n)])
    return lambda bits: not allowed.reduce(bits) and bool(group.reduce(bits))


def is_pauli_logical(code, word):
    return _logical_test(code)(vector(np.flatnonzero(rows([word])[0]).tolist()))


def brute_force(code, limit=None):
    """The (dressed) distance by its definition, or None if no logical is within the limit."""
    n = code.n
    if isinstance(code, ClassicalCode):
        checks = list(map(vector, rows_of(code.checks)))
        letters, is_logical = [1], lambda bits: not any((bits & check).bit_count() % 2 for check in checks)
    else:
        letters, is_logical = [1, 1 << n, 1 | 1 << n], _logical_test(code)
    for weight in range(1, (limit or n) + 1):
        for qubits in itertools.combinations(range(n), weight):
            choices = itertools.product(*([letter << q for letter in letters] for q in qubits))
            if any(is_logical(sum(choice)) for choice in choices):
                return weight
    return None

"""Code families for tests and benchmarks, and distances by brute force."""

from __future__ import annotations

import itertools

import numpy as np
from scipy import sparse

from verify.codes.css import CssCode, Side
from verify.codes.gf2 import Span, support_of, vector
from verify.codes.matrix import matrix_from_rows, rows_of

# Bravyi et al., arXiv:2308.07915. Each entry: the torus, then the exponents (of x, of y) in A and in B.
BICYCLES = {
    "72-12-6": ((6, 6), [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    "90-8-10": ((15, 3), [(9, 0), (0, 1), (0, 2)], [(0, 0), (2, 0), (7, 0)]),
    "108-8-10": ((9, 6), [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    "144-12-12": ((12, 6), [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]),
    "288-12-18": ((12, 12), [(3, 0), (0, 2), (0, 7)], [(0, 3), (1, 0), (2, 0)]),
}
HAMMING = np.array([[column >> bit & 1 for column in range(1, 8)] for bit in range(3)])


def bivariate_bicycle(name: str | int) -> CssCode:
    """A code of `BICYCLES`, by its name ("144-12-12") or its length (144)."""
    name = next(key for key in BICYCLES if str(name) in (key, key.split("-")[0]))
    return two_block(*BICYCLES[name], name=name)


def polynomial(torus: tuple[int, int], terms: list) -> np.ndarray:
    """The sum of the shifts x^i y^j of the torus."""
    total = np.zeros((torus[0] * torus[1],) * 2, int)
    for exponents in terms:
        x, y = (np.roll(np.eye(size, dtype=int), by, 1) for size, by in zip(torus, exponents, strict=True))
        total ^= np.kron(x, y)
    return total


def two_block(torus: tuple[int, int], first: list, second: list, name: str = "two-block") -> CssCode:
    """H_X = [A B] and H_Z = [B' A'], where A and B are sums of shifts of the torus."""
    a, b = polynomial(torus, first), polynomial(torus, second)
    return CssCode(np.hstack([a, b]), np.hstack([b.T, a.T]), name)


def hypergraph_product(first: np.ndarray, second: np.ndarray, name: str = "product") -> CssCode:
    a, b = sparse.csr_array(first), sparse.csr_array(second)
    eye = sparse.eye_array
    hx = sparse.hstack([sparse.kron(a, eye(b.shape[1])), sparse.kron(eye(a.shape[0]), b.T)])
    hz = sparse.hstack([sparse.kron(eye(a.shape[1]), b), sparse.kron(a.T, eye(b.shape[0]))])
    return CssCode(hx, hz, name)


def repetition(length: int, closed: bool = False) -> np.ndarray:
    """The checks of a repetition code on a line, or on a ring."""
    ring = np.eye(length, dtype=int) ^ np.roll(np.eye(length, dtype=int), 1, 1)
    return ring if closed else ring[:-1]


def surface(d_x: int, d_z: int | None = None) -> CssCode:
    """The planar surface code with these two distances."""
    return hypergraph_product(repetition(d_z or d_x), repetition(d_x), "surface")


def toric(d: int) -> CssCode:
    return hypergraph_product(repetition(d, closed=True), repetition(d, closed=True), "toric")


def steane() -> CssCode:
    return CssCode(HAMMING, HAMMING, "steane")


def random_css(rng: np.random.Generator, n: int, k: int | None = None) -> CssCode:
    """A random code with n >= 2 qubits and exactly k >= 1 logical ones (by default up to 4).

    Random CNOT gates spread single-qubit checks, so the codes range from sparse, with qubits in no
    check, to dense. Some have redundant, repeated or empty checks.
    """
    k = k or int(rng.integers(1, min(n, 4) + 1))
    split = int(rng.binomial(n - k, 0.5))
    hx, hz = np.eye(n, dtype=np.uint8)[:split], np.eye(n, dtype=np.uint8)[split : n - k]
    for _ in range(int(n * rng.uniform(1, 8))):
        control, target = rng.choice(n, 2, replace=False)
        hx[:, target] ^= hx[:, control]
        hz[:, control] ^= hz[:, target]

    def padded(matrix: np.ndarray) -> np.ndarray:
        mixing = rng.random((rng.integers(0, 3), len(matrix))) < 1.5 / max(1, len(matrix))
        return rng.permutation(np.vstack([matrix, mixing.astype(int) @ matrix % 2]))

    return CssCode(padded(hx), padded(hz), "random")


def shuffled(rng: np.random.Generator, code: CssCode) -> CssCode:
    """The same code with its qubits and checks in a random order."""
    place = rng.permutation(code.n).tolist()
    matrices = []
    for rows in map(rows_of, (code.hx, code.hz)):
        moved = [[place[qubit] for qubit in rows[at]] for at in rng.permutation(len(rows))]
        matrices.append(matrix_from_rows(moved, code.n))
    return CssCode(*matrices, code.name)


def brute_force_distance(code: CssCode, side: Side, limit: int | None = None) -> int | None:
    """The least weight of a logical of type `side`; None if there is none of weight `limit` or less.

    A word of weight w is a sum of two words of half that weight with one syndrome, so the cost is
    about n choose w/2. It is a stabilizer exactly when the halves also agree on all of ker H_side.
    """
    kernel = list(map(support_of, Span(map(vector, rows_of(code.matrix(side)))).dual(code.n)))
    syndromes = list(map(vector, rows_of(code.detecting(side).T)))
    classes = list(map(vector, rows_of(matrix_from_rows(kernel, code.n).T)))

    def words(weight: int):
        for qubits in itertools.combinations(range(code.n), weight):
            syndrome = coset = 0
            for qubit in qubits:
                syndrome ^= syndromes[qubit]
                coset ^= classes[qubit]
            yield syndrome, coset

    halves: dict[int, set[int]] = {0: {0}}
    for weight in range(1, min(code.n, code.n if limit is None else limit) + 1):
        if weight % 2 == 0:
            for syndrome, coset in words(weight // 2):
                halves.setdefault(syndrome, set()).add(coset)
        for syndrome, coset in words((weight + 1) // 2):
            if syndrome in halves and halves[syndrome] != {coset}:
                return weight
    return None


def quadratic_residue(p: int) -> CssCode:
    """The [[p,1]] code of a prime p = 8j - 1. The checks are shifts of 1 and the quadratic residues."""
    word = np.isin(np.arange(p), [x * x % p for x in range(p)])
    checks = np.array([np.roll(word, shift) for shift in range(p // 2)], int)
    return CssCode(checks, checks, f"qr{p}")


def colour(d: int) -> CssCode:
    """The hexagonal colour code on a triangle. Every third point of a triangular lattice is a face."""
    side = 3 * (d - 1) // 2
    points = [(i, j) for i in range(side + 1) for j in range(side + 1 - i)]
    qubits = {point: at for at, point in enumerate(p for p in points if (p[0] - p[1]) % 3 != 1)}
    around = (1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)
    faces = [[(i + a, j + b) for a, b in around] for i, j in points if (i, j) not in qubits]
    checks = matrix_from_rows([[qubits[p] for p in face if p in qubits] for face in faces], len(qubits))
    return CssCode(checks, checks, f"colour{d}")


def lifted_882() -> CssCode:
    """The code B1 of Panteleev and Kalachev, arXiv:1904.02703: 7 x 7 blocks of circulants of order 63."""
    return two_block((7, 63), [(0, 27), (6, 54), (5, 0)], [(0, 0), (0, 1), (0, 6)], "882-24-24")


def rotated_surface(d: int) -> CssCode:
    """Qubit `d * row + column` of a square. The X logicals run down the columns."""
    rows: tuple[list, list] = [], []
    for top, left in itertools.product(range(-1, d), repeat=2):
        corners = itertools.product((top, top + 1), (left, left + 1))
        face = [d * row + column for row, column in corners if 0 <= row < d and 0 <= column < d]
        side = (top + left) % 2
        if len(face) == 4 or (len(face) == 2 and (left if side else top) in (-1, d - 1)):
            rows[side].append(face)
    return CssCode(*(matrix_from_rows(faces, d * d) for faces in rows), f"rotated{d}")


def concatenated_steane(levels: int) -> CssCode:
    """[[7^levels, 1, 3^levels]]. An outer check is made of lightest logicals of the inner blocks."""
    line = sparse.csr_array([[1, 1, 1, 0, 0, 0, 0]])
    checks, logical = sparse.csr_array(HAMMING), line
    for _ in range(levels - 1):
        checks = sparse.vstack([sparse.kron(sparse.eye_array(7), checks), sparse.kron(HAMMING, logical)])
        logical = sparse.kron(line, logical)
    return CssCode(checks, checks, f"steane{7**levels}")


def rotated_toric(d: int) -> CssCode:
    """The squares of a torus of even side d, which are X and Z checks like a chessboard."""
    rows: tuple[list, list] = [], []
    for top, left in itertools.product(range(d), repeat=2):
        corners = itertools.product((top, top + 1), (left, left + 1))
        rows[(top + left) % 2].append([d * (row % d) + column % d for row, column in corners])
    return CssCode(*(matrix_from_rows(faces, d * d) for faces in rows), f"rotated-toric{d}")

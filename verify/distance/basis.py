"""A light basis of logical operators, with the claim that it is one."""

import numpy as np

from solvers.distance.logical_basis import as_integers, light_basis
from verify.checkers.claims import Claim
from verify.checkers.distance.gauge import centre
from verify.checkers.structure.ranks import dimension
from verify.codes.css import SIDES, CssCode
from verify.codes.stabilizer import LETTERS, PauliCode, SubsystemCode, generators_of
from verify.distance.bounds import Bounds
from verify.distance.subject import Backed
from verify.distance.symmetry import symmetries

# So many images of a witness under the symmetries are candidates.
_MOST_IMAGES = 300


def _witnesses(bounds: Bounds, side: str) -> list[int]:
    """A lightest logical that was found and its images, as operators."""
    problem, witness, n = bounds.problems[side], bounds.sides[side].witness, bounds.code.n
    if witness is None:
        return []
    words = [frozenset(witness["support"])]
    moves = symmetries(bounds, side).automorphisms
    for word in words:
        images = dict.fromkeys(frozenset(map(move.__getitem__, word)) for move in moves)
        words += [image for image in images if image not in words][: _MOST_IMAGES - len(words)]
    paulis = 4 * np.arange(n) + LETTERS.index(side) if problem.paulis is None else problem.paulis
    letters = np.zeros((len(words), n), np.uint8)
    for row, word in zip(letters, words, strict=True):
        qubits, own = np.divmod(paulis[list(word)], 4)
        np.bitwise_xor.at(row, qubits, own.astype(np.uint8))
    return as_integers(np.hstack([letters & 1, letters >> 1]))


def find_basis(bounds: Bounds) -> tuple[Backed, dict[str, list[list[int] | str]]]:
    """For a quantum code with k > 0. Also gives the operators, written as that code's witnesses are."""
    code = bounds.code if isinstance(bounds.code, CssCode) else bounds.context.code_as(PauliCode)
    k, n, generators = dimension(bounds.context) or 0, code.n, generators_of(code)
    if isinstance(code, SubsystemCode):
        # Its witnesses are dressed, and a basis is bare.
        stabilizers, known = centre(code.generators, code.exchanged), []
    else:
        stabilizers, known = generators, [word for side in bounds.sides for word in _witnesses(bounds, side)]
    operators = light_basis(
        generators, stabilizers, k, isinstance(code, CssCode), known, bounds.job.seed % 2**64
    )
    (path := bounds.job.scratch / "basis").write_bytes(np.packbits(operators, axis=1).tobytes())
    backed = Claim("logicals", "", "logical-basis", {"k": k}), {"file": bounds.job.attach(path, "bits")}
    letters, names = operators[:, :n] + 2 * operators[:, n:], np.frombuffer(LETTERS.encode(), np.uint8)
    # Lists that share their integers take a quarter of the memory.
    qubits = np.arange(n).astype(object)
    written = [
        qubits[row > 0].tolist() if isinstance(code, CssCode) else names[row].tobytes().decode()
        for row in letters
    ]
    return backed, dict(zip(SIDES, (written[:k], written[k:]), strict=True))

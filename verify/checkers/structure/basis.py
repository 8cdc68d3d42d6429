"""A basis of logical operators: k pairs that commute as X and Z do on k qubits.

The side file has a row of 2n bits [X|Z] for each operator, padded to whole bytes: first the k operators X,
then the k operators Z. An operator that commutes with every generator and not with its partner is outside
the group, and such pairs are independent, so k of them are a basis. Those of a subsystem code are bare.
"""

import numpy as np

from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.checkers.structure.ranks import dimension
from verify.codes.css import CssCode
from verify.codes.matrix import Matrix
from verify.codes.stabilizer import PauliCode, generators_of
from verify.errors import Rejected
from verify.system.files import read_bytes

# For n times k. The operators and their products then take up to 1 GiB.
MAX_CELLS = 70_000_000
_BLOCK = 1024


def _commute_with(generators: Matrix, operators: np.ndarray) -> bool:
    n = operators.shape[1] // 2
    for start in range(0, len(operators), _BLOCK):
        exchanged = np.roll(operators[start : start + _BLOCK], n, axis=1)
        # Sums of bytes wrap at 256, which keeps their parity.
        if np.any(generators.astype(np.uint8) @ exchanged.T & 1):
            return False
    return True


def _anticommuting(operators: np.ndarray) -> np.ndarray:
    x_parts, z_parts = np.hsplit(operators, 2)
    with_x, with_z = np.flatnonzero(x_parts.any(axis=1)), np.flatnonzero(z_parts.any(axis=1))
    # A float counts exactly up to 2^24, which is more than n.
    odd, right = np.zeros((len(operators),) * 2, bool), z_parts[with_z].T.astype(np.float32)
    for start in range(0, len(with_x), _BLOCK):
        rows = with_x[start : start + _BLOCK]
        odd[rows[:, None], with_z] = (x_parts[rows].astype(np.float32) @ right).astype(np.int32) & 1
    return odd ^ odd.T


def _operators(context: Context, k: int, data: Fields) -> np.ndarray:
    n, content = context.code.n, read_bytes(context.side_file(data.text("file")))
    if n * k > MAX_CELLS or len(content) != 2 * k * ((2 * n + 7) // 8):
        raise Rejected(f"the basis must have {2 * k} rows of {2 * n} bits, and n k at most {MAX_CELLS:,}")
    return np.unpackbits(np.frombuffer(content, np.uint8).reshape(2 * k, -1), axis=1, count=2 * n)


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    code = context.code if isinstance(context.code, CssCode) else context.code_as(PauliCode)
    k, n = expected.integer("k", 1), code.n
    if (found := dimension(context)) != k:
        return decide(False, {}, "the checks do not commute" if found is None else f"k = {found}")
    operators = _operators(context, k, data)
    if isinstance(code, CssCode) and (operators[:k, n:].any() or operators[k:, :n].any()):
        raise Rejected("an operator of the basis is not all X or all Z")
    if not _commute_with(generators_of(code), operators):
        raise Rejected("an operator of the basis does not commute with the generators")
    if not np.array_equal(_anticommuting(operators), np.roll(np.eye(2 * k, dtype=bool), k, axis=1)):
        raise Rejected("the operators of the basis do not pair up")
    weights = (operators[:, :n] | operators[:, n:]).sum(axis=1)
    return decide(True, {}, f"their weights are {weights.min()} to {weights.max()}", "witness")


def _sentence(expected: Fields) -> str:
    return f"the given {expected.integer('k', 1)} pair(s) of logicals are a basis, and pair up as X and Z do"


LOGICAL_BASIS = Kind(_sentence, _check)

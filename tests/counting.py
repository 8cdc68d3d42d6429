"""The lightest logicals of any subject by brute force, and ours."""

import itertools
import json
from collections import defaultdict

from tests.pauli import _logical_test
from verify.checkers.claims import Claim
from verify.checkers.distance.counting.claim import counted
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.codes.gf2 import Span, support_of, vector
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.distance.bounds import Bounds
from verify.distance.counting.list_file import first_words
from verify.distance.methods.clusters import Ladder
from verify.distance.methods.enumeration import Enumerator


def lightest_sets(checks, effects, limit=8):
    """The sets of fewest columns that pass the checks and have an effect, by halves that meet."""
    columns = list(zip(*(map(vector, rows_of(matrix.T)) for matrix in (checks, effects)), strict=True))

    def halves(size):
        for half in itertools.combinations(range(len(columns)), size):
            syndrome = effect = 0
            for column in half:
                syndrome, effect = syndrome ^ columns[column][0], effect ^ columns[column][1]
            yield half, syndrome, effect

    for weight in range(1, limit + 1):
        table = defaultdict(list)
        for half, syndrome, effect in halves(weight // 2):
            table[syndrome].append((half, effect))
        words = {
            other + half
            for half, syndrome, effect in halves(weight - weight // 2)
            for other, own in table.get(syndrome, ())
            if own != effect and other[-1:] < half[:1]
        }
        if words:
            return words
    return set()


def lightest_of_side(code, side):

    kernel = Span(map(vector, rows_of(code.matrix(side)))).dual(code.n)
    return lightest_sets(
        code.detecting(side), matrix_from_rows(list(map(support_of, kernel)), code.n), code.n
    )


def lightest_paulis(code):
    """As columns: 3q, 3q + 1 and 3q + 2 are X, Z and Y on qubit q."""
    n, is_logical = code.n, _logical_test(code)
    letters = [1, 1 << n, 1 | 1 << n]
    for weight in range(1, n + 1):
        words = {
            tuple(3 * q + p for q, p in zip(qubits, paulis, strict=True))
            for qubits in itertools.combinations(range(n), weight)
            for paulis in itertools.product(range(3), repeat=weight)
            if is_logical(sum(letters[p] << q for q, p in zip(qubits, paulis, strict=True)))
        }
        if words:
            return words
    return set()


def weight_of(words):
    return len(next(iter(words)))


def trellis_parts(context, names=None):
    problems = problems_of(context)
    return [{"method": "trellis", "order": list(range(problems[name].n))} for name in names or problems]


def tree_part(job, context, name, weight, **changes):
    ladder = Ladder(Bounds(context.code, job, announce=False, own_context=context), [name])
    plan = {**json.loads(ladder.header()), "weight": weight, **changes}
    (path := job.scratch / "plan").write_text(json.dumps(plan) + "\n")
    return {"method": "tree", "file": job.attach(path, "tree")}


def enumeration_part(job, context, name, weight):
    plan = Enumerator(Bounds(context.code, job, own_context=context), [name]).plan(weight)
    return {"method": "enumeration", **plan.hints}


def our_words(context, weight, parts, means=None, **expected):
    """Each must come once, and be counted once."""
    census = counted(context, Fields({"weight": weight, **expected}), Fields({"parts": parts}), means)
    words = [
        tuple(word) for diagram in census.diagrams() for word in first_words(diagram, weight, 10**6).tolist()
    ]
    assert len(words) == len(set(words)) == census.number
    return set(words)


def verdict(context, data, **expected):
    return Claim("count", "", "lightest", expected).check(context, data).verdict

"""Light logicals among faults: the suspects of an estimate, and the core of a failure's residual."""

import functools
import itertools
from collections import defaultdict

import numpy as np
from scipy import sparse

from solvers.distance.finder.attempts import Attempt, Tactic, attempt_seconds, parents_wanted
from solvers.distance.finder.elimination import Eliminator
from solvers.distance.finder.views import View
from solvers.distance.finder.walk import light_words, split_words
from verify.checkers.distance.problem import Problem
from verify.codes.matrix import column_keys, syndrome
from verify.decoding.sector import Decoded

_SEARCH_SECONDS = 4.0  # by the finder's model of its time, so that the suspects do not depend on a clock
_BEYOND_LIGHTEST = 2  # suspects have up to this many more columns than the lightest
_FRUITLESS = 8  # attempts in a row that find no new suspect end the search
_LONGEST_MERGED = 40  # a larger residual is not searched for columns that add up to one


@functools.lru_cache(maxsize=1)
def light_logicals(decoded: Decoded) -> list[np.ndarray]:
    """An array for each size, with a row of columns for each logical. They serve every strength of noise."""
    view = View.whole(decoded.checks, column_keys(decoded.effects).view(np.uint64))
    rng, found = np.random.default_rng(0), defaultdict[int, dict[tuple[int, ...], None]](dict)
    spent = fruitless = 0.0
    for tactic in itertools.cycle([Tactic.WIDE, Tactic.WALK]):
        if spent > _SEARCH_SECONDS or fruitless == _FRUITLESS or not view.labels.any():
            break
        limit = min(found, default=view.n) + _BEYOND_LIGHTEST
        before = sum(map(len, found.values()))
        for word in _words(view, tactic, found, limit, rng):
            if len(word) <= limit:
                found[len(word)][tuple(sorted(word.tolist()))] = None
        spent += attempt_seconds(view, tactic)
        fruitless = 0 if sum(map(len, found.values())) > before else fruitless + 1
    return [np.array(list(found[size])) for size in sorted(found) if size <= min(found) + _BEYOND_LIGHTEST]


def _words(
    view: View,
    tactic: Tactic,
    found: dict[int, dict[tuple[int, ...], None]],
    limit: int,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """A walk lists many logicals of a small problem. On a large one, only guided orders find any."""
    if tactic is Tactic.WALK:
        if not found:
            return []
        # Its output is limited, so the lighter sizes get turns of their own.
        limit -= int(rng.integers(_BEYOND_LIGHTEST + 1))
        return split_words(
            light_words(Eliminator(view.checks, view.labels), view.n, limit, rng, improving=False)
        )
    lightest = list(found[min(found)]) if found else []
    parents = []
    if lightest:
        chosen = rng.integers(len(lightest), size=parents_wanted(view, tactic, rng))
        parents = [np.array(lightest[at]) for at in chosen]
    attempt = Attempt(view, tactic, parents, limit, int(rng.integers(2**62)))
    return [word.qubits for word in attempt.make(view)]


def lightened(problem: Problem, logical: list[int]) -> list[int]:
    """After merging, the lightest connected part that has an effect. Each part meets every check evenly."""
    from scipy.sparse.csgraph import connected_components

    assert problem.observables is not None
    keys = column_keys(sparse.vstack([problem.checks, problem.observables]))
    columns = _merged(np.array(logical), keys, np.argsort(keys))
    chosen = problem.checks[:, columns]
    count, labels = connected_components(chosen.T @ chosen, directed=False)
    parts = (columns[labels == label].tolist() for label in range(count))
    return min((part for part in parts if syndrome(problem.observables, part)), key=len, default=logical)


def _merged(columns: np.ndarray, keys: np.ndarray, by_key: np.ndarray) -> np.ndarray:
    """Put one column in the place of two or three that add up to it, for as long as there are such."""
    for count in (2, 3) if len(columns) <= _LONGEST_MERGED else ():
        groups = np.array(list(itertools.combinations(columns, count)), np.int64).reshape(-1, count)
        sums = np.bitwise_xor.reduce(keys[groups], axis=1)
        equals = by_key[np.searchsorted(keys, sums, sorter=by_key) % len(keys)]
        if len(matches := np.flatnonzero(keys[equals] == sums)):
            change = np.setxor1d(groups[matches[0]], equals[matches[0]])
            return _merged(np.setxor1d(columns, change), keys, by_key)
    return columns

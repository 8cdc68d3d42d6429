"""Light logicals by hashing, against brute force."""

import numpy as np
import pytest

from tests.circuits import brute_force, model_of, random_model
from tests.families import steane
from verify.checkers.distance import hashing
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import syndrome
from verify.errors import Rejected


def lightest(code, through=4):
    context = Context(code)
    return hashing.lightest_through(context, next(iter(problems_of(context).values())), through)


@pytest.mark.parametrize("key_bits", [63, 2, 0])
def test_random_models_agree_with_brute_force_however_the_keys_collide(key_bits, monkeypatch):
    real = hashing.column_keys
    monkeypatch.setattr(hashing, "column_keys", lambda checks: real(checks) & (1 << key_bits) - 1)
    monkeypatch.setattr(hashing, "_ROOTS_AT_ONCE", 2)
    rng, seen = np.random.default_rng(0), set()
    for number in range(120):
        model = random_model(rng, timed=number % 8 == 0)
        word = lightest(model)
        assert (word and len(word)) == brute_force(model, 4)
        assert not word or (syndrome(model.observables, word) and not syndrome(model.detectors, word))
        seen.add(word and len(word))
    assert seen == {2, 3, 4, None} and lightest(model_of("error(0.1) L0;error(0.1) D0 L0")) == [0]


@pytest.mark.parametrize("planted", ["D0 D1 D2 L0;D0;D1;D2", "D0 L0;D0 D1 D2;D1;D2", "D0 L70;D0 D1;D1 D2;D2"])
def test_a_planted_logical_of_any_shape_is_found_in_any_order(planted):
    others = [f"D{at} D{at + 1}" for at in range(3, 8)]
    model = model_of(";".join(f"error(0.1) {flips}" for flips in [*planted.split(";"), *others]))
    # Observables that repeat a detector push the real one into a second word of effects.
    more = np.tile(model.detectors[[8]].toarray(), (70, 1))
    for order in map(np.random.default_rng(0).permutation, [model.n] * 10):
        shuffled = ErrorModel(
            model.detectors[:, order], np.vstack([more, model.observables.toarray()])[:, order]
        )
        assert lightest(shuffled, 3) is None and len(lightest(shuffled)) == 4


def test_false_bounds_are_rejected():
    context = Context(steane())
    problem = problems_of(context)["X"]
    assert hashing.check_hashing(context, problem, Fields({"through": 2})) == LowerBound(
        2, "recomputed", True
    )
    for through, cause in (3, "weight 3"), (4, "weight 3"), (5, "outside"):
        with pytest.raises(Rejected, match=cause):
            hashing.check_hashing(context, problem, Fields({"through": through}))

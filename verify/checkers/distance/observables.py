"""The distance of the errors that flip some of a model's observables, whatever they do to the others."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from verify.checkers.distance.interval import DISTANCE
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import modulo_two
from verify.errors import Rejected


def named(observables: list[int]) -> str:
    return " or ".join(f"L{observable}" for observable in observables)


def restricted(context: Context, expected: Fields) -> Context:
    """The same faults, of which none flips an observable that `expected.observables` leaves out."""
    if "observables" not in expected:
        return context
    model = context.code_as(ErrorModel)
    count = model.observables.shape[0]
    if not (chosen := expected.support("observables", count)):
        raise Rejected(f"{expected.path}.observables: it names no observable")

    def build() -> tuple[ErrorModel, dict[Any, Any]]:
        kept = sparse.diags_array(np.isin(np.arange(count), chosen), dtype=np.int32) @ model.observables
        return ErrorModel(model.detectors, modulo_two(kept), model.name), {}

    code, memo = context.once(("observables", *sorted(chosen)), build)
    return replace(context, code=code, _memo=memo)


def _sentence(expected: Fields) -> str:
    observables = named(expected.integers("observables"))
    name = f"d({observables})"
    return (
        f"{DISTANCE.sentence(expected).replace('d', name)}, counting only the errors that flip {observables}"
    )


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    expected.integers("observables")
    found = DISTANCE.check(restricted(context, expected), expected, data)
    # Bounds are about the model's own distance, so this claim carries none.
    return replace(found, bounds=())


OBSERVABLE_DISTANCE = Kind(_sentence, _check)

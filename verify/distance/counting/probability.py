"""The summed probability of the lightest errors: the leading term of an undetected logical error."""

from typing import Any

import numpy as np
from scipy import sparse

from verify.checkers.circuits.claims import fault_table
from verify.checkers.circuits.fault_table import FaultTable
from verify.checkers.circuits.ranking import usage
from verify.checkers.distance.counting.diagram import Diagram
from verify.checkers.finding import Context
from verify.codes.circuits.model_text import unrolled_errors
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import column_keys, modulo_two
from verify.formats.circuits.sources import CircuitSource


def _odd_chances(faults: np.ndarray, chances: np.ndarray, n: int) -> np.ndarray:
    """For each fault, the probability that an odd number of its independent causes occur."""
    with np.errstate(divide="ignore"):
        logarithms = np.log1p(-2 * np.minimum(chances, 1 - chances).clip(0))
    less_one = np.expm1(np.bincount(faults, logarithms, n))
    return np.where(np.bincount(faults, chances > 0.5, n) % 2, 1 + less_one / 2, -less_one / 2)


def _of_circuit(table: FaultTable, diagrams: list[Diagram]) -> np.ndarray:
    n = table.model.n
    outcomes = table.outcomes_of(np.flatnonzero(usage(diagrams, n)).tolist())
    # The outcomes of one channel exclude each other, so their probabilities add up.
    causes, cause_of = np.unique(
        table.channels(outcomes).astype(np.int64) * n + table.columns[outcomes], return_inverse=True
    )
    return _odd_chances(causes % n, np.bincount(cause_of, table.probabilities(outcomes)), n)


def _of_errors(errors: Any, model: ErrorModel) -> np.ndarray | None:
    """The errors were read with or without their gauges. The model has the symptoms of one reading."""
    keys = column_keys(sparse.vstack([model.detectors, model.observables]))
    order = np.argsort(keys)
    for gauges in (None, errors):
        detectors, observables, chances = unrolled_errors(errors, model.name, gauges)
        own = column_keys(modulo_two(sparse.vstack([detectors, observables])))
        if np.array_equal(np.unique(own[own != 0]), keys[order]):
            return _odd_chances(
                order[np.searchsorted(keys[order], own[own != 0])], chances[own != 0], model.n
            )
    return None


def summed_probability(context: Context, source: CircuitSource, diagrams: list[Diagram]) -> float | None:
    """None if the source gives no probabilities."""
    if source.circuit:
        chances = _of_circuit(fault_table(context, source.circuit), diagrams)
    elif source.errors is None or (found := _of_errors(source.errors, source.code)) is None:
        return None
    else:
        chances = found
    factors = np.append(chances, 1.0)
    return float(sum(diagram.total(factors, float) / diagram.repeats for diagram in diagrams))

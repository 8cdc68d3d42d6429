"""Claims about an error model, and about the circuit that it comes from."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from verify.checkers.circuits.faults import Fault, bare_faults
from verify.checkers.distance.logical import witness_weight
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.codes.circuits.analysis import CircuitText, analysed
from verify.codes.error_model import ErrorModel
from verify.errors import InputError, Rejected
from verify.system.files import read_bytes

if TYPE_CHECKING:
    from verify.checkers.circuits.fault_table import FaultTable

# The value of `detectors` in a claim about a circuit whose gauge detectors are summed.
GAUGE = "gauge"


def counts_of(model: ErrorModel) -> dict[str, int]:
    return {
        "faults": model.n,
        "detectors": model.detectors.shape[0],
        "observables": model.observables.shape[0],
    }


def _counts_sentence(counts: Fields) -> str:
    return ", ".join(f"{counts.integer(noun)} {noun}" for noun in ("faults", "detectors", "observables"))


def _check_counts(context: Context, expected: Fields, data: Fields) -> Finding:
    found = counts_of(context.code_as(ErrorModel))
    holds = all(expected.integer(noun) == count for noun, count in found.items())
    return decide(holds, found, _counts_sentence(Fields(found)))


def named_circuit(context: Context, expected: Fields, data: Fields) -> CircuitText:
    """The circuit that a claim names by its hash."""
    if (name := data.text("file")) != f"{expected.sha256('circuit_sha256')}.stim":
        raise Rejected("the file is not the circuit that the claim names")
    text = read_bytes(context.side_file(name)).decode(errors="replace")
    circuit = CircuitText(text, _has_gauges(expected))
    try:
        _compared(context, circuit)
    except InputError as error:
        raise Rejected(f"{error}{_newer_stim(data)}") from None
    return circuit


def _has_gauges(expected: Fields) -> bool:
    return "detectors" in expected and expected.text("detectors", [GAUGE]) == GAUGE


def _newer_stim(data: Fields) -> str:
    import stim

    def numbers(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"[0-9]{1,9}", version)[:3]]

    theirs = data.text("stim")[:20] if "stim" in data else ""
    if numbers(theirs) <= numbers(stim.__version__):
        return ""
    return f"; it was signed with Stim {theirs}, and Stim {stim.__version__} is installed, so upgrade Stim"


def _row_counts(model: ErrorModel) -> list[int]:
    return [matrix.shape[0] for matrix in model.matrices.values()]


def _compared(context: Context, circuit: CircuitText) -> FaultTable | str:
    """The circuit's faults if both Stim and our own checker find the context's model, or else why not."""
    # Imported here, since it loads Numba.
    from verify.checkers.circuits.fault_table import FaultTable

    def compare() -> FaultTable | str:
        model, derived = context.code_as(ErrorModel), analysed(circuit, "the circuit")
        if _row_counts(model) != _row_counts(derived.model):
            return "it has another number of detectors or observables"
        table = FaultTable(derived, model)
        if difference := table.difference():
            return difference
        return table if model.has_matrices_of(derived.model) else "Stim does not find the same faults"

    return context.once(circuit, compare)


def fault_table(context: Context, circuit: CircuitText) -> FaultTable:
    """The faults of a circuit that must have the context's model."""
    if isinstance(table := _compared(context, circuit), str):
        raise Rejected(f"the circuit has another error model: {table}")
    return table


def _placed(context: Context, circuit: CircuitText, support: list[int]) -> list[Fault]:
    from verify.checkers.circuits.injection import confirmed

    return context.once((circuit, *support), lambda: confirmed(fault_table(context, circuit), support))


def tied_to(context: Context, circuits: list[CircuitText]) -> Context:
    """The context for claims that will be read as claims about these circuits.

    Each circuit must have this model, and a witness counts only if it can occur in each.
    """

    def require_possible(support: list[int]) -> None:
        for circuit in circuits:
            _placed(context, circuit, support)

    for circuit in circuits:
        fault_table(context, circuit)
    return replace(context, require_possible=require_possible)


def _circuit_name(expected: Fields) -> str:
    gauges = " with its gauge detectors summed" * _has_gauges(expected)
    return f"circuit {expected.sha256('circuit_sha256')[:16]}{gauges}"


def _check_model(context: Context, expected: Fields, data: Fields) -> Finding:
    import stim

    found = _compared(context, named_circuit(context, expected, data))
    if isinstance(found, str):
        return decide(False, {}, f"the checker derives another model: {found}{_newer_stim(data)}")
    return decide(True, {}, f"Stim {stim.__version__} and our own propagation both derive this model")


def faults_of(context: Context, expected: Fields, data: Fields) -> list[Fault]:
    """The faults of the logical error in `data`. Those of a circuit are placed in it and simulated."""
    model = context.code_as(ErrorModel)
    witness_weight(problems_of(context)[WHOLE], data)
    support = data.support("support", model.n)
    if "circuit_sha256" in expected:
        return _placed(context, named_circuit(context, expected, data), support)
    context.require_possible(support)
    return bare_faults(model, support)


def _faults_sentence(expected: Fields) -> str:
    place = f", put into {_circuit_name(expected)}," if "circuit_sha256" in expected else ""
    return f"{expected.integer('weight')} faults{place} flip an observable and fire no detector"


def _check_faults(context: Context, expected: Fields, data: Fields) -> Finding:
    faults = faults_of(context, expected, data)
    if len(faults) != expected.integer("weight"):
        raise Rejected(f"the witness has {len(faults)} faults")
    return replace(decide(True, {}, "; ".join(map(str, faults)), "witness"), faults=tuple(faults))


COUNTS = Kind(_counts_sentence, _check_counts)
MODEL = Kind(lambda expected: f"this is the error model of {_circuit_name(expected)}", _check_model)
FAULTS = Kind(_faults_sentence, _check_faults)

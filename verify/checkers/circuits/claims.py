"""Claims about an error model, and about the circuit that it comes from. The latter trust Stim."""

from typing import Any

from verify.checkers.circuits.injection import Fault, bare_faults, confirmed
from verify.checkers.distance.logical import witness_weight
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.subjects import problems_of
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.codes.code import Key
from verify.codes.error_model import ErrorModel
from verify.codes.stim_models import derived
from verify.errors import Rejected
from verify.system.files import read_bytes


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


def _circuit(context: Context, expected: Fields, data: Fields) -> tuple[Any, Key]:
    """The circuit that the claim names by its hash, and the key of its error model."""
    context.code_as(ErrorModel)
    if (name := data.text("file")) != f"{expected.sha256('circuit_sha256')}.stim":
        raise Rejected("the file is not the circuit that the claim names")
    circuit, model = derived(read_bytes(context.side_file(name)).decode(errors="replace"), "the circuit")
    return circuit, model.key


def _check_model(context: Context, expected: Fields, data: Fields) -> Finding:
    import stim

    holds = _circuit(context, expected, data)[1] == context.code.key
    return decide(holds, {}, f"Stim {stim.__version__} derives {'this' if holds else 'another'} model")


def faults_of(context: Context, expected: Fields, data: Fields) -> list[Fault]:
    """The faults of the logical error in `data`. Those of a circuit are placed in it and simulated."""
    model = context.code_as(ErrorModel)
    witness_weight(problems_of(context)[WHOLE], data)
    support = data.support("support", model.n)
    if "circuit_sha256" not in expected:
        return bare_faults(model, support)
    circuit, key = _circuit(context, expected, data)
    if key != model.key:
        raise Rejected("the circuit has another error model")
    memo = "faults", data.text("file"), *support
    return context.once(memo, lambda: confirmed(circuit, bare_faults(model, support)))


def _faults_sentence(expected: Fields) -> str:
    place = (
        f", put into circuit {expected.sha256('circuit_sha256')[:16]},"
        if "circuit_sha256" in expected
        else ""
    )
    return f"{expected.integer('weight')} faults{place} flip an observable and fire no detector"


def _check_faults(context: Context, expected: Fields, data: Fields) -> Finding:
    faults = faults_of(context, expected, data)
    if len(faults) != expected.integer("weight"):
        raise Rejected(f"the witness has {len(faults)} faults")
    return decide(True, {}, "; ".join(map(str, faults)), "witness")


COUNTS = Kind(_counts_sentence, _check_counts)
MODEL = Kind(lambda e: f"this is the error model of circuit {e.sha256('circuit_sha256')[:16]}", _check_model)
FAULTS = Kind(_faults_sentence, _check_faults)

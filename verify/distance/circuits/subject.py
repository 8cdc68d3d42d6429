"""The claims about a circuit, or about a detector error model."""

import hashlib
from dataclasses import replace

from verify.checkers.circuits.claims import GAUGE, counts_of, fault_table, faults_of
from verify.checkers.circuits.faults import Fault
from verify.checkers.claims import Claim
from verify.checkers.distance.problem import WHOLE
from verify.checkers.fields import Fields
from verify.distance.bounds import Bounds
from verify.distance.claims.stated import distance_expectation
from verify.distance.outcome import CircuitOutcome, Outcome
from verify.distance.subject import Backed, Subject, least_distance_claim
from verify.errors import Disagreement, InputError, Rejected
from verify.formats.circuits.sources import CircuitSource
from verify.signing.certificate import Certificate

# Placing the witness and writing the model, for each entry of the model. The search leaves time for it.
_FINISHING_SECONDS = 1e-7


def _require_a_distance(bounds: Bounds) -> None:
    """The search leaves a witness if there is one, unless it was stopped."""
    if bounds.least.upper is not None or bounds.job.expired:
        return
    problem = bounds.problems[WHOLE]
    if problem.spans["observables"].rank == problem.check_span.rank:
        raise InputError(
            f"{bounds.code.name}: every set of faults that flips an observable fires a detector, so there is "
            "no distance; look for a detector that repeats the observable, or for noise that is missing"
        )


class CircuitSubject(Subject):
    def __init__(self, source: CircuitSource) -> None:
        self._model, self._circuit = source.code, source.circuit
        # What names the circuit in a claim, and in its evidence. Both stay empty for a bare model.
        self._named: dict[str, str] = {}
        self._file: dict[str, str] = {}
        self._faults: list[Fault] = []
        self._hints: tuple[str, ...] = ()

    @staticmethod
    def expectations(text: str) -> list[Claim]:
        return [distance_expectation(text)]

    def set_up(self, bounds: Bounds) -> list[Backed]:
        bounds.job.deadline -= _FINISHING_SECONDS * self._model.detectors.nnz
        claims: list[Backed] = [(Claim("counts", "", "counts", counts_of(self._model)), {})]
        if self._circuit is None:
            return claims
        import stim

        try:
            fault_table(bounds.context, self._circuit)
        except Rejected as cause:
            raise Disagreement(
                f"{self._model.name}: our checker does not confirm Stim's analysis; {cause}"
            ) from None
        content = self._circuit.text.encode()
        digest = hashlib.sha256(content).hexdigest()
        self._named = {"circuit_sha256": digest} | ({"detectors": GAUGE} if self._circuit.gauge else {})
        self._file = {"file": f"{digest}.stim", "stim": stim.__version__}
        (bounds.job.scratch / self._file["file"]).write_bytes(content)
        return [*claims, (Claim("model", "", "error-model", self._named), self._file)]

    def after_search(self, bounds: Bounds) -> None:
        _require_a_distance(bounds)
        if self._circuit and self._drop_impossible_witness(bounds):
            from verify.distance.circuits.possible_witness import search_possible

            search_possible(bounds, fault_table(bounds.context, self._circuit))

    def _drop_impossible_witness(self, bounds: Bounds) -> bool:
        interval = bounds.sides[WHOLE]
        if self._circuit is None or interval.witness is None:
            return False
        if fault_table(bounds.context, self._circuit).together(interval.witness["support"]) is not None:
            return False
        self._hints = (
            f"the model has a logical error of {interval.upper} faults, but it is no upper bound: "
            "it needs two outcomes of one noise channel, which exclude each other",
        )
        interval.witness = None
        return True

    def distance_claims(self, bounds: Bounds, asked: list[Claim]) -> list[Backed]:
        # The search may have been stopped before its witness was looked at.
        self._drop_impossible_witness(bounds)
        claims = [(claim, bounds.evidence()) for claim in [least_distance_claim(bounds), *asked]]
        if witness := bounds.sides[WHOLE].witness:
            claim = Claim("witness", "", "faults", {"weight": bounds.least.upper, **self._named})
            claims.append((claim, witness | self._file))
            self._faults = faults_of(bounds.context, Fields(claim.expected), Fields(witness | self._file))
        return claims

    def outcome(self, bounds: Bounds, certificates: list[Certificate]) -> Outcome:
        outcome = CircuitOutcome.of(bounds, certificates)
        return replace(outcome, witness=self._faults, hints=() if outcome.d else self._hints)

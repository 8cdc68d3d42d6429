"""The claims about a circuit, or about a detector error model."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from verify.checkers.circuits.claims import GAUGE, counts_of, fault_table, faults_of
from verify.checkers.circuits.faults import Fault
from verify.checkers.claims import Claim
from verify.checkers.distance.observables import restricted
from verify.checkers.distance.problem import WHOLE
from verify.checkers.fields import Fields
from verify.codes.error_model import ErrorModel
from verify.distance.bounds import Bounds
from verify.distance.claims.stated import distance_expectation
from verify.distance.counts import Extras
from verify.distance.outcome import CircuitOutcome, Outcome
from verify.distance.subject import Backed, Subject, least_distance_claim
from verify.errors import Disagreement, InputError, Rejected
from verify.formats.circuits.sources import CircuitSource
from verify.jobs.job import Job
from verify.signing.certificate import Certificate

if TYPE_CHECKING:
    from verify.checkers.distance.counting.census import Census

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


def _flipping(model: ErrorModel, observables: tuple[int, ...]) -> dict[str, list[int]]:
    count = model.observables.shape[0]
    for observable in observables:
        if not 0 <= observable < count:
            raise InputError(f"{model.name}: there is no observable {observable}; it has 0..{count - 1}")
        if not model.observables[[observable]].nnz:
            raise InputError(f"{model.name}: no fault flips observable {observable}, so it has no distance")
    return {"observables": sorted(set(map(int, observables)))} if observables else {}


class CircuitSubject(Subject):
    def __init__(self, source: CircuitSource, extras: Extras) -> None:
        self._source, self._model, self._circuit = source, source.code, source.circuit
        if extras.logicals:
            raise InputError(f"{self._model.name}: this is a circuit, and --logicals needs a code")
        # What every claim about errors says of their observables. It stays empty if they may flip any.
        self._flipping = _flipping(self._model, extras.observables)
        # What names the circuit in a claim, and in its evidence. Both stay empty for a bare model.
        self._named: dict[str, str] = {}
        self._file: dict[str, str] = {}
        self._faults: list[Fault] = []
        self._hints: tuple[str, ...] = ()

    def expectations(self, text: str) -> list[Claim]:
        return [distance_expectation(text)]

    def bounds(self, job: Job, max_weight: int | None) -> Bounds:
        self._context = job.context(self._model)
        searched = restricted(self._context, Fields(self._flipping))
        return Bounds(searched.code, job, max_weight, own_context=searched, can_occur=self._can_occur)

    def set_up(self, bounds: Bounds) -> list[Backed]:
        bounds.job.deadline -= _FINISHING_SECONDS * self._model.detectors.nnz
        claims: list[Backed] = [(Claim("counts", "", "counts", counts_of(self._model)), {})]
        if self._circuit is None:
            return claims
        if bounds.job.expired:
            # There is no time to confirm Stim's model, so nothing is searched and no circuit is named.
            self._circuit = None
            return claims
        import stim

        try:
            fault_table(self._context, self._circuit)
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

            search_possible(bounds, fault_table(self._context, self._circuit))

    def _can_occur(self, support: list[int]) -> bool:
        if (circuit := self._circuit) is None:
            return True
        return self._context.once(
            ("can occur", circuit, *support),
            lambda: fault_table(self._context, circuit).together(support) is not None,
        )

    def _drop_impossible_witness(self, bounds: Bounds) -> bool:
        interval = bounds.sides[WHOLE]
        if interval.witness is None or self._can_occur(interval.witness["support"]):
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
        claims = [
            (self._named_by_observables(claim), bounds.evidence())
            for claim in [least_distance_claim(bounds), *asked]
        ]
        if witness := bounds.sides[WHOLE].witness:
            claim = Claim("witness", "", "faults", {"weight": bounds.least.upper, **self._named})
            claims.append((claim, witness | self._file))
            self._faults = faults_of(self._context, Fields(claim.expected), Fields(witness | self._file))
        return claims

    def _named_by_observables(self, claim: Claim) -> Claim:
        kind = "observable-distance" if self._flipping and claim.kind == "distance" else claim.kind
        return replace(claim, kind=kind, expected={**claim.expected, **self._flipping})

    def backed_count(self, claim: Claim, evidence: dict[str, Any]) -> Backed:
        circuit = {"circuit": self._named | self._file} if self._circuit else {}
        return self._named_by_observables(claim), evidence | circuit

    def census_fields(self, census: Census) -> dict[str, Any]:
        from verify.distance.counting.probability import summed_probability

        probability = summed_probability(self._context, self._source, census.diagrams())
        return {"sector_counts": census.unlifted, "probability_estimate": probability}

    def outcome(self, bounds: Bounds, certificates: list[Certificate]) -> Outcome:
        whole = replace(bounds, code=self._model, own_context=self._context)
        outcome = CircuitOutcome.of(whole, certificates)
        return replace(
            outcome,
            witness=self._faults,
            hints=() if outcome.d else self._hints,
            observable=self._flipping.get("observables"),
            ranking=next((list(c.finding.ranking) for c in certificates if c.finding.ranking), None),
        )

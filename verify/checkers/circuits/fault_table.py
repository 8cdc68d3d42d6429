"""Every fault of a circuit, with its channel and its column of the error model."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from verify.checkers.circuits.propagation import MISSING, fixing_of, symptoms_of
from verify.checkers.circuits.steps import FIRST, GROUP, RULE, SECOND, SOURCE, Source, steps_of
from verify.codes.circuits.analysis import Circuit
from verify.codes.circuits.channels import HERALDED, is_channel, with_chains_resolved
from verify.codes.error_model import ErrorModel


class Place(NamedTuple):
    """One outcome, `pauli`, of the operation `group` of an instruction, after `iterations` of its blocks.

    `measurement` numbers the result or herald that it flips.
    """

    source: Source
    group: int
    iterations: tuple[int, ...]
    tick: int
    pauli: str
    measurement: int | None


class FaultTable:
    """The *outcomes* of the circuit's channels, numbered in the order of time.

    `columns[o]` is the fault of the model that has the symptoms of outcome o. It is negative if o flips
    nothing, or if the model lacks it. Outcomes with the same `channels` exclude each other.
    """

    def __init__(self, circuit: Circuit, model: ErrorModel) -> None:
        """The model must have as many detectors and observables as the circuit."""
        self.circuit, self.model = circuit, model
        block = with_chains_resolved(circuit.block, "the circuit")
        self._steps = steps_of(block, circuit.parsed.num_qubits, circuit.parsed.num_observables)
        self.fixing = fixing_of(self._steps, model.detectors.shape[0], circuit.gauge)
        self.columns, self._random = symptoms_of(self._steps, self.fixing, model)

    def difference(self) -> str | None:
        """How the model differs from that of the circuit, if it does."""
        if self._random.any():
            return "a detector or observable is random even without noise"
        if len(lacking := np.flatnonzero(self.columns == MISSING)):
            return f"the model lacks a fault that can occur, at {self._named(lacking[0])}"
        is_met = np.zeros(self.model.n + 1, bool)
        # Silent outcomes go to the last entry.
        is_met[self.columns] = True
        if not is_met[:-1].all():
            return f"fault {is_met.argmin()} of the model cannot occur"
        return None

    def _named(self, outcome: int) -> str:
        place = self.place(outcome)
        instruction = place.source.instruction
        return f"tick {place.tick}: `{instruction.on([instruction.groups[place.group]])}`"

    @cached_property
    def _firsts(self) -> np.ndarray:
        """The first outcome of each step."""
        counts = np.array([len(rule.faults) for rule in self._steps.rules])
        return np.concatenate([[0], np.cumsum(counts[self._steps.table[:, RULE]])])

    def steps_of(self, outcomes: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._firsts, outcomes, side="right") - 1

    @cached_property
    def _channel_of_step(self) -> np.ndarray:
        opens = np.array([rule.opens_channel for rule in self._steps.rules])
        return np.cumsum(opens[self._steps.table[:, RULE]], dtype=np.int32)

    def channels(self, outcomes: np.ndarray) -> np.ndarray:
        return self._channel_of_step[self.steps_of(outcomes)]

    def _by_outcome(self, outcomes: np.ndarray, values: list[list[float]]) -> np.ndarray:
        """`values` has one for each outcome of each rule."""
        steps = self.steps_of(outcomes)
        starts = np.cumsum([0, *map(len, values)])
        flat = np.array([value for own in values for value in own])
        return flat[starts[self._steps.table[steps, RULE]] + outcomes - self._firsts[steps]]

    def probabilities(self, outcomes: np.ndarray) -> np.ndarray:
        return self._by_outcome(
            outcomes, [[chance for _, chance in rule.faults] for rule in self._steps.rules]
        )

    def sources(self, outcomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each outcome, the index of its instruction in `instructions`, and its group of targets."""
        rows = self._steps.table[self.steps_of(outcomes)]
        return rows[:, SOURCE], rows[:, GROUP]

    @property
    def instructions(self) -> list[Source]:
        return self._steps.sources

    def outcomes_of(self, faults: list[int]) -> np.ndarray:
        """All outcomes that have the symptoms of one of these faults."""
        return np.flatnonzero(np.isin(self.columns, faults, kind="table"))

    def together(self, faults: list[int], among: np.ndarray | None = None) -> list[int] | None:
        """An outcome for each of these distinct faults, each in a channel of its own, if there are such.

        Outcomes on few qubits are preferred, as they are easier to read. `among` holds all the candidates.
        """
        from scipy.sparse.csgraph import min_weight_full_bipartite_matching

        outcomes = self.outcomes_of(faults) if among is None else among
        sizes = self._by_outcome(
            outcomes,
            [[len(pauli.replace("I", "")) for pauli, _ in rule.faults] for rule in self._steps.rules],
        )
        used, channels = np.unique(self.channels(outcomes), return_inverse=True)
        row_of = {fault: row for row, fault in enumerate(faults)}
        best: dict[tuple[int, int], int] = {}
        for at in np.argsort(sizes, kind="stable").tolist():
            best.setdefault((row_of[self.columns[outcomes[at]]], channels[at]), at)
        if len(used) < len(faults):
            return None
        costs = sparse.csr_array(
            (sizes[list(best.values())], np.array(list(best), np.int32).T), (len(faults), len(used))
        )
        try:
            rows, chosen = min_weight_full_bipartite_matching(costs)
        except ValueError:
            return None
        return [int(outcomes[best[pair]]) for pair in sorted(zip(rows, chosen, strict=True))]

    @cached_property
    def _ticks(self) -> np.ndarray:
        """The steps that are TICKs."""
        is_tick = np.array([source.instruction.name == "TICK" for source in self._steps.sources])
        return np.flatnonzero(is_tick[self._steps.table[:, SOURCE]])

    def place(self, outcome: int) -> Place:
        (step,) = self.steps_of(np.array([outcome]))
        table, row = self._steps.table, self._steps.table[step]
        source = self._steps.sources[row[SOURCE]]
        earlier = table[np.flatnonzero(table[:step, SOURCE] == row[SOURCE])]
        runs = np.count_nonzero((earlier[:, RULE] == row[RULE]) & (earlier[:, GROUP] == row[GROUP]))
        name = source.instruction.name
        is_result = name in HERALDED or not is_channel(name)
        result = int(row[SECOND if name in HERALDED else FIRST]) - self._steps.first_result
        return Place(
            source=source,
            group=int(row[GROUP]),
            iterations=tuple(map(int, np.unravel_index(runs, source.passes))) if source.passes else (),
            tick=int(np.searchsorted(self._ticks, step)),
            pauli=self._steps.rules[row[RULE]].faults[outcome - self._firsts[step]][0],
            measurement=result if is_result else None,
        )

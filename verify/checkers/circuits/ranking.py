"""Where the lightest errors of a circuit lie, and how likely they are. No verdict rests on this."""

import numpy as np
from scipy import sparse

from verify.checkers.circuits.culprit import Culprit
from verify.checkers.circuits.fault_table import FaultTable
from verify.checkers.distance.counting.diagram import Diagram, summed

MOST_CULPRITS = 100
_SHOWN_GROUPS = 3
# The paths that avoid several instructions are counted together, in arrays of about this many entries.
_BLOCK_ENTRIES = 1 << 22


def usage(diagrams: list[Diagram], n: int) -> np.ndarray:
    """The number of words that hold each column, as a float."""
    uses = np.zeros(n + 1)
    for diagram in diagrams:
        before = [np.ones(diagram.layers[0].source.max() + 1)]
        for source, target, _ in diagram.layers:
            before.append(summed(before[-1][source], target))
        after = np.ones_like(before.pop()) / diagram.repeats
        for source, target, column in reversed(diagram.layers):
            np.add.at(uses, column, before.pop()[source] * after[target])
            after = summed(after[target], source)
    return uses[:-1]


def _meeting(diagrams: list[Diagram], sets: sparse.csr_array) -> list[int]:
    """The number of words that meet each of these sets of columns."""
    numbers = np.zeros(sets.shape[0], object)
    widest = max(len(layer.column) for diagram in diagrams for layer in diagram.layers)
    step = max(_BLOCK_ENTRIES // max(widest, sets.shape[1] // 8), 1)
    for start in range(0, len(numbers), step):
        block = sets[start : start + step]
        avoids = np.ones((sets.shape[1] + 1, block.shape[0]), bool)
        avoids[block.T.nonzero()] = False
        for diagram in diagrams:
            avoiding = diagram.total(avoids, diagram.exact_type) // diagram.repeats
            numbers[start : start + step] += diagram.number - avoiding.astype(object)
    return numbers.tolist()


def _culprit(table: FaultTable, number: int, errors: int) -> Culprit:
    instruction, position, _ = table.instructions[number]
    groups = instruction.groups
    text = str(instruction.on(groups[:_SHOWN_GROUPS])) + " ..." * (len(groups) > _SHOWN_GROUPS)
    return Culprit(errors, text, [index + 1 for index in position])


def ranking(table: FaultTable, diagrams: list[Diagram]) -> list[Culprit]:
    """The instructions that most of the errors use."""
    uses = usage(diagrams, table.model.n)
    outcomes = table.outcomes_of(np.flatnonzero(uses).tolist())
    entries = table.sources(outcomes)[0], table.columns[outcomes]
    causes = sparse.csr_array((np.ones(len(outcomes), bool), entries), (len(table.instructions), len(uses)))
    # An error with two faults of one instruction counts twice in this bound.
    most = causes @ uses
    waiting, ranked = np.argsort(-most, kind="stable")[: np.count_nonzero(most)], list[tuple[int, int]]()
    while len(waiting) and (len(ranked) < MOST_CULPRITS or most[waiting[0]] > ranked[-1][0]):
        taken, waiting = waiting[:MOST_CULPRITS], waiting[MOST_CULPRITS:]
        ranked += zip(_meeting(diagrams, causes[taken]), taken.tolist(), strict=True)
        ranked = sorted(ranked, key=lambda pair: (-pair[0], pair[1]))[:MOST_CULPRITS]
    return [_culprit(table, number, errors) for errors, number in ranked]

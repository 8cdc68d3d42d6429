"""All the hints for a claim about one subject. This runs in a worker, which can be stopped."""

import sys
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from solvers.distance.automorphisms import tanner_symmetries
from solvers.distance.circuits.sectors import sectors
from verify.checkers.distance.problem import WHOLE
from verify.codes.classical import ClassicalCode
from verify.codes.code import Code
from verify.codes.css import CssCode
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import rows_of, syndrome
from verify.codes.stabilizer import StabilizerCode
from verify.formal.hints.algebra import RankHint, Rows, RowSums
from verify.formal.hints.cuts import cuts_for
from verify.formal.hints.plans import NO_PLAN, Plan, plan_for
from verify.formal.hints.problems import Problem, Symmetry, three_columns
from verify.formal.hints.relaxations import Relaxation, Relaxed, coarsest_first
from verify.formal.wire import encoded, optional

_MOST_SYMMETRIES = 64
# Each symmetry comes with a sum for every row, so there are fewer for a long problem.
_MOST_MOVED_COLUMNS = 1 << 19
_NO_RANK = RankHint([], [])


class Witness(NamedTuple):
    support: list[int]
    separator: list[int]

    @classmethod
    def of(cls, logical: list[int] | str) -> "Witness":
        """With no separator yet. A Pauli string becomes a word [X|Z]."""
        if not isinstance(logical, str):
            return cls(logical, [])
        x_part = [qubit for qubit, letter in enumerate(logical) if letter in "XY"]
        z_part = [qubit + len(logical) for qubit, letter in enumerate(logical) if letter in "ZY"]
        return cls(x_part + z_part, [])


class Hints(NamedTuple):
    """The record of coq/program/Checker.v. The second of each pair is for the Z side of a CSS code."""

    witnesses: tuple[Witness, Witness] = (Witness([], []), Witness([], []))
    plans: tuple[Plan, Plan] = (NO_PLAN, NO_PLAN)
    duality: tuple[Any, ...] = optional(None)
    relaxations: list[Relaxation] = []  # noqa: RUF012
    ranks: tuple[RankHint, RankHint] = (_NO_RANK, _NO_RANK)


NO_HINTS = encoded(Hints())


def _tanner_symmetries(problem: Problem) -> tuple[Rows, list[int] | None]:
    # igraph would spend half a second importing Matplotlib, which the worker never uses.
    sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]
    limit = min(_MOST_SYMMETRIES, _MOST_MOVED_COLUMNS // problem.n)
    generators = [word for word, _ in problem.generators]
    return tanner_symmetries(problem.n, generators, problem.checks.rows, limit)


class Hinter:
    """Hints for one subject. `levels` says how far each sector of an error model has been refined."""

    def __init__(self, code: Code) -> None:
        self._code = code
        self._plans: dict[Problem, Plan] = {}

    @cached_property
    def _sides(self) -> dict[str, Problem]:
        code = self._code
        if isinstance(code, CssCode):
            x_side, z_side = Problem(code.hz, code.hx), Problem(code.hx, code.hz)
            # One elimination of each matrix serves both sides.
            z_side.checks, z_side.trivials = x_side.trivials, x_side.checks
            return {"X": x_side, "Z": z_side}
        if isinstance(code, ClassicalCode):
            return {WHOLE: Problem(code.checks, code.checks[:0])}
        return {WHOLE: three_columns(code)} if isinstance(code, StabilizerCode) else {}

    @cached_property
    def _sectors(self) -> list[list[Relaxed]]:
        model = self._code
        if not isinstance(model, ErrorModel):
            return []
        return [list(coarsest_first(model, sector)) for sector in sectors(model.detectors, model.observables)]

    @cached_property
    def _row_sums(self) -> dict[str, RowSums]:
        if isinstance(self._code, CssCode):
            return {side: problem.trivials for side, problem in self._sides.items()}
        return {name: RowSums(rows.shape[1], rows_of(rows)) for name, rows in self._code.matrices.items()}

    def dimension(self) -> tuple[dict[str, int], bytes] | None:
        """The rank of each matrix, and the hints for them. None if a dual basis would be too large."""
        if not all(rows.is_small for rows in self._row_sums.values()):
            return None
        hints = {name: rows.rank_hint() for name, rows in self._row_sums.items()}
        ranks = {name: sum(len(block.rows) for block in hint.blocks) for name, hint in hints.items()}
        first, second, *_ = *hints.values(), _NO_RANK
        return ranks, encoded(Hints(ranks=(first, second)))

    def witness(self, side: str, witness: Witness) -> bytes:
        """The separator is found here if a quantum code's witness has none."""
        if isinstance(self._code, CssCode | StabilizerCode) and not witness.separator:
            generators = self._row_sums[side if isinstance(self._code, CssCode) else "S"]
            witness = witness._replace(separator=generators.separator(witness.support))
        return encoded(Hints(witnesses=(witness, witness)))

    def _parts(self, levels: dict[int, int]) -> list[Relaxed]:
        return [models[levels.get(number, 0)] for number, models in enumerate(self._sectors)]

    def symmetries(self, levels: dict[int, int]) -> tuple[list[Rows], Symmetry | None]:
        """Permutations for each sector, or for the code, and a map from the Z logicals to the X logicals."""
        if isinstance(self._code, ErrorModel):
            return [_tanner_symmetries(part.problem)[0] for part in self._parts(levels)], None
        moves, duality = _tanner_symmetries(next(iter(self._sides.values())))
        if duality and isinstance(self._code, CssCode):
            return [moves], self._sides["Z"].map_to(self._sides["X"], duality)
        return [moves], None

    def _plan(self, problem: Problem, moves: Rows, bound: int) -> Plan:
        if problem not in self._plans:
            self._plans[problem] = plan_for(problem, moves)._replace(cuts=cuts_for(problem, bound))
        return self._plans[problem]

    def lower(
        self, side: str, bound: int, levels: dict[int, int], moves: list[Rows], duality: Symmetry | None
    ) -> bytes:
        """They are tuned for `bound`, and serve for any. With a duality, the plan for X serves both sides."""
        if isinstance(self._code, ErrorModel):
            relaxations = [
                part.hint(self._plan(part.problem, moves[number] if moves else [], bound))
                for number, part in enumerate(self._parts(levels))
            ]
            return encoded(Hints(relaxations=relaxations))
        plan = self._plan(self._sides[side], moves[0] if moves else [], bound)
        plans = (NO_PLAN, plan) if side == "Z" else (plan, NO_PLAN)
        return encoded(Hints(plans=plans, duality=optional(duality)))

    def is_logical(self, side: str, levels: dict[int, int], word: Sequence[int]) -> bool:
        """Whether the word at which a walk was stuck is known to be a logical of the subject itself."""
        if isinstance(self._code, ErrorModel):
            stuck = self._stuck_sectors(levels, word)
            return any(levels.get(number, 0) == len(self._sectors[number]) - 1 for number in stuck)
        trivials = self._sides[side].trivials
        return trivials.is_small and trivials.numbers(list(word)) is None

    def refined(self, levels: dict[int, int], word: Sequence[int]) -> dict[int, int]:
        """The next finer model for each sector that has this logical error, which `is_logical` has denied."""
        return levels | {number: levels.get(number, 0) + 1 for number in self._stuck_sectors(levels, word)}

    def _stuck_sectors(self, levels: dict[int, int], word: Sequence[int]) -> list[int]:
        problems = (part.problem for part in self._parts(levels))
        return [
            number
            for number, problem in enumerate(problems)
            if max(word) < problem.n
            and not syndrome(problem.check_matrix, word)
            and syndrome(problem.trivial_by, word)
        ]

"""Put claims about one subject to the formal checker. Only what it accepts is recorded as confirmed."""

import contextlib
from collections.abc import Callable, Collection, Mapping
from functools import cached_property, partial
from typing import Any, TypeVar

from verify.audit.confirmed import Confirmed
from verify.checkers.distance.problem import WHOLE
from verify.codes.code import Code
from verify.codes.distance import Distance
from verify.formal.claims import dimension_claim, distance_claim
from verify.formal.climbing import GoOn, Ladder
from verify.formal.hints.algebra import Rows
from verify.formal.hints.problems import Symmetry
from verify.formal.hints.subjects import NO_HINTS, Hinter, Witness
from verify.formal.program import Answer, Program
from verify.jobs.progress import progress_bar
from verify.jobs.timed import TimedWorker
from verify.jobs.worker import WorkerDied

R = TypeVar("R")
# The search for symmetries cannot be foreseen. It gets this long, and this part of the time, at the most.
_SYMMETRY_SECONDS = 20.0
_SYMMETRY_SHARE = 0.25
OUT_OF_TIME = "it would not finish within the time limit"
_ONE_SIDE = "of this code's two sides, the formal checker bounds only the lighter"
TOO_LARGE = "it is too large for the formal checker"


class Session:
    """`confirmed` grows with each claim. Use it in a `with` statement."""

    def __init__(self, code: Code, program: Program, seconds: float, quiet: bool = True) -> None:
        self.confirmed = Confirmed()
        self._code = code
        self._program = program
        self._seconds = seconds
        self._quiet = quiet
        self._hinter = TimedWorker(Hinter(code))
        # How far each sector of an error model has been refined.
        self._levels: dict[int, int] = {}
        self._lower_hints: dict[str, bytes] = {}
        self._ladders: dict[str, Ladder] = {}

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        """Running out of time or memory ends the session, and what was confirmed by then stands."""
        self._hinter.close()
        if isinstance(error, TimeoutError | WorkerDied | MemoryError):
            self.confirmed.shortfall = OUT_OF_TIME if isinstance(error, TimeoutError) else TOO_LARGE
            return True
        return False

    def _left(self) -> float:
        return self._seconds - self._hinter.elapsed

    def _hint(self, method: Callable[..., R], *arguments: Any) -> R:
        return self._hinter.call(self._seconds, method, *arguments)

    def _accepts(self, claim: bytes, hints: bytes, what: str) -> bool:
        """For a claim that the fast checker has accepted, and whose hints are complete."""
        answer = self._program.run(claim, hints, self._left())
        if answer.verdict == "refused":
            self.confirmed.disagreement = f"the formal checker refuses {what}"
        elif answer.verdict != "confirmed":
            self._note_shortfall(answer)
        return answer.verdict == "confirmed"

    def _note_shortfall(self, answer: Answer) -> None:
        self.confirmed.shortfall = OUT_OF_TIME if answer.verdict == "stopped" else TOO_LARGE

    def dimension(self) -> None:
        """That the checks commute, their ranks, and k."""
        if (found := self._hint(Hinter.dimension)) is None:
            self.confirmed.shortfall = TOO_LARGE
            return
        ranks, hints = found
        k = self._code.n - sum(ranks.values())
        if self._accepts(dimension_claim(self._code, ranks, k), hints, "the commuting checks or their ranks"):
            self.confirmed.ranks, self.confirmed.k = ranks, k

    def upper(self, side: str, weight: int, witness: Witness) -> None:
        claim = distance_claim(self._code, {side: Distance(None, weight)})
        if self._accepts(claim, self._hint(Hinter.witness, side, witness), f"a witness of weight {weight}"):
            self.confirmed.witnessed.add((side, weight))

    @cached_property
    def _symmetries(self) -> tuple[list[Rows], Symmetry | None]:
        until = self._hinter.elapsed + min(_SYMMETRY_SECONDS, _SYMMETRY_SHARE * self._left())
        with contextlib.suppress(TimeoutError, WorkerDied, MemoryError):
            return self._hinter.call(until, Hinter.symmetries, self._levels)
        return [], None

    def _sides_with(self, side: str) -> list[str]:
        """The sides that one walk serves. The first is the one that is walked."""
        return ["X", "Z"] if self._symmetries[1] else [side]

    def _walk(self, side: str, bound: int, go_on: GoOn) -> Answer:
        """If a relaxed error model has a lighter logical, a finer one is tried."""
        sides = self._sides_with(side)
        claim = distance_claim(self._code, dict.fromkeys(sides, Distance(bound, None)))
        while True:
            if side not in self._lower_hints:
                self._lower_hints[side] = self._hint(
                    Hinter.lower, side, bound, self._levels, *self._symmetries
                )
            answer = self._run_with_progress(claim, self._lower_hints[side], bound, go_on)
            if answer.verdict == "confirmed":
                self._record(sides, bound)
            if not answer.word:
                return answer
            if self._hint(Hinter.is_logical, side, self._levels, answer.word):
                self.confirmed.lighter |= dict.fromkeys(sides, len(answer.word))
                return answer
            if (finer := self._hint(Hinter.refined, self._levels, answer.word)) == self._levels:
                return answer
            self._levels = finer
            del self._lower_hints[side], self._symmetries

    def _run_with_progress(self, claim: bytes, hints: bytes, bound: int, go_on: GoOn) -> Answer:
        def watch(elapsed: float, share: float) -> bool:
            bar.update(int(100 * share) - bar.n)
            return go_on(elapsed, share)

        with progress_bar(f"confirming d >= {bound} formally", 100, 0, "%", self._quiet) as bar:
            return self._program.run(claim, hints, self._left(), watch)

    def _record(self, sides: list[str], bound: int) -> None:
        for side in sides:
            self.confirmed.lower[side] = max(bound, self.confirmed.lower.get(side, 0))

    def _reach(self, side: str, bound: int) -> None:
        if bound <= self.confirmed.lower.get(side, 0) or bound > self.confirmed.lighter.get(side, bound):
            return
        if bound <= 1:
            claim = distance_claim(self._code, {side: Distance(bound, None)})
            if self._accepts(claim, NO_HINTS, "the commuting checks"):
                self._record([side], bound)
            return
        walked = self._sides_with(side)[0]
        ladder = self._ladders.setdefault(walked, Ladder(partial(self._walk, walked), self._left))
        answer = ladder.climb(bound)
        if answer.verdict != "confirmed":
            self._note_shortfall(answer)

    def lower(self, wanted: Mapping[str, Collection[int]]) -> None:
        """First the bound on d itself, on every side. Then each side's own, from the highest down."""
        least = min(map(max, wanted.values()), default=0)
        if self._code.kind != "css":
            # A stabilizer code may split into two sides. The statement has only d, which bounds both.
            for bound in sorted({bound for bounds in wanted.values() for bound in bounds}, reverse=True):
                if bound <= least:
                    self._reach(WHOLE, bound)
                else:
                    self.confirmed.shortfall = _ONE_SIDE
            return
        for side in wanted:
            self._reach(side, least)
        for side, bounds in wanted.items():
            for bound in sorted(bounds, reverse=True):
                self._reach(side, bound)

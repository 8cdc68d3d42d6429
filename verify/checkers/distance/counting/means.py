"""How a count gets its work done. A driver may put in workers, checkpoints and a deadline of its own."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

from verify.checkers.distance.counting.diagram import Diagram
from verify.checkers.distance.patterns.walk import Guide
from verify.checkers.finding import Context
from verify.errors import Rejected

Record = dict[str, Any]


class Family(Protocol):
    """Some of the lightest logicals. `size` counts the numbers that are held for them."""

    @property
    def number(self) -> int: ...

    @property
    def size(self) -> int: ...

    def diagrams(self) -> Iterator[Diagram]: ...


class Means:
    """Threads, and no time limit. Any method may raise, to end the count."""

    guide: Guide | None = None

    def run(
        self, context: Context, side: str, piece: Callable[[int], Record], receipts: list[str]
    ) -> list[Record]:
        """The records of the pieces that finished. Piece i gives `receipts[i]`, or a lighter `word`."""
        pool = ThreadPoolExecutor(context.threads)
        try:
            return list(pool.map(piece, range(len(receipts))))
        finally:
            pool.shutdown(cancel_futures=True)

    def tick(self, states: int = 0) -> None:
        """Is called often during long work."""

    def found(self, family: Family) -> None:
        """Is shown each family as it joins the count."""


def lighter(weight: int) -> Rejected:
    return Rejected(f"the count is not of the lightest logicals: there is one of weight {weight}")

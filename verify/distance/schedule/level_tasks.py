"""Run the tasks of one weight so that the outcome does not depend on which worker finishes first."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from verify.checkers.sources import sources_digest
from verify.distance.bounds import Bounds
from verify.jobs.checkpoints import Checkpoints
from verify.jobs.executor import Executor

S = TypeVar("S")
P = TypeVar("P")
Record = dict[str, Any]
Records = dict[str, Record]


def run_level(
    bounds: Bounds,
    sides: Sequence[str],
    topic: Sequence[Any],
    count: int,
    function: Callable[[S, tuple[int, tuple[str, ...]]], Records],
    shared: S,
    *,
    executor: Executor,
    together: bool,
    restore: Callable[[str, dict[str, Any]], bool] = lambda *_: True,
    saving: bool = True,
    offer: Callable[[str, list[int]], object] | None = None,
) -> dict[str, list[dict[str, Any]]]:
    """Run tasks 0..count-1 for each side, from where the checkpoints of the same checkers left off.

    `function(shared, (index, sides))` gives a record for each side, with the key `word` if it found a
    logical, and else a checker's `receipt`. The first such word, by index, goes to `offer` or else to
    `bounds`, and the receipts to its context. `together` puts all sides in one task.
    `restore` sees each record before use, and may refuse it. `topic` starts with a label.
    Returns the records of the sides that finished with no word.
    """
    job, code = bounds.job, bounds.code
    checkpoints = job.checkpoints if saving else Checkpoints()
    topics = {side: [*topic, code.n, code.digests, side, sources_digest()] for side in sides}
    done = {
        side: {
            int(key): record
            for key, record in checkpoints.load(topics[side]).items()
            if restore(side, record)
        }
        for side in sides
    }
    last = {side: min((i for i, r in done[side].items() if "word" in r), default=count - 1) for side in sides}

    def needed(index: int) -> tuple[str, ...]:
        return tuple(side for side in sides if index <= last[side] and index not in done[side])

    def tasks() -> Iterator[tuple[int, tuple[str, ...]]]:
        for index in range(count):
            groups = [needed(index)] if together else [(side,) for side in needed(index)]
            yield from ((index, group) for group in groups if group)

    stream = executor.map(function, shared, tasks(), job.deadline)
    try:
        with (
            job.progress(topic[0], count * len(sides), sum(map(len, done.values()))) as bar,
            contextlib.closing(stream) as results,
        ):
            for (index, _), records in results:
                for side, record in records.items():
                    if restore(side, record):
                        checkpoints.save(topics[side], str(index), record)
                        done[side][index] = record
                        last[side] = min(last[side], index) if "word" in record else last[side]
                bar.update(len(records))
    finally:
        for side in sides:
            if word := done[side].get(last[side], {}).get("word"):
                (offer or bounds.offer_witness)(side, word)
    finished = {
        side: [done[side][index] for index in range(count)]
        for side in sides
        if len(done[side]) == count and not any("word" in record for record in done[side].values())
    }
    for records_of_side in finished.values():
        bounds.context.receipts.update(record.pop("receipt") for record in records_of_side)
    return finished


def _run_piece(
    shared: tuple[Callable[[P], Record], Sequence[P]], task: tuple[int, tuple[str, ...]]
) -> Records:
    (run, pieces), (index, (side,)) = shared, task
    return {side: run(pieces[index])}


def run_pieces(
    bounds: Bounds,
    side: str,
    topic: Sequence[Any],
    run: Callable[[P], Record],
    pieces: Sequence[P],
    *,
    executor: Executor,
    saving: bool = True,
    offer: Callable[[str, list[int]], object] | None = None,
) -> list[Record] | None:
    """`run_level` for one side, and a checker that gives the record of each piece."""
    finished = run_level(
        bounds,
        [side],
        topic,
        len(pieces),
        _run_piece,
        (run, pieces),
        executor=executor,
        together=False,
        saving=saving,
        offer=offer,
    )
    return finished.get(side)

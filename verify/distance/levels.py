"""Run the tasks of one weight so that the outcome does not depend on which worker finishes first."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from verify.codes.css import Side
from verify.distance.bounds import Bounds

S = TypeVar("S")
Records = dict[Side, dict[str, Any]]


def run_level(
    bounds: Bounds,
    sides: Sequence[Side],
    topic: Sequence[Any],
    count: int,
    function: Callable[[S, tuple[int, tuple[Side, ...]]], Records],
    shared: S,
    *,
    together: bool,
    restore: Callable[[dict[str, Any]], bool] = lambda _: True,
) -> dict[Side, list[dict[str, Any]]]:
    """Run tasks 0..count-1 for each side, from where the checkpoints left off.

    `function(shared, (index, sides))` gives a record for each side, with the key `word` if it found a
    logical. The first such word, by index, goes to `bounds`. `together` puts both sides in one task.
    `restore` sees each record before use, and may refuse it. `topic` starts with a label.
    Returns the records of the sides that finished with no word.
    """
    job, code = bounds.job, bounds.code
    topics = {side: [*topic, code.n, code.digests, side] for side in sides}
    done = {
        side: {
            int(key): record for key, record in job.checkpoints.load(topics[side]).items() if restore(record)
        }
        for side in sides
    }
    last = {side: min((i for i, r in done[side].items() if "word" in r), default=count - 1) for side in sides}

    def needed(index: int) -> tuple[Side, ...]:
        return tuple(side for side in sides if index <= last[side] and index not in done[side])

    def tasks() -> Iterator[tuple[int, tuple[Side, ...]]]:
        for index in range(count):
            groups = [needed(index)] if together else [(side,) for side in needed(index)]
            yield from ((index, group) for group in groups if group)

    # One task for both sides is a light level, which takes less time than starting a worker.
    stream = (
        ((task, function(shared, task)) for task in tasks())
        if together and count == 1
        else job.executor.map(function, shared, tasks(), job.deadline)
    )
    try:
        with (
            job.progress(topic[0], count * len(sides), sum(map(len, done.values()))) as bar,
            contextlib.closing(stream) as results,
        ):
            for (index, _), records in results:
                for side, record in records.items():
                    if restore(record):
                        job.checkpoints.save(topics[side], str(index), record)
                        done[side][index] = record
                        last[side] = min(last[side], index) if "word" in record else last[side]
                bar.update(len(records))
    finally:
        for side in sides:
            if word := done[side].get(last[side], {}).get("word"):
                bounds.offer_witness(side, word)
    return {
        side: [done[side][index] for index in range(count)]
        for side in sides
        if len(done[side]) == count and not any("word" in record for record in done[side].values())
    }

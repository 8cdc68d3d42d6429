"""Distance by complete pattern search, in shards. The evidence is `exhaustive`."""

import contextlib
import functools
from typing import Any

import numpy as np

from solvers.distance.patterns import Target, pattern_classes, shard_count, visiting_order
from verify.checkers.distance.patterns.catalogue import MAX_WEIGHT, Census, census, census_of_recolourings
from verify.checkers.distance.patterns.counts import require_cover
from verify.checkers.fields import Fields
from verify.checkers.structure.grid import Grid, grids_of
from verify.codes.css import CssCode, Side
from verify.distance.bounds import Bounds
from verify.distance.levels import Records, run_level
from verify.distance.separation import is_logical
from verify.errors import InputError
from verify.jobs.job import Job

# Part of every checkpoint's topic. Change it whenever a shard's content changes.
_SHARDING = 1


@functools.lru_cache(maxsize=2)
def _grids(code: CssCode) -> dict[Side, Grid] | None:
    return grids_of(code)


def applies(code: CssCode) -> bool:
    return _grids(code) is not None


def find_word(
    code: CssCode, side: Side, grid: Grid, target: Target, mate: np.ndarray, steps: np.ndarray
) -> list[int]:
    """A logical on this pattern that obeys the half rule, or []."""
    word = target.first(mate, steps, lambda found: is_logical(code, side, grid.qubits(found)))
    return [] if word is None else grid.qubits(word)


def _search_shard(
    shared: tuple[CssCode, dict[Side, Grid], int], task: tuple[int, tuple[Side, ...]]
) -> Records:
    (code, grids, weight), (shard, sides) = shared, task
    targets = {side: Target(grids[side].labels, grids[side].order) for side in sides}
    classes, records = pattern_classes(weight, shard, shard_count(weight)), Records()
    for mate in classes:
        steps = visiting_order(mate, grids["X"].order)
        for side in [side for side in sides if side not in records]:
            if word := find_word(code, side, grids[side], targets[side], mate, steps):
                records[side] = {"word": word}
        if len(records) == len(sides):
            return records
    return {side: records.get(side) or vars(census_of_recolourings(classes)) for side in sides}


def _census_part(shared: tuple[int, int], part: int) -> Census:
    return census(shared[0], part=part, parts=shared[1])


def _catalogue(job: Job, weight: int) -> Census | None:
    """The checker's own count of one weight's patterns, or None if time runs out."""
    parts, topic = max(1, shard_count(weight) // 16), ["census", weight, _SHARDING]
    if parts == 1:
        return census(weight)
    done = {int(part): Census(**record) for part, record in job.checkpoints.load(topic).items()}
    todo = [part for part in range(parts) if part not in done]
    with (
        job.progress(f"catalogue of weight {weight}", parts, len(done)) as bar,
        contextlib.closing(job.executor.map(_census_part, (weight, parts), todo, job.deadline)) as results,
    ):
        for part, found in results:
            done[part] = found
            job.checkpoints.save(topic, str(part), vars(found))
            bar.update()
    return sum(done.values(), Census()) if len(done) == parts else None


def load_kernels() -> None:
    """Compile, or load from the cache, before any worker is forked."""
    classes = pattern_classes(8)
    Target(np.zeros((3, 512), np.int64), 1).words(classes[0], visiting_order(classes[0], 1), 1)
    census_of_recolourings(classes)
    census(8)


def search(bounds: Bounds) -> None:
    code, job = bounds.code, bounds.job
    if (grids := _grids(code)) is None:
        raise InputError(
            f"{code.name}: pattern search needs a lift of the paper's base; try --method clusters"
        )
    load_kernels()
    levels: dict[Side, list[dict[str, Any]]] = {side: [] for side in bounds.sides}
    for weight in range(2, MAX_WEIGHT + 1, 2):
        sides = [
            side for side in bounds.open_sides() if 2 * len(levels[side]) + 2 == weight <= bounds.goal(side)
        ]
        if not sides or job.expired:
            return
        topic, shared = [f"patterns of weight {weight}", _SHARDING], (code, grids, weight)
        finished = run_level(bounds, sides, topic, shard_count(weight), _search_shard, shared, together=True)
        catalogue = _catalogue(job, weight) if finished else None
        if catalogue is None:
            return
        for side, records in finished.items():
            level = {
                "weight": weight,
                "patterns": catalogue.count,
                "checksum": catalogue.checksum,
                "shard_count": shard_count(weight),
                "shards": [
                    [index, record["count"], record["checksum"]] for index, record in enumerate(records)
                ],
            }
            require_cover(Fields(level))
            levels[side] = [*levels[side], level]
            bounds.exclude(side, weight + 1, {"method": "patterns", "levels": levels[side]})

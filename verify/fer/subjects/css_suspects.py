"""The sets that an estimate plants on a CSS code, found from the code alone."""

import contextlib
import time

import numpy as np

from solvers.decoding.planting import Family
from solvers.decoding.problem import Model
from solvers.decoding.suspects import find_families
from solvers.distance.automorphisms import tanner_symmetries
from verify.codes.css import CssCode
from verify.codes.matrix import rows_of
from verify.jobs.executor import LocalExecutor

_SYMMETRY_ENTRIES = 1 << 14  # the most ones in a code whose symmetries are sought
_SYMMETRY_SECONDS = 60.0  # such a code takes milliseconds, or else far longer than this
_MOST_SYMMETRIES = 64


def _on_columns(code: CssCode, _: None) -> list[np.ndarray]:
    automorphisms, duality = tanner_symmetries(code.n, rows_of(code.hx), rows_of(code.hz), _MOST_SYMMETRIES)
    kept = [np.concatenate([images, images + code.n]) for images in map(np.array, automorphisms)]
    return kept + ([np.concatenate([np.add(duality, code.n), duality])] if duality else [])


def _symmetries(code: CssCode) -> list[np.ndarray]:
    """In a process of its own, because only a process can be stopped."""
    with contextlib.closing(LocalExecutor(1)) as executor:
        answers = executor.map(_on_columns, code, [None], time.monotonic() + _SYMMETRY_SECONDS)
        return [symmetry for _, found in answers for symmetry in found]


def families_of(code: CssCode, model: Model) -> list[Family]:
    """The search of a lift uses its cyclic shifts, and needs no other symmetry."""
    small = model.order == 1 and code.hx.nnz + code.hz.nnz <= _SYMMETRY_ENTRIES
    return find_families(model, _symmetries(code) if small else [])

"""Jobs on toy codes that call the same kernels as real jobs do, so that these can be compiled ahead."""

import contextlib
from collections.abc import Iterable
from functools import partial
from typing import get_args

from verify.codes.base import affine_base
from verify.codes.code import Code
from verify.codes.css import CssCode
from verify.codes.error_model import ErrorModel
from verify.codes.matrix import matrix_from_rows
from verify.distance.certify import certify_source
from verify.distance.choices import MethodName
from verify.formats.circuits.sources import load_circuit
from verify.formats.sources import Source
from verify.jobs.issuer import Settings
from verify.jobs.preparing import Preparation, Rehearsal, prepared
from verify.system.shadowing import require_own_solvers

# `--method auto` never turns to these, except to patterns on a lift of the paper's base.
_SPECIAL = "patterns", "sat"
_ANY_CODE = [method for method in get_args(MethodName) if method not in ("auto", *_SPECIAL)]


def _shor() -> CssCode:
    """Every general method applies to it."""
    pairs = [[qubit, qubit + 1] for qubit in range(8) if qubit % 3 < 2]
    return CssCode(matrix_from_rows([range(6), range(3, 9)], 9), matrix_from_rows(pairs, 9))


def _search(method: MethodName, max_weight: int | None = None) -> None:
    """With a limit on the weight, on the paper's base."""
    code = _shor() if max_weight is None else affine_base()
    certify_source(Source(code), Settings(workers=1), method=method, max_weight=max_weight)


def _circuit() -> None:
    import stim

    circuit = stim.Circuit.generated(
        "color_code:memory_xyz", distance=3, rounds=2, after_clifford_depolarization=0.01
    )
    certify_source(load_circuit(circuit), Settings(workers=1))


def _decode() -> None:
    from verify.fer.experiment import Experiment

    Experiment(affine_base()).load_kernels()


# The slowest come first.
REHEARSALS: dict[str, Rehearsal] = {
    "patterns": partial(_search, "patterns", 8),
    "decoding": _decode,
    "finder": partial(_search, "auto", 0),
    "circuit": _circuit,
    "sat": partial(_search, "sat", 8),
    **{method: partial(_search, method) for method in _ANY_CODE},
}


def compiling(names: Iterable[str], workers: int | None) -> contextlib.AbstractContextManager[Preparation]:
    """Compile the kernels of these rehearsals while the block runs, unless they are cached."""
    require_own_solvers()
    wanted = set(names)
    return prepared({name: REHEARSALS[name] for name in REHEARSALS if name in wanted}, workers)


def compile_for(names: Iterable[str], workers: int | None) -> None:
    with compiling(names, workers):
        pass


def searches(method: MethodName = "auto", code: Code | None = None) -> list[str]:
    """The rehearsals for a distance search by this method."""
    if isinstance(code, ErrorModel):
        return ["finder", "clusters", "cycles", "circuit"]
    if method != "auto":
        return [method]
    require_own_solvers()
    from verify.distance.methods import patterns

    return ["finder", *_ANY_CODE, *["patterns"] * bool(code and patterns.applies(code))]

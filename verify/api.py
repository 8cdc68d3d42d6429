"""The Python API: `load`, `certify` and `check`."""

import contextlib
import inspect
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from verify.audit.result import Audit
from verify.codes.classical import ClassicalCode
from verify.codes.css import CssCode
from verify.codes.kinds import AnyCode
from verify.codes.stabilizer import StabilizerCode, SubsystemCode
from verify.distance.certify import certify_source
from verify.distance.choices import MethodName
from verify.distance.counts import Extras
from verify.distance.outcome import Outcome
from verify.errors import InputError
from verify.formats import READING_OPTIONS, Reading
from verify.formats.circuits.choices import NoiseName
from verify.formats.circuits.sources import CircuitSource, is_circuit, load_circuit
from verify.formats.objects import source_of, warned
from verify.formats.sources import Source
from verify.jobs import compiler
from verify.jobs.issuer import Settings
from verify.jobs.time_limit import held
from verify.system.limits import DEFAULT_SECONDS
from verify.system.shadowing import shadow_named
from verify.wiring.checking import check_paths
from verify.wiring.rehearsals import compile_for, searches

__all__ = [
    "Audit",
    "ClassicalCode",
    "CssCode",
    "Outcome",
    "StabilizerCode",
    "SubsystemCode",
    "certify",
    "check",
    "load",
]

File = str | os.PathLike[str]
Function = TypeVar("Function", bound=Callable[..., Any])


def _announcing(progress: bool) -> contextlib.AbstractContextManager[None]:
    return compiler.announcing(lambda notice: print(notice, file=sys.stderr) if progress else None)


def _require_positive(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"time_limit must be a positive number of seconds, found {time_limit}")


def _whole(name: str, value: Any) -> int:
    if value != int(value) or value < 0:
        raise InputError(f"{name} must be a whole number of at least 0, found {value!r}")
    return int(value)


def _observables(given: int | Sequence[int] | None) -> tuple[int, ...]:
    if given is None:
        return ()
    return tuple(_whole("observable", one) for one in (given if isinstance(given, Iterable) else [given]))


def _path(given: File | None) -> Path | None:
    return None if given is None else Path(given)


def _with_reading_options(function: Function) -> Function:
    """Spell out `**options` in the signature, for `help`, editors and `inspect.signature`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    options = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=option.type
        )
        for name, option in READING_OPTIONS.items()
    ]
    function.__dict__["__signature__"] = signature.replace(parameters=[*own, *options])
    del function.__annotations__["options"]
    function.__annotations__ |= {option.name: option.annotation for option in options}
    return function


def _reading(caller: str, options: dict[str, Any]) -> Reading:
    if unknown := sorted(options.keys() - READING_OPTIONS.keys()):
        raise TypeError(f"{caller}() got an unexpected keyword argument {unknown[0]!r}")
    return Reading(**options)


def _subject(given: Any, reading: Reading, noise: NoiseName | None) -> Source | CircuitSource:
    """The remarks of reading go to the caller of the function that calls this."""
    if noise is not None and not is_circuit(given):
        raise InputError("noise can be added only to a circuit")
    source = (
        load_circuit(given, gauge=reading.gauge, noise=noise)
        if is_circuit(given)
        else source_of(given, reading)
    )
    for remark in source.remarks:
        warnings.warn(remark, stacklevel=3)
    return source


@_with_reading_options
def load(*source: Any, **options: Any) -> AnyCode:
    """The code of a built-in name, of one file or two, or of anything else that `certify` takes."""
    reading = _reading("load", options)
    return warned(source_of(source[0] if len(source) == 1 else source, reading)).code


@_with_reading_options
def certify(
    code: Any,
    hz: Any = None,
    *,
    expect: str | int | Sequence[int] | None = None,
    method: MethodName = "auto",
    max_weight: int | None = None,
    time_limit: float | None = None,
    out: File | None = None,
    key: File | None = None,
    keep_proofs: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    noise: NoiseName | None = None,
    count: bool = False,
    list: File | None = None,
    logicals: bool = False,
    observable: int | Sequence[int] | None = None,
    **options: Any,
) -> Outcome:
    """Do what `verify code` does. Certificates are signed and written only if `out` is given.

    Pass a code, ours or the `qldpc` package's, a built-in name, a list of Pauli strings, or one or two
    files or NumPy or SciPy matrices. For a `stim.Circuit`, a `stim.DetectorErrorModel` or a file of either,
    this is `verify circuit`. Each keyword is the option of that name.
    """
    reading = _reading("certify", options)
    _require_positive(time_limit)
    seconds = time_limit or (DEFAULT_SECONDS if max_weight is None else math.inf)
    limit = None if max_weight is None else _whole("max_weight", max_weight)
    extras = Extras(count, _path(list), logicals, _observables(observable))
    if expect is not None and not isinstance(expect, str):
        expect = ",".join(map(str, expect)) if isinstance(expect, Iterable) else str(expect)
    settings = Settings(
        _path(out), _path(key), workers, scheduler, seconds, _whole("seed", seed), keep_proofs, not progress
    )
    with _announcing(progress), shadow_named(), held(time_limit):
        source = _subject(code if hz is None else (code, hz), reading, noise)
        if isinstance(source, CircuitSource) and method != "auto":
            raise InputError(f"a circuit takes only the method 'auto', found {method!r}")
        compile_for(searches(method, source.code), workers)
        outcome = certify_source(
            source, settings, expect=expect, method=method, max_weight=limit, extras=extras
        )
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome


def check(
    *paths: File,
    trust: File | Sequence[File] = (),
    rerun: bool = False,
    workers: int | None = None,
    strict: bool = False,
    against: Any = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    formal: bool = False,
    gauge: bool = False,
    noise: NoiseName | None = None,
) -> Audit:
    """Do what `verify check` does. A bad certificate is an entry of the result, not an exception.

    `against` is anything that `certify` takes, and `gauge` and `noise` apply to it.
    """
    _require_positive(time_limit)
    keys = [Path(key) for key in ([trust] if isinstance(trust, str | os.PathLike) else trust)]
    sources = [] if against is None else [_subject(against, Reading(gauge=gauge), noise)]
    with _announcing(progress), shadow_named():
        found = check_paths(
            list(map(Path, paths)),
            keys,
            against=sources,
            rerun=rerun,
            strict=strict,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            quiet=not progress,
            formal=formal,
        )
    if found.interrupted:
        raise KeyboardInterrupt
    return found

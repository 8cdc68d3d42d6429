"""The Python API: `load`, `certify` and `check`."""

import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.audit.replay import Audit, audit
from verify.codes.css import CssCode
from verify.distance.certify import DEFAULT_SECONDS, Method, certify_code
from verify.distance.issuer import Settings, open_issuer
from verify.distance.outcome import Outcome
from verify.errors import InputError
from verify.formats import AlistOrder
from verify.formats.sources import Source, load_source

__all__ = ["Audit", "CssCode", "Outcome", "certify", "check", "load"]

File = str | os.PathLike[str]


def _read(files: Sequence[File], alist: AlistOrder) -> Source:
    source = load_source(files, alist=alist)
    for remark in source.remarks:
        warnings.warn(remark, stacklevel=3)
    return source


def load(*source: File, alist: AlistOrder = "auto") -> CssCode:
    """Read a built-in name, one file that holds a whole code, or the two files H_X and H_Z."""
    return _read(source, alist).code


def _source(code: Any, hz: Any) -> Source:
    given = [code] if hz is None else [code, hz]
    if all(isinstance(item, str | os.PathLike) for item in given):
        return _read(given, "auto")
    if isinstance(code, CssCode) != (hz is None):
        raise InputError(
            "expected a CssCode, a built-in name, one or two files, or the two matrices H_X and H_Z"
        )
    return Source(code if hz is None else CssCode(code, hz))


def certify(
    code: Any,
    hz: Any = None,
    *,
    expect: str | Sequence[int] | None = None,
    method: Method = "auto",
    max_weight: int | None = None,
    time_limit: float | None = None,
    out: File | None = None,
    key: File | None = None,
    keep_proofs: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Outcome:
    """Do what `verify code` does. Certificates are signed and written only if `out` is given.

    Pass a `CssCode`, whatever `load` takes, or H_X and H_Z as NumPy or SciPy matrices.
    """
    if time_limit is None:
        time_limit = DEFAULT_SECONDS if max_weight is None else math.inf
    if not time_limit > 0:
        raise InputError(f"time_limit must be a positive number of seconds, found {time_limit}")
    for name, value in (("max_weight", max_weight), ("seed", seed)):
        if value is not None and (value != int(value) or value < 0):
            raise InputError(f"{name} must be a whole number of at least 0, found {value}")
    if expect is not None and not isinstance(expect, str):
        expect = ",".join(map(str, expect))
    folder, key_file = (None if path is None else Path(path) for path in (out, key))
    settings = Settings(
        folder, key_file, workers, scheduler, time_limit, int(seed), keep_proofs, not progress
    )
    limit = None if max_weight is None else int(max_weight)
    outcome = certify_code(_source(code, hz), settings, expect=expect, method=method, max_weight=limit)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome


def check(
    *paths: File, trust: File | Sequence[File] = (), rerun: bool = False, workers: int | None = None
) -> Audit:
    """Do what `verify check` does. A bad certificate is an entry of the result, not an exception."""
    keys = [Path(key) for key in ([trust] if isinstance(trust, str | os.PathLike) else trust)]
    if not rerun:
        return audit(list(map(Path, paths)), keys)
    with open_issuer(Settings(workers=workers)) as issuer:
        return audit(list(map(Path, paths)), keys, issuer.job)

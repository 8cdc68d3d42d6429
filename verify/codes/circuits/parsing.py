"""Stim's two parsers, guarded so that bad text gives an error with its line."""

import math
import re
from typing import Any

from verify.errors import InputError
from verify.system.limits import MAX_NESTING

TAG_OR_COMMENT = re.compile(r"\[[^\]\n]*\]|#.*")
# Probabilities that a float may round to 0 or to 1, though they are neither.
_NEARLY_ZERO = re.compile(r"(?<![\d.])(?=[0.]*[1-9])\d*\.?\d*[eE]-\d{3,}")
_NEARLY_ONE = re.compile(r"(?<![\d.])0?\.9{16,}\d*(?![\deE])")


def require_within(name: str, count: int, limit: int, noun: str) -> None:
    if count > limit:
        raise InputError(
            f"{name}: it unrolls to {count:,} {noun}, past the limit of {limit:,}; use fewer rounds"
        )


def _require_shallow(text: str, name: str) -> None:
    depth = 0
    for brace in re.findall("[{}]", TAG_OR_COMMENT.sub("", text)):
        depth += 1 if brace == "{" else -1
        if depth > MAX_NESTING:
            raise InputError(f"{name}: repeat blocks are nested more than {MAX_NESTING} deep")


def _unrounded(text: str) -> str:
    """Whether a fault can occur must not depend on the precision of a float."""
    if re.search(r"[eE]-\d{3}", text):
        text = _NEARLY_ZERO.sub(lambda number: repr(max(float(number[0]), 1e-300)), text)
    if "9" * 16 in text:
        text = _NEARLY_ONE.sub(repr(math.nextafter(1, 0)), text)
    return text


def _parse(kind: Any, text: str) -> Any:
    # If the text ends inside a tag, Stim reads on until the memory is full. A newline ends any tag.
    return kind(text + "\n")


def parsed(kind: Any, text: str, name: str) -> Any:
    """A `stim.Circuit` or a `stim.DetectorErrorModel`, as `kind` says."""
    _require_shallow(text, name)
    text = _unrounded(text)
    try:
        return _parse(kind, text)
    except (ValueError, IndexError) as error:
        cause = " ".join(str(error).split())[:300]
    # Stim's errors name no line, so each line is tried alone.
    for number, line in enumerate(text.split("\n"), 1):
        bare = TAG_OR_COMMENT.sub("", line).strip()
        try:
            _parse(kind, "" if bare.startswith("}") else line + "\n}" * bare.endswith("{"))
        except (ValueError, IndexError):
            raise InputError(f"{name}:{number}: {cause}") from None
    raise InputError(f"{name}: {cause}")

"""The digests that `verify all` must reproduce on the bundled lift."""

import functools
import json
from pathlib import Path
from typing import Any

from verify.codes.css import Side

RECONSTRUCTION = "p32 is our reconstruction from the facts that the paper prints, not the authors' data."


@functools.cache
def pinned() -> dict[str, Any]:
    """`matrix_sha256` of the bundled lift, and `claims`, which maps each claim id to its digest."""
    return json.loads(Path(__file__).with_name("pinned.json").read_text())


def provenance(matrix_sha256: dict[Side, str], note: str) -> str:
    """The note to show with results. The reconstruction is named under whatever file name it arrives."""
    return RECONSTRUCTION if matrix_sha256 == pinned()["matrix_sha256"] else note

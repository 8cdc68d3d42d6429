"""The digests that `verify all` must reproduce on the bundled lift."""

import functools
import json
import sys
from pathlib import Path
from typing import Any

from verify.system.files import write_atomic

_FILE = Path(__file__).with_name("pinned.json")


@functools.cache
def pinned() -> dict[str, Any]:
    """`matrix_sha256` of the bundled lift, and `claims`, which maps each claim id to its digest."""
    return json.loads(_FILE.read_text())


def _pin_from_stdin() -> None:
    """`make pin` pipes the output of `verify all --full --json` here."""
    found = json.load(sys.stdin)
    pins = {
        "matrix_sha256": found["matrix_sha256"],
        "claims": {c["id"]: c["digest"] for c in found["claims"]},
    }
    write_atomic(_FILE, json.dumps(pins, indent=1) + "\n")


if __name__ == "__main__":
    _pin_from_stdin()

"""Whether indices count from 0 or from 1, and how many qubits they range over."""

import numpy as np

from verify.errors import InputError
from verify.system.limits import require_size


def first_index(used: np.ndarray, n: int | None, asked: int | None, name: str, remarks: list[str]) -> int:
    """What the indices `used` count from, where `n` is the number of qubits if the file gives it."""
    if asked is not None:
        return asked
    if not len(used) or used.min() <= 0:
        return 0
    last = int(used.max())
    # With no n, counting from 0 would leave qubit 0, and no other, in no check.
    if last == n or (n is None and len(np.unique(used)) == last):
        remarks.append(
            f"{name}: the indices run up to {last} and none is 0, so they were read as counting from 1; "
            "if they count from 0, add --first-index 0"
        )
        return 1
    raise InputError(
        f"{name}: no index is 0, so they may count from 0 or from 1; add --first-index 0 or --first-index 1"
    )


def inferred_width(used: np.ndarray, origin: int, name: str, remarks: list[str]) -> int:
    n = int(used.max(initial=origin - 1)) + 1 - origin
    require_size(name, columns=n)
    remarks.append(f"{name}: no 'n' is given; took n = {n} from the largest qubit in a check")
    return n

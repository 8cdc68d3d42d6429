"""What a user may ask for besides the distance, and the answers. This module imports nothing heavy."""

import os
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Literal

from verify.errors import InputError


@dataclass(frozen=True)
class Extras:
    """The options `--count`, `--list`, `--logicals` and `--observable`."""

    count: bool = False
    list_file: Path | None = None
    logicals: bool = False
    observables: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        for observable in self.observables:
            if isinstance(observable, bool) or not isinstance(observable, Integral):
                raise InputError(f"observable must be a whole number, or several, found {observable!r}")
        # A list that cannot be written should stop the run now, not after the count.
        if (path := self.list_file) is None:
            return
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, and --list needs a file")
        if not os.access(next(folder for folder in path.absolute().parents if folder.exists()), os.W_OK):
            raise InputError(f"{path}: its folder cannot be written to")

    @property
    def counts(self) -> bool:
        return self.count or self.list_file is not None


@dataclass(frozen=True, order=True)
class Count:
    """So many logicals have this weight."""

    weight: int
    number: int


@dataclass(frozen=True)
class Listed:
    """One side's rows in a list: `all` its lightest logicals, one for each of their `orbits`, or `some`."""

    rows: int
    holds: Literal["all", "orbits", "some"]

    def sentence(self, side: str) -> str:
        which = {"all": "all", "orbits": "one for each orbit of", "some": "only some of"}[self.holds]
        return f"{self.rows} row(s): {which} the lightest {f'{side} ' * (side in ('X', 'Z'))}logicals"

"""The state of a measurement, and its way to disk."""

from __future__ import annotations

import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from verify.codes.css import Side
from verify.fer import failures
from verify.fer.experiment import Chunk, Experiment, Judged
from verify.fer.series import Series, Tally
from verify.fer.table import extend_table


class Ledger:
    """Counts go to the CSV at `csv`, and up to `keep` failures of each kind and point to `folder`."""

    def __init__(self, experiment: Experiment, csv: Path, folder: Path, keep: int) -> None:
        self.experiment, self.csv, self.folder, self._keep = experiment, csv, folder, keep
        table = extend_table(csv, {})
        self.tallies, self.remarks = table.tallies, table.remarks
        self._changed: set[Series] = set()
        self._leads: dict[Path, dict[str, list[failures.Lead]]] = defaultdict(lambda: defaultdict(list))
        self._lightest: dict[tuple[Series, Side], int] = {}
        self._residuals: list[tuple[Side, list[int]]] = []
        self._began = self._saved = time.monotonic()

    def tally(self, series: Series) -> Tally:
        return self.tallies.get(series, Tally())

    def record(self, results: list[tuple[Chunk, Judged]]) -> None:
        """Count the next frames of their series: all of `results` or, if interrupted, none."""
        tallies = dict(self.tallies)
        for chunk, judged in results:
            self._note_failures(chunk, judged)
            self._changed.add(chunk.series)
            tallies[chunk.series] = tallies.get(chunk.series, Tally()) + judged.tally()
        self.tallies = tallies
        # Saving less often as a run goes on keeps the file short. A kill costs the time since the last save.
        if (now := time.monotonic()) - self._saved > min(60, max(1, (now - self._began) / 20)):
            self.save()

    def save(self) -> None:
        """Failures go first: a frame that is run again is stored once, but a counted one is not run again."""
        for side, support in self._residuals:
            failures.save_witness(self.folder, self.experiment.code, side, support)
        for leads in self._leads.values():
            failures.save_failures(self.folder, self.experiment, leads, self._keep)
        if self._changed:
            extend_table(
                self.csv, {series: self.tallies[series] for series in self.tallies if series in self._changed}
            )
        self._residuals.clear()
        self._leads.clear()
        self._changed.clear()
        self._saved = time.monotonic()

    def _note_failures(self, chunk: Chunk, judged: Judged) -> None:
        for _, side, support in judged.residuals:
            if len(support) < self._lightest.get((chunk.series, side), len(support) + 1):
                self._residuals.append((side, support))
                self._lightest[chunk.series, side] = len(support)
        for met, outcome in enumerate(failures.OUTCOMES):
            frames = np.flatnonzero(judged.failed & ((judged.credit > 0) == met))
            frames = frames[np.argsort(judged.weights[frames], kind="stable")[: self._keep]]
            if len(frames):
                fresh = [(int(judged.weights[at]), chunk.first + int(at), chunk.series) for at in frames]
                leads = self._leads[failures.failure_path(self.folder, chunk.series)]
                leads[outcome] = sorted({*leads[outcome], *fresh}, key=lambda lead: lead[:2])[: self._keep]

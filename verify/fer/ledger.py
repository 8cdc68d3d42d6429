"""The state of a measurement, and its way to disk."""

from __future__ import annotations

import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from verify.fer import failures
from verify.fer.experiment import Chunk, Experiment, Judged
from verify.fer.series import Estimate, Series, Tally
from verify.fer.table import extend_table, store_estimate


class Ledger:
    """Counts go to the CSV at `csv`, and up to `keep` failures of each kind and point to `folder`."""

    def __init__(self, experiment: Experiment, csv: Path, folder: Path, keep: int) -> None:
        self.experiment, self.csv, self.folder, self.keep = experiment, csv, folder, keep
        table = extend_table(csv, {})
        self.tallies, self.remarks = table.tallies, table.remarks
        self._changed: set[Series] = set()
        # Failures of direct sampling that are not yet on disk, by outcome: the error's weight and its frame.
        self._leads: dict[tuple[Series, str], list[tuple[int, int]]] = defaultdict(list)
        self._frames: dict[Series, list[failures.Frame]] = defaultdict(list)
        self._lightest: dict[tuple[Series, str], int] = {}
        self._residuals: list[tuple[str, list[int]]] = []
        self._began = self._saved = time.monotonic()
        own = experiment.series(0, 0)
        revisions = {
            other.revision for other in self.tallies if (other.code, other.decoder) == (own.code, own.decoder)
        }
        if revisions - {own.revision}:
            self.remarks.append(
                f"{csv}: counts from another revision of this decoder are kept, and not added to"
            )

    @property
    def due(self) -> bool:
        """Saving less often as a run goes on keeps the file short. A kill costs the time since a save."""
        now = time.monotonic()
        return now - self._saved > min(60, max(1, (now - self._began) / 20))

    def tally(self, series: Series) -> Tally:
        return self.tallies.get(series, Tally())

    def record(self, chunk: Chunk, judged: Judged) -> None:
        """Count the next frames of a series."""
        for _, side, support in judged.residuals:
            self._note_logical(chunk.series, side, support)
        for met, outcome in enumerate(failures.OUTCOMES):
            rows = np.flatnonzero(judged.failed & ((judged.credit > 0) == met))
            rows = rows[np.argsort(judged.weights[rows], kind="stable")[: self.keep]]
            if fresh := [(int(judged.weights[at]), chunk.first + int(judged.frames[at])) for at in rows]:
                leads = self._leads[chunk.series, outcome]
                leads[:] = sorted({*leads, *fresh})[: self.keep]
        self._changed.add(chunk.series)
        self.tallies[chunk.series] = self.tally(chunk.series) + judged.tally()
        if self.due:
            self.save()

    def note(self, series: Series, frames: list[failures.Frame], logicals: dict[str, list[int]]) -> None:
        """Take in failures that an estimate has met."""
        self._frames[series] = failures.foremost([*self._frames[series], *frames], self.keep)
        for side, support in logicals.items():
            self._note_logical(series, side, support)

    def record_estimate(self, series: Series, estimate: Estimate) -> None:
        store_estimate(self.csv, series, estimate)

    def save(self) -> None:
        """Failures go first: a frame that is run again is stored once, but a counted one is not run again."""
        for side, support in self._residuals:
            failures.save_witness(self.folder, self.experiment.setup, side, support)
        for (series, outcome), leads in self._leads.items():
            trial = self.experiment.trial(series.p)
            noise = trial.noise(series.key, series.weights)
            frames = [
                failures.frame_of(frame, outcome, trial, noise.errors(frame, 1)[0]) for _, frame in leads
            ]
            self._save_frames(series, frames, rare=False)
        for series, frames in self._frames.items():
            self._save_frames(series, frames, rare=True)
        if self._changed:
            extend_table(
                self.csv, {series: self.tallies[series] for series in self.tallies if series in self._changed}
            )
        for pending in (self._residuals, self._leads, self._frames, self._changed):
            pending.clear()
        self._saved = time.monotonic()

    def _save_frames(self, series: Series, frames: list[failures.Frame], rare: bool) -> None:
        if frames:
            path = failures.failure_path(self.folder, series, rare)
            failures.save_failures(path, series, frames, self.keep)

    def _note_logical(self, series: Series, side: str, support: list[int]) -> None:
        if len(support) < self._lightest.get((series, side), len(support) + 1):
            self._residuals.append((side, support))
            self._lightest[series, side] = len(support)

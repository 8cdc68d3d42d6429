"""Circuits and detector error models, under their own noise or under a noise model that is added."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np

from verify.checkers.circuits.fault_table import FaultTable
from verify.checkers.distance.problem import WHOLE
from verify.checkers.distance.subjects import problems_of
from verify.checkers.finding import Context
from verify.codes.circuits.analysis import analysed
from verify.codes.circuits.model_text import unrolled_errors
from verify.codes.error_model import ErrorModel, merged
from verify.decoding.sector import Decoded
from verify.errors import Disagreement, InputError
from verify.fer.series import ALL_DETECTORS, Subject, digest
from verify.fer.subjects.faults import Channels, FaultSetup, FaultTrial
from verify.fer.subjects.setup import Trial
from verify.formats.circuits.sources import CircuitSource


def _channels_of_errors(errors: Any, model: ErrorModel) -> Channels:
    """Each error is a site of its own. `model` shows whether the file was read with gauges."""
    for gauges in (None, errors):
        detectors, observables, chances = unrolled_errors(errors, model.name, gauges)
        found, columns = merged(detectors, observables, model.name)
        if found.key == model.key:
            return Channels(np.arange(len(chances)), chances, columns)
    raise Disagreement(f"{model.name}: its errors give other faults on a second reading")


def channels_of(source: CircuitSource) -> Channels:
    """A circuit's channels are sampled as they are written."""
    model = source.code
    if source.circuit is None:
        return _channels_of_errors(source.errors, model)
    table = FaultTable(analysed(source.circuit, model.name), model)
    if difference := table.difference():
        raise Disagreement(f"{model.name}: Stim and our own propagation find other faults: {difference}")
    outcomes = np.arange(len(table.columns))
    return Channels(table.channels(outcomes), table.probabilities(outcomes), table.columns)


def noise_digest(model: ErrorModel, channels: Channels, noise: str = "") -> str:
    """It follows the faults and their probabilities, and not the spelling of the file."""
    sites = np.unique(channels.sites, return_inverse=True)[1]
    arrays = sites.astype("<i8"), channels.probabilities.astype("<f8"), channels.columns.astype("<i8")
    return digest([model.key, noise, *(hashlib.sha256(array.tobytes()).hexdigest() for array in arrays)])


class CircuitSetup(FaultSetup):
    """If `noise` names a model, `at_strength(p)` is the circuit with it, and `source` is one such."""

    code: ErrorModel

    def __init__(
        self,
        source: CircuitSource,
        gauge: bool = False,
        noise: str = "",
        at_strength: Callable[[float], CircuitSource] | None = None,
    ) -> None:
        self.code = model = source.code
        self.gauge, self._source, self._at_strength = gauge, source, at_strength
        self.problem = problems_of(Context(model))[WHOLE]
        self._channels = channels_of(source)
        sha256 = noise_digest(model, self._channels, noise)
        self.subject = Subject(
            model.n, model.observables.shape[0], sha256, None, model.name, "", "circuit", noise
        )
        self._decoded: dict[bool, Decoded] = {}

    def source(self, p: float | None) -> CircuitSource:
        if p is None or self._at_strength is None:
            return self._source
        source = self._at_strength(p)
        if source.code.key != self.code.key:
            raise InputError(f"{self.code.name}: at p = {p} it has other faults; did the file change?")
        return source

    def decoded(self, decoder: str) -> Decoded:
        """The detectors and the columns that this decoder sees."""
        every = decoder.endswith(ALL_DETECTORS)
        if every not in self._decoded:
            self._decoded[every] = Decoded.of_model(self.code.detectors, self.code.observables, every)
        return self._decoded[every]

    def revision(self, decoder: str) -> int:
        return super().revision(decoder.removesuffix(ALL_DETECTORS))

    def trial(self, decoder: str, p: float | None) -> Trial:
        channels = self._channels if p is None else channels_of(self.source(p))
        method = decoder.removesuffix(ALL_DETECTORS)
        return FaultTrial(self.problem, self.decoded(decoder), channels, method)

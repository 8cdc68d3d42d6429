"""Decoders for CSS codes, for Stim's detector error models, and for any check matrix with priors.

>>> import numpy as np
>>> steane = np.array([[1, 1, 1, 1, 0, 0, 0], [1, 1, 0, 0, 1, 1, 0], [1, 0, 1, 0, 1, 0, 1]])
>>> correction = Decoder((steane, steane), 0.05).decode([0, 0, 0], [0, 0, 1])
>>> correction.x.tolist(), correction.converged
([0, 0, 0, 0, 0, 0, 1], True)
"""

from __future__ import annotations

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from verify.codes.classical import ClassicalCode
from verify.codes.css import CssCode
from verify.codes.matrix import Matrix
from verify.decoding.arguments import OSD_ORDER, whole
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.objects import source_of, warned
from verify.system.shadowing import shadow_named

with shadow_named():
    from verify.decoding.css import Correction, Corrections, CssDecoding
    from verify.decoding.faults import FaultDecoding, Faults, Prediction, Predictions

__all__ = ["Correction", "Corrections", "Decoder", "Method", "Prediction", "Predictions", "sinter_decoders"]

# `paper` is another name for `extended`.
Method = Literal["extended", "published", "bposd", "relay", "bp", "paper"]


class Decoder:
    """A decoder for one subject and its noise. Threads may share it.

    `code` is one of these:

    - Any CSS code that `verify.load` takes, such as a pair (H_X, H_Z). Give either `p`, the depolarizing
      rate, or `pauli_rates`, the probabilities (p_X, p_Y, p_Z). Each may also be given for every qubit, with
      shape (n,) or (n, 3).
    - A `stim.DetectorErrorModel`. Only the detectors that its observables need are decoded, unless
      `all_detectors` is true.
    - A check matrix, with `priors`, the probability of each column or of all. `observables` is a matrix with
      the same columns, and may be left out.

    The method "extended" needs a CSS code, so the other subjects get "bposd" in its place. `osd_order` is the
    depth of the combination sweep, and None means OSD-0. `max_iterations` limits BP, or the first leg of
    "relay".
    """

    def __init__(
        self,
        code: Any,
        p: ArrayLike | None = None,
        *,
        pauli_rates: ArrayLike | None = None,
        priors: ArrayLike | None = None,
        observables: Any = None,
        all_detectors: bool = False,
        method: Method = "extended",
        max_iterations: int | None = None,
        osd_order: int | None = OSD_ORDER,
    ) -> None:
        iterations = None if max_iterations is None else whole("max_iterations", max_iterations, 1)
        order = None if osd_order is None else whole("osd_order", osd_order, 0)
        self._decoding: CssDecoding | FaultDecoding
        if type(code).__name__ == "DetectorErrorModel":
            _refuse("an error model", p=p, pauli_rates=pauli_rates, priors=priors, observables=observables)
            faults = Faults.of_model(code, all_detectors)
        elif priors is not None:
            _refuse("a check matrix with priors", p=p, pauli_rates=pauli_rates)
            faults = Faults.of_matrix(
                code.checks if isinstance(code, ClassicalCode) else code, priors, observables
            )
        else:
            _refuse_other_subjects(code)
            _refuse("a CSS code", observables=observables)
            code, faults = _require_css(warned(source_of(code, Reading())).code), None
        self.code = code
        self.method = "bposd" if faults and method == "extended" else method
        if faults:
            self._decoding = FaultDecoding(faults, self.method, iterations, order)
        else:
            self._decoding = CssDecoding(code, p, pauli_rates, self.method, iterations, order)

    @overload
    def decode(self, syndrome_x: ArrayLike) -> Prediction: ...

    @overload
    def decode(self, syndrome_x: ArrayLike, syndrome_z: ArrayLike) -> Correction: ...

    def decode(self, syndrome_x: ArrayLike, syndrome_z: ArrayLike | None = None) -> Correction | Prediction:
        """Decode one shot. A CSS code takes H_X z and H_Z x, and any other subject its one syndrome."""
        return self._decoding.decode(syndrome_x, syndrome_z, 1)._first()

    @overload
    def decode_batch(self, syndromes_x: ArrayLike) -> Predictions: ...

    @overload
    def decode_batch(self, syndromes_x: ArrayLike, syndromes_z: ArrayLike) -> Corrections: ...

    def decode_batch(
        self, syndromes_x: ArrayLike, syndromes_z: ArrayLike | None = None
    ) -> Corrections | Predictions:
        """Decode one shot for each row. The answers are those of `decode`, found faster."""
        return self._decoding.decode(syndromes_x, syndromes_z, 2)

    def is_stabilizer(self, x: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]:
        """For each row, whether x is in the row space of H_X and z in that of H_Z.

        A frame is decoded successfully when this holds for the correction plus the true error.
        One frame, as `decode` gives it, has one answer.
        """
        if not isinstance(self._decoding, CssDecoding):
            raise InputError("is_stabilizer needs a CSS code; compare the predicted observables instead")
        return self._decoding.is_stabilizer(x, z)

    @property
    def detectors(self) -> NDArray[np.int64]:
        """The bits of the syndrome that are decoded."""
        return self._faults.decoded.rows

    @property
    def checks(self) -> Matrix:
        """A row for each of `detectors`, and a column for each bit of a prediction's `faults`."""
        return self._faults.decoded.checks

    @property
    def observables(self) -> Matrix:
        """A row for each observable, with the columns of `checks`."""
        return self._faults.decoded.effects

    @property
    def priors(self) -> NDArray[np.float64]:
        """The probability of each column of `checks`."""
        return self._faults.priors

    @property
    def _faults(self) -> Faults:
        if isinstance(self._decoding, CssDecoding):
            raise AttributeError("the decoder of a CSS code has its matrices in `code`")
        return self._decoding.faults


def _refuse(subject: str, **given: Any) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{name}: it does not apply to {subject}")


def _refuse_other_subjects(code: Any) -> None:
    if getattr(code, "ndim", None) == 2:
        raise InputError("code: expected a CSS code or a pair (H_X, H_Z), found one matrix; give it priors")
    if hasattr(code, "detector_error_model"):
        raise InputError("code: found a circuit; give its detector_error_model()")


def _require_css(code: Any) -> CssCode:
    if not isinstance(code, CssCode):
        raise InputError(
            f"{code.name}: a {code.kind} code, but p and pauli_rates suit only CSS codes; "
            "give a check matrix with priors"
        )
    return code


def sinter_decoders() -> dict[str, Any]:
    """For `sinter collect --custom_decoders_module_function verify.decoding:sinter_decoders`."""
    from verify.decoding.for_sinter import SinterDecoder

    return {
        f"verify-{method}{suffix}": SinterDecoder(method, all_detectors)
        for method in ("bposd", "relay")
        for suffix, all_detectors in (("", False), ("-all", True))
    }

"""Our decoders as sinter wants them. Only `sinter_decoders` imports this module, so sinter stays optional."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sinter  # type: ignore[import-untyped]

from verify.decoding.arguments import OSD_ORDER
from verify.decoding.faults import FaultDecoding, Faults


class _Compiled(sinter.CompiledDecoder):
    def __init__(self, decoding: FaultDecoding) -> None:
        self._decoding = decoding

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: np.ndarray) -> np.ndarray:
        decoding, packed = self._decoding, bit_packed_detection_event_data
        flips = np.empty((len(packed), decoding.faults.decoded.effects.shape[0]), np.uint8)
        # A batch at a time, since the faults of a shot take far more room than its observables.
        for start in range(0, len(packed), decoding.batch):
            shots = slice(start, start + decoding.batch)
            events = np.unpackbits(packed[shots], axis=1, count=decoding.faults.length, bitorder="little")
            flips[shots] = decoding.decode(events, None, 2).observables
        return np.packbits(flips, axis=1, bitorder="little")


@dataclass(frozen=True)
class SinterDecoder(sinter.Decoder):
    method: str
    all_detectors: bool

    def compile_decoder_for_dem(self, *, dem: Any) -> sinter.CompiledDecoder:
        faults = Faults.of_model(dem, self.all_detectors)
        return _Compiled(FaultDecoding(faults, self.method, None, OSD_ORDER))

"""The values of `--noise`. This module imports nothing heavy."""

from typing import Literal

NoiseName = Literal["uniform", "si1000"]
# The strength of added noise where only the faults matter, and not their probabilities.
USUAL_STRENGTH = 0.001

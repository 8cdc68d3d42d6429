"""The values of `--method` and `--encoding`. This module imports nothing heavy."""

from typing import Literal

MethodName = Literal[
    "auto", "sat", "patterns", "clusters", "cycles", "trellis", "enumeration", "meet-in-the-middle"
]
Encoding = Literal["auto", "patterns", "direct"]

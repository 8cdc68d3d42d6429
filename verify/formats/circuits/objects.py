"""The text of a `stim.Circuit`. Stim's own rounds to six digits, which can change what may occur."""

from typing import Any

from verify.codes.circuits.instructions import instruction_of

_INDENT = "    "
_COORDINATES = "DETECTOR", "QUBIT_COORDS", "SHIFT_COORDS"


def _is_safe_to_round(arguments: list[float]) -> bool:
    """Rounding must not make an outcome certain, nor take the sum of a channel past 1."""
    rounded = [float(f"{value:.6g}") for value in arguments]
    return rounded == arguments or sum(rounded) < 1


def _lines(circuit: Any) -> list[str]:
    import stim

    lines = []
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            empty = stim.Circuit()
            empty.append(stim.CircuitRepeatBlock(item.repeat_count, stim.Circuit(), tag=item.tag))
            lines += [
                str(empty).partition("\n")[0],
                *(_INDENT + line for line in _lines(item.body_copy())),
                "}",
            ]
        elif item.name in _COORDINATES or _is_safe_to_round(item.gate_args_copy()):
            lines.append(str(item))
        else:
            lines.append(str(instruction_of(item)))
    return lines


def faithful_text(circuit: Any) -> str:
    """Stim's text, so that hashes stay as they are, but with all digits wherever they matter."""
    return "\n".join(_lines(circuit)) + "\n"

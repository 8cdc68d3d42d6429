"""What the commands share: the shape of their help, and options."""

import argparse
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, get_args

from verify.formats.circuits.choices import NoiseName


class Command(argparse.ArgumentParser):
    """The parser of one command. `add_parser` takes its `examples`, the command lines that end its help."""

    def __init__(self, *, examples: Sequence[str] = (), **settings: Any) -> None:
        super().__init__(formatter_class=_ShortUsage, **settings)
        self.examples = examples

    def format_help(self) -> str:
        heading = "examples" if len(self.examples) > 1 else "example"
        listed = "".join(f"  {example}\n" for example in self.examples)
        return super().format_help() + (listed and f"\n{heading}:\n{listed}")


class _ShortUsage(argparse.HelpFormatter):
    """The usage line has only what is required. The help below it lists the rest."""

    def add_usage(
        self, usage: str | None, actions: Iterable[argparse.Action], groups: Any, prefix: Any = None
    ) -> None:
        needed = [action for action in actions if action.required or not action.option_strings]
        super().add_usage(usage, [*needed, argparse.Action([], "[options]")], (), prefix)


def integer(low: int, high: int = 2**63 - 1) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            value = int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"expected a whole number, found {text!r}") from None
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(
                f"{value} is {f'below {low}' if value < low else f'above {high}'}"
            )
        return value

    return parse


def seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value > 0:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, found {text!r}")
    return value


_OPTIONS: dict[str, dict[str, Any]] = {
    "source": {
        "nargs": "+",
        "metavar": "SOURCE",
        "help": "a built-in name such as base or p32, one file, or two files HX HZ",
    },
    "--out": {
        "type": Path,
        "default": Path("verify-out"),
        "metavar": "DIR",
        "help": "output folder (default: verify-out)",
    },
    "--key": {"type": Path, "metavar": "FILE", "help": "signing key (default: your own, made on first use)"},
    "--seed": {"type": integer(0), "default": 0, "metavar": "N", "help": "random seed (default: 0)"},
    "--workers": {"type": integer(1, 4096), "metavar": "N", "help": "local processes (default: all cores)"},
    "--scheduler": {"metavar": "ADDRESS", "help": "run on the Dask cluster at this address"},
    "--max-weight": {
        "type": integer(0),
        "metavar": "W",
        "help": "search weights up to and including W (with no limit given, stop after 60 s)",
    },
    "--time-limit": {"type": seconds, "metavar": "SECONDS", "help": "stop after this long"},
    "--noise": {
        "choices": get_args(NoiseName),
        "help": "add this noise model to a circuit that has none",
    },
    "--keep-proofs": {"action": "store_true", "help": "keep DIMACS and LRAT files with the certificates"},
    "--trust": {
        "type": Path,
        "action": "append",
        "default": [],
        "metavar": "PUBLIC_KEY",
        "help": "accept only the signers whose keys are in this file; may be repeated",
    },
    "--json": {"action": "store_true", "help": "print one JSON object"},
}


def add(parser: argparse._ActionsContainer, *names: str) -> None:
    for name in names:
        parser.add_argument(name, **_OPTIONS[name])

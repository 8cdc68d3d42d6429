"""The `verify` command. Each command module imports its mathematics only when it runs."""

import argparse
import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from typing import Any

from verify import __version__
from verify.cli import all, batch, check, circuit, code, export, fer, fuzz, keygen, lift, report
from verify.cli.options import Command
from verify.cli.source import remark
from verify.errors import VerifyError
from verify.jobs import compiler
from verify.jobs.time_limit import Overrun
from verify.system.shadowing import shadow_named

# Each module has `register(commands)`, which adds its parser and sets `run(args) -> exit status`.
_COMMANDS = all, code, circuit, batch, check, fer, lift, fuzz, export, report, keygen
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="verify",
        description="Check claims about codes and circuits, and issue signed certificates.",
        epilog="exit status: 0 nothing refuted; 1 a claim refuted or a certificate rejected; "
        "2 bad input; 3 something that was asked for was left undecided; "
        "130 interrupted",
    )
    parser.add_argument("--version", action="version", version=f"qldpc-verify {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, parser_class=Command)
    for command in _COMMANDS:
        command.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    # Parallelism comes from worker processes; idle BLAS threads would only cost memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    usual_hook, sys.unraisablehook = sys.unraisablehook, _repeat_lost_interrupt
    # Importing Numba makes many objects and no garbage, and collecting would take a tenth of a short run.
    usual_thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        with compiler.announcing(remark), shadow_named():
            return args.run(args)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except VerifyError as error:
        return _fail(str(error), error.exit_status)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except MemoryError:
        return _fail("out of memory", 2)
    finally:
        sys.unraisablehook = usual_hook
        gc.set_threshold(*usual_thresholds)


def _repeat_lost_interrupt(lost: Any) -> None:
    """Python drops a Ctrl-C that lands in a finalizer or in one of LLVM's callbacks, so it is sent again.

    The signal of a time limit comes again by itself.
    """
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    elif lost.exc_type is not Overrun:
        sys.__unraisablehook__(lost)


def _fail(message: str, status: int) -> int:
    remark(message)
    return status

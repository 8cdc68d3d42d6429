"""Mutation testing of `verify.checkers`, as a pytest plugin. docs/trust.md has the command.

The usual tools rewrite functions in ways that Numba cannot compile. Here the tests run once, noting which
functions each reaches. Each mutant then runs in a forked child, against those tests until one fails.
"""

import ast
import faulthandler
import importlib
import inspect
import os
import signal
import sys
import textwrap
import threading
import time
from collections import defaultdict
from pathlib import Path

import numba
import pytest
from _pytest.runner import runtestprotocol

from tests.mutation.operators import mutants

SOURCE = Path(__file__).parents[2] / "verify"
# The checkers, and the algebra that they share with the file readers.
MUTATED = [
    *sorted((SOURCE / "checkers").rglob("*.py")),
    SOURCE / "codes/gf2.py",
    SOURCE / "codes/stabilizer.py",
]
HARMLESS = Path(__file__).with_name("harmless.txt")


def pytest_addoption(parser):
    parser.addoption("--mutate", default="", help="starts of names, such as structure.girth,distance.sat")
    parser.addoption("--slowest", type=float, default=60, help="leave out tests that take more seconds")
    parser.addoption("--mutation-log", type=Path, help="note each outcome here, and skip those killed before")


def is_compiler_glue(function):
    return any(ast.unparse(decorator) == "intrinsic" for decorator in function.decorator_list)


def functions(path):
    for node in ast.parse(path.read_text()).body:
        for member in node.body if isinstance(node, ast.ClassDef) else [node]:
            if isinstance(member, ast.FunctionDef) and not is_compiler_glue(member):
                yield (f"{node.name}." if member is not node else "") + member.name, member


def install(module, name, source):
    """Put the mutant in place of the function. Kernels that call it are compiled again."""
    target, scope = module, dict(vars(module))
    for part in name.split("."):
        target = inspect.getattr_static(target, part)
    # A class around the function gives `super()` the cell that it needs.
    if getattr(getattr(target, "__code__", None), "co_freevars", ()):
        source += "\n    super"
    exec("from __future__ import annotations\nclass Holder:\n" + textwrap.indent(source, " "), scope)
    mutant = vars(scope["Holder"])[name.split(".")[-1]].__code__
    if not hasattr(target, "py_func"):
        for wrapper in ("fget", "func", "__func__", "__wrapped__"):
            target = getattr(target, wrapper, target)
        target.__code__ = mutant
        return
    target.py_func.__code__ = mutant
    recompile(target)


def recompile(kernel):
    """Replace a kernel wherever it is imported, and then each kernel that calls it."""
    options = {key: value for key, value in kernel.targetoptions.items() if key != "nopython"}
    fresh = numba.njit(
        kernel.py_func, pipeline_class=kernel._compiler.pipeline_class, **options | {"boundscheck": True}
    )
    name, callers = kernel.py_func.__name__, []
    for module in [module for key, module in sys.modules.items() if key.startswith("verify.")]:
        if vars(module).get(name) is kernel:
            setattr(module, name, fresh)
            own = [
                value
                for value in vars(module).values()
                if getattr(value, "__module__", "") == module.__name__
            ]
            callers += [
                (module, value.py_func.__name__)
                for value in own
                if hasattr(value, "py_func") and name in value.py_func.__code__.co_names
            ]
    for module, caller in callers:
        recompile(getattr(module, caller))


def survey(items):
    """For each (file, function), the tests that reach it; and how long each test takes."""
    reach, seconds = defaultdict(set), {}
    for at, item in enumerate(items):
        seen, start = set(), time.perf_counter()
        for module in (sys, threading):
            module.settrace(lambda frame, *_, seen=seen: seen.add(frame.f_code))
        reports = runtestprotocol(item, log=False)
        for module in (sys, threading):
            module.settrace(None)
        seconds[at] = time.perf_counter() - start
        if any(report.failed for report in reports):
            pytest.exit(f"{item.nodeid} fails with no mutation", 1)
        for code in seen:
            reach[code.co_filename, code.co_qualname].add(at)
            for place in (code.co_filename, os.path.dirname(code.co_filename)):
                reach[place, None].add(at)
    return reach, seconds


def killer(items, order, seconds, prepare):
    """The first test that fails, hangs or crashes on the mutant, or None."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            faulthandler.disable()
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            prepare()
            for at, following in zip(order, [*order[1:], None], strict=False):
                os.write(writer, at.to_bytes(2, "big"))
                signal.alarm(int(15 + 3 * seconds[at]))
                reports = runtestprotocol(
                    items[at], log=False, nextitem=None if following is None else items[following]
                )
                if any(report.failed for report in reports):
                    os._exit(1)
            os._exit(0)
        finally:
            os._exit(2)
    os.close(writer)
    status = os.waitpid(child, 0)[1]
    started = os.read(reader, 1 << 16)
    os.close(reader)
    if status and not started:
        pytest.exit("a mutant could not be installed", 1)
    return int.from_bytes(started[-2:], "big") if status else None


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    from hypothesis import Phase, settings

    options, say = session.config.option, session.config.get_terminal_writer().line
    for item in session.items:
        if hasattr(item.function, "_hypothesis_internal_use_settings"):
            given = item.function._hypothesis_internal_use_settings
            item.function._hypothesis_internal_use_settings = settings(given, phases=[Phase.generate])
    session.config.option.tbstyle = "no"
    reach, seconds = survey(session.items)
    log, known = options.mutation_log or Path(os.devnull), set(HARMLESS.read_text().splitlines())
    earlier = set(log.read_text().splitlines()) if log.exists() else set()
    counts = defaultdict(int)
    for path in MUTATED:
        dotted = ".".join(path.relative_to(SOURCE).with_suffix("").parts)
        stem = dotted.removeprefix("checkers.")
        module, killers = importlib.import_module(f"verify.{dotted}"), defaultdict(int)
        for name, node in functions(path):
            if not f"{stem}.{name}.".startswith(
                tuple(f"{start}." if start else "" for start in options.mutate.split(","))
            ):
                continue
            # The tracer sees no kernel, so a kernel gets the tests that reach its folder's Python.
            is_kernel = hasattr(getattr(module, name, None), "py_func")
            tests = reach[str(path), name]
            if is_kernel:
                tests = reach[str(path), None] or reach[str(path.parent), None]
            tests = {at for at in tests if seconds[at] <= options.slowest}
            repeats = defaultdict(int)
            for description, source in mutants(node):
                repeats[description] += 1
                label = f"{stem}.{name}: {description}" + f" (#{repeats[description]})" * (
                    repeats[description] > 1
                )
                outcome = "harmless" if label in known else "killed"
                if outcome == "killed" and f"killed {label}" not in earlier:
                    order = sorted(tests, key=lambda at: (0.02 + seconds[at]) / (1 + 20 * killers[at]))
                    found = killer(session.items, order, seconds, lambda: install(module, name, source))  # noqa: B023
                    killers[found] += 1
                    outcome = "SURVIVED" if found is None else "killed"
                    with log.open("a") as file:
                        print(outcome, label, file=file)
                counts[outcome] += 1
                if outcome == "SURVIVED":
                    say(f"SURVIVED {label}")
    pytest.exit(f"mutants: {dict(counts)}", int("SURVIVED" in counts))

"""The public interface of the installed package, as JSON.

`0.2.0/interface.json` is what this file prints when that release runs it.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import os
import tempfile
from pathlib import Path

import stim

from verify.cli import _parser, main

JSON_COMMANDS = [
    "code css.txt --out css",
    "code five.txt",
    "code css.txt --gauge",
    "circuit memory.stim",
    "check css",
    "batch css.txt",
    "fer css.txt -p 0.1 --shots 10",
    "lift sample -P 2 -o labels.csv",
    "fuzz -P 2 --examples 1 --property congruences",
]


def parameters(function):
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def public():
    for module in map(importlib.import_module, ["verify", "verify.decoding"]):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def signatures():
    """Of the functions, the constructors and the methods. Results are only ever made by the package."""
    found = {}
    for name, value in public():
        if not inspect.isfunction(value) and (not inspect.isclass(value) or issubclass(value, Exception)):
            continue
        if name not in ("verify.Audit", "verify.Outcome"):
            found[name] = parameters(value)
        for key, method in inspect.getmembers(value, inspect.isfunction):
            if not key.startswith("_"):
                found[f"{name}.{key}"] = parameters(method)
    return found


def attributes():
    """For an exception, the classes that catch it."""

    def of(value):
        if not inspect.isclass(value):
            return []
        if issubclass(value, Exception):
            return [base.__name__ for base in value.__mro__]
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        return sorted(name for name in {*dir(value), *(field.name for field in fields)} if name[0] != "_")

    return {name: of(value) for name, value in public()}


def flags(parser=None, command="verify"):
    """Each flag of each command, and each of its choices."""
    found = {command: []}
    for action in (parser or _parser())._actions:
        if isinstance(action.choices, dict):
            for name, inner in action.choices.items():
                found |= flags(inner, f"{command} {name}")
        for flag in action.option_strings:
            found[command] += [flag + " VALUE" * (action.nargs != 0)]
            found[command] += [f"{flag} {choice}" for choice in action.choices or ()]
    return found


def key_paths(value, path=""):
    if isinstance(value, list):
        return {inner for item in value for inner in key_paths(item, path)}
    members = value.items() if isinstance(value, dict) else ()
    return {path, *(inner for key, item in members for inner in key_paths(item, f"{path}.{key}"))}


def json_keys():
    """Runs the commands in the current folder."""
    Path("css.txt").write_text("XXXX\nZZZZ\n")
    Path("five.txt").write_text("XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n")
    stim.Circuit.generated(
        "repetition_code:memory", distance=3, rounds=2, before_measure_flip_probability=0.01
    ).to_file("memory.stim")
    found = {}
    for command in JSON_COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert main([*command.split(), "--json", *["--workers", "1"] * ("lift" not in command)]) == 0
        found[command] = sorted(key_paths(json.loads(out.getvalue())) - {""})
    return found


if __name__ == "__main__":
    os.chdir(tempfile.mkdtemp())
    sections = []
    for part in signatures, attributes, flags, json_keys:
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in part().items())
        sections.append(f' "{part.__name__}": {{\n{lines}\n }}')
    print("{\n" + ",\n".join(sections) + "\n}")

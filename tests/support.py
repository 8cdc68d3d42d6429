"""Helpers that several test folders use."""

import base64
import functools
import hashlib
import json
import signal
from pathlib import Path

import numpy as np
import pytest

from verify.checkers.claims import Claim
from verify.checkers.distance.patterns.classes import pattern_classes
from verify.checkers.finding import Context
from verify.codes.css import CssCode
from verify.codes.lift import Lift
from verify.codes.matrix import matrix_from_rows, rows_of
from verify.formats.sources import load_source
from verify.lifts.planting import plant
from verify.signing import envelope, keys
from verify.signing.certificate import SUFFIX

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
REFERENCE_LIFTS = SHARED / "lifts"
SHORT_NAMES = {"detectors": "D", "observables": "L"}
needs_reference = pytest.mark.skipif(not REFERENCE_LIFTS.is_dir(), reason="the reference lifts are absent")


@functools.cache
def built_in(name):
    return load_source([name])


def code_of(x_rows, z_rows, n):
    return CssCode(matrix_from_rows(x_rows, n), matrix_from_rows(z_rows, n))


def with_row(code, side, row):
    rows = {s: rows_of(code.matrix(s)) + [row] * (s == side) for s in "XZ"}
    return code_of(rows["X"], rows["Z"], code.n)


def with_label_changed(lift, side="X", position=100):
    shifts = {name: values.copy() for name, values in lift.shifts.items()}
    shifts[side][position] = (shifts[side][position] + 1) % lift.order
    return Lift(lift.base, lift.order, shifts)


def judge(code, kind, expected=None, data=None):
    return Claim("test", "", kind, expected or {}).check(Context(code), data or {})


def has_square(mate):
    return any(np.any(mate[a][mate[b]] == mate[b][mate[a]]) for a, b in ((0, 1), (0, 2), (1, 2)))


@functools.cache
def planted(weight, side="X", order=32, square=None, seed=0):
    """(lift, word, class of the pattern), on a random pattern in a random colouring."""
    random, slices = np.random.default_rng([weight, seed]), 4 ** max(0, (weight - 20) // 2)
    for part in random.permutation(slices).tolist():
        classes = [
            mate for mate in pattern_classes(weight, part, slices) if square in (None, has_square(mate))
        ]
        for at in random.permutation(len(classes)):
            if found := plant(order, side, classes[at][random.permutation(3)], random):
                return *found, classes[at]
    return None


def forge(folder, claim_id, change, key=None):
    """Edit a certificate's predicate, then make its words, digest, signature and the manifest all fit."""
    key, path = key or keys.signing_key(), folder / (claim_id + SUFFIX)
    statement = json.loads(base64.b64decode(json.loads(path.read_text())["payload"]))
    predicate = statement["predicate"]
    words, digest = predicate["claim"]["statement"], predicate["digest"]
    change(predicate)
    claim = {name: predicate["claim"][name] for name in ("id", "kind", "expected")}
    if predicate["claim"]["statement"] == words and predicate["claim"]["kind"] != "novel":
        predicate["claim"]["statement"] = Claim(place="", **claim).statement
    covered = {
        "claim": claim,
        "n": predicate["code"]["n"],
        "matrix_sha256": {
            SHORT_NAMES.get(s["name"], s["name"][-1]): s["digest"]["sha256"] for s in statement["subject"]
        },
        "verdict": predicate["verdict"],
        "result": predicate["result"],
    }
    if predicate["digest"] == digest:
        predicate["digest"] = hashlib.sha256(envelope.canonical(covered)).hexdigest()
    resign(folder, path.name, envelope.canonical(statement), key)


def resign(folder, name, payload, key):
    (folder / name).write_bytes(envelope.seal(payload, key))
    payloads = {
        p.name: base64.b64decode(json.loads(p.read_text())["payload"]) for p in folder.glob("*" + SUFFIX)
    }
    listed = {name: hashlib.sha256(content).hexdigest() for name, content in payloads.items()}
    (folder / "manifest.json").write_bytes(envelope.seal(envelope.statement("manifest", listed, {}), key))


def heed_ctrl_c():
    """For a child process. A shell starts background jobs, and so perhaps these tests, ignoring SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def commands(parser):
    """The parser of each command under `parser`, by its words, such as "lift sample"."""
    found = {}
    for action in parser._actions:
        for name, command in action.choices.items() if isinstance(action.choices, dict) else ():
            found[name] = command
            found |= {f"{name} {word}": inner for word, inner in commands(command).items()}
    return found

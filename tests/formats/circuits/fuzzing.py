"""Cut and damaged circuits and models, under a cap on memory.

Run `python -m tests.formats.circuits.fuzzing COUNT`.
"""

import contextlib
import os
import random
import resource
import sys

SEEDS = [
    "QUBIT_COORDS[q](1, 2) 0\nREPEAT[r] 2 {\n X_ERROR[idle](0.1) 0 1 # a [\n"
    " MPP(1e-3) Z0*!Z1\n DETECTOR[d](0) rec[-1]\n}\n"
    "E(0.1) X0 Z1\nELSE_CORRELATED_ERROR(0.2) Y1\nCX sweep[0] 1 rec[-1] 0\n"
    "M 0\nOBSERVABLE_INCLUDE[o](0) rec[-1] Z1",
    "error[t](0.1) D0 ^ D1 L0\nrepeat[r] 3 {\n error(0.5) D1 D2 # [\n shift_detectors[s](1) 1\n}\n"
    "detector(1) D0\nlogical_observable[l] L0",
    "https://algassert.com/crumble#circuit=Q(0,0)0;X_ERROR[t](0.1)0_1;REPEAT_2_{;M_0;DT(1)rec[-1];};M_1;OI(0)rec[-1]_",
]
PIECES = [
    *"[](){}\\#\n\r\t *!^-.e09_;%",
    "9" * 30,
    "1e-999",
    "nan",
    "rec[-9]",
    "REPEAT 99999 {\n",
    "é",
    "MPAD 2",
]


def damaged(rng):
    text = rng.choice(SEEDS)
    for _ in range(rng.randrange(3)):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", *PIECES]) + text[at + rng.randrange(3) :]
    return text[: rng.choice([None, rng.randrange(len(text))])]


def main(count):
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # macOS refuses the cap.
    with contextlib.suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    from verify.errors import InputError
    from verify.formats.circuits.sources import circuit_from

    def refusal(text, **options):
        try:
            circuit_from("f", text.encode(), **options)
        except InputError as error:
            return str(error)
        except BaseException:
            print(repr(text), options, file=sys.stderr)
            raise
        return ""

    assert refusal("H 0\nX_ERROR[idle(0.1) 0").startswith("f:2: ")
    assert refusal("error(0.1) L0\n\nerror[idle(0.1) D0").startswith("f:3: ")
    rng = random.Random(0)
    for _ in range(count):
        message = refusal(damaged(rng), gauge=rng.random() < 0.3, noise=rng.choice([None] * 9 + ["uniform"]))
        assert message[:2] in ("", "f:"), message


if __name__ == "__main__":
    main(int(sys.argv[1]))

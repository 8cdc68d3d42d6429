"""`verify keygen`: a new signing key."""

import argparse
from pathlib import Path
from typing import Any


def register(commands: Any) -> None:
    parser = commands.add_parser("keygen", help="make a signing key", examples=["verify keygen -o lab.key"])
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="writes FILE and FILE.pub"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from verify.signing.keys import fingerprint, generate

    key = generate(args.output)
    print(f"wrote {args.output} (keep it private) and {args.output}.pub: {fingerprint(key.public_key())}")
    return 0

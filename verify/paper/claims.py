"""What the paper claims. Ids that start with `base.` are about the base, and the others about the lift.

The values are expectations. Each row's statement is `Claim.statement`, which its checker words from them.
"""

from verify.checkers.claims import Claim
from verify.codes.css import SIDES
from verify.fer.published import DECODING_CLAIMS
from verify.formats.constructions.authors_certificate import AuthorCertificate
from verify.paper.witnesses import printed_support


def _both(name: str, place: str, kind: str, **expected: int) -> list[Claim]:
    return [Claim(f"{name}.{side}", place, kind, {"side": side, **expected}) for side in SIDES]


def paper_claims(order: int = 32, full: bool = False) -> list[Claim]:
    """`order` is that of the labels under test; the congruences and the symmetry hold for any."""
    return [
        Claim("base.shape", "Prop. 2.3", "shape", {"rows": 192, "columns": 512}),
        Claim("base.weights", "Prop. 2.3", "weights", {"row": 8, "column": 3}),
        Claim("base.orthogonality", "Prop. 2.3", "intersections"),
        *_both("base.girth", "Thm. 2.6", "girth", girth=8),
        Claim("base.dimension", "Sec. 2.2", "dimension", {"n": 512, "k": 174}),
        Claim("base.distance", "Sec. 2.2", "distance", {"at_least": 8, "at_most": 8}),
        Claim("base.spc3", "Thm. A.2", "spc3"),
        Claim("lift.congruences", "Sec. 3", "congruences", {"order": order}),
        Claim("lift.weights", "Sec. 3", "weights", {"row": 8, "column": 3}),
        Claim("lift.orthogonality", "Sec. 3", "orthogonality"),
        *_both("lift.girth", "Sec. 4.1", "girth", girth=8),
        *_both("lift.rank", "Sec. 4.1", "rank", rank=6121),
        Claim("lift.dimension", "Sec. 4.1", "dimension", {"n": 16384, "k": 4142}),
        Claim("lift.even-kernels", "App. B", "even-kernels"),
        Claim("lift.cyclic", "App. B", "cyclic", {"order": order}),
        *(
            Claim(
                f"lift.witness.{s}",
                "Sec. 4.1",
                "logical",
                {"side": s, "support": printed_support(s), "weight": 32, "rank": 6122},
            )
            for s in SIDES
        ),
        Claim("patterns.counts", "App. B", "pattern-counts", {"counts": [1, 10, 22, 226, 1838, 25375]}),
        *_both("lift.distance", "App. B", "distance", at_least=18),
        *_both("lift.sat16", "App. B", "distance", at_least=16),
        *(_both("lift.sat18", "App. B", "distance", at_least=18) if full else []),
        Claim("lift.residual", "Sec. 4.3", "unpublished-residual", {"weight": 40}),
        *(Claim(*row) for row in DECODING_CLAIMS),
    ]


def author_claims(given: AuthorCertificate) -> list[Claim]:
    """What the authors' own certificate file states."""
    claims = []
    for side in SIDES:
        vectors = {"support": given.support[side], "separating_support": given.separating_support[side]}
        claims += [
            Claim(
                f"authors.hash.{side}",
                "authors' file",
                "matrix-hash",
                {"side": side, "sha256": given.matrix_sha256[side]},
            ),
            Claim(f"authors.witness.{side}", "authors' file", "separated", {"side": side, **vectors}),
        ]
    return claims

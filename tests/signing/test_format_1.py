"""What release 0.1.0 stored must open in every later release. Never regenerate these values."""

import hashlib
from pathlib import Path

from tests.support import built_in
from verify import check
from verify.checkers.distance.sat.queries import pattern_formula
from verify.checkers.finding import Context
from verify.jobs.checkpoints import Checkpoints


def test_stored_proofs_replay():
    audit = check(Path(__file__).with_name("format-1"))
    assert len(audit.entries) == 18 and {entry.status for entry in audit.entries} == {"replayed"}


def test_pattern_formulas_are_the_ones_that_kept_proofs_refute():
    """Those proofs are too large to commit, so the digests of their formulas stand in for them."""
    context = Context(built_in("p32").code)
    digests = [
        pattern_formula(context, "Z", w, index, []).digest()
        for w, index in ((8, 0), (12, 2), (16, 10), (18, 5))
    ]
    assert (
        hashlib.sha256("".join(digests).encode()).hexdigest()
        == "1e9619567c110e3fd0942a0dd5b8e360cb91fdd054d32aa47484c582910c23c2"
    )


def test_a_stored_checkpoint_loads(tmp_path):
    (tmp_path / "1e57cab8af4373f6344060ed2afe0cefdd92c17188b8f2398c80800b88ceed1e.log").write_text(
        '\n5058dddeec08cc6514bf18c6f22f723f5d3c7fe079e13067d886abc755c9dc1c ["3",{"count":5}]'
    )
    assert Checkpoints(tmp_path, b"secret").load(["topic", 1]) == {"3": {"count": 5}}

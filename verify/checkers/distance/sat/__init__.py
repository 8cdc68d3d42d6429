"""Lower bounds from refuted formulas. Kept proofs need the formulas never to change."""

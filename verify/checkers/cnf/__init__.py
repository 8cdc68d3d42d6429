"""Formulas that are satisfiable whenever a light logical exists. Kept proofs need them never to change."""

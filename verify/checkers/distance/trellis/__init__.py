"""The exact distance of a narrow problem, by a sweep along its columns. docs/trust.md has the lemma."""

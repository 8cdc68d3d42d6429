"""Ask solvers for evidence, hand it to checkers, and write certificates."""

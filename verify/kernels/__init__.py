"""Helpers that compile kernels. They are all that checkers and solvers share."""

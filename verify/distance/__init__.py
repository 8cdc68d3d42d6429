"""Drives solvers and checkers to narrow the interval of a distance."""

"""Sampling and improving the labels of a lift."""

"""Randomised search for light logical operators."""

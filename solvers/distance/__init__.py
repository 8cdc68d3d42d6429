"""Searches for light logical operators."""

"""Packings of cuts.

A cut is an observable plus a sum of checks, and every word that flips the one meets it.
"""

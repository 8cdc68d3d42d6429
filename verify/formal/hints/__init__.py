"""Hints for the formal checker. Nothing here is trusted: its theorems hold whatever the hints are."""

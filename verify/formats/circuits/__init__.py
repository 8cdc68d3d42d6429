"""Stim circuits and detector error models."""

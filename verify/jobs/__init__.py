"""Executors, checkpoints, deadlines and progress."""

"""Stim circuits as subjects: their instructions, their noise, and the error model that Stim derives."""

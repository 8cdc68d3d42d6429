"""Measuring frame error rates: sampling, the CSV of counts, saved failures, estimates and the plot."""

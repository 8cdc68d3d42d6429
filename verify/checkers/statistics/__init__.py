"""Claims about error rates."""

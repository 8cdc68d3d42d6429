"""What the readers share: text, JSON fields, indices, names and compression."""

"""What `verify check` runs. It is trusted, and imports no solver."""

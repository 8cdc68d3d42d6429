"""What every layer needs of the machine: files, limits of size, and the import path."""

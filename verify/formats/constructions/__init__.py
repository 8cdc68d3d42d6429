"""Files that say how to build a code, or what its authors found."""

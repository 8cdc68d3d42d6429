"""Writing a code, in any format or as an entry for the challenge board."""
